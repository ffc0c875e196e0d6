"""Each recipe takes its data as users have it."""

import pickle
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from sklearn.base import clone
from sklearn.pipeline import FeatureUnion
from strategies import filtrations, generators, noisy_circle, random_lines

from skmorse import (
    FiberedClassifier,
    FiberedDiagrams,
    FiberedQuantiles,
    FiberedStatistics,
    MultiFiltration,
    recipes,
)
from skmorse._estimators.cache.keys import plain_key
from skmorse.filtrations import Graph, Rips
from skmorse.functions._elements import LogAtomicNumber
from skmorse.functions._neighbours import NeighbourMean
from skmorse.lines import ParallelLines
from skmorse.recipes._parts import BettiCurves, StatisticsAndQuantiles
from skmorse.recipes._view import View

pytestmark = pytest.mark.filterwarnings("error")
RANDOM = np.random.default_rng(0)
LABELS = np.arange(12) % 2


def ring(i):
    """Return a frame of points, whose size tells the label."""
    points = (1 + i % 2) * noisy_circle(20 + i % 3, i)
    frame = pd.DataFrame(points, columns=["x", "y"])
    return frame.assign(kind=np.resize(["C", "O", "H"], len(frame)), q=RANDOM.random(len(frame)))


def crystal(i, n_types):
    side = 3 + i % 2 + i / 100
    atoms = np.array([[0, 0, 0, 8], [side / 2, side / 2, side / 2.1, 7 + n_types]])
    return atoms, side * np.eye(3)


def graph(i):
    made = nx.cycle_graph(6 + i) if i % 2 else nx.star_graph(6 + i)
    nx.set_node_attributes(made, {node: node % 3 for node in made}, "label")
    return made


def wave(i, *shape):
    return np.sin((0.3 + i % 2) * np.indices(shape).sum(axis=0)) + RANDOM.normal(0, 0.1, shape)


ONE_POINT = pd.DataFrame({"x": [0.0], "y": [0.0], "kind": ["C"], "q": [0.0]})
ODD_RINGS = [ONE_POINT, pd.concat([ONE_POINT] * 5), ONE_POINT[:0]]
CASES = {  # a recipe, a sample of each number, and tiny or constant ones
    "clouds": (
        recipes.clouds(),
        lambda i: ring(i)[["x", "y"]].to_numpy(),
        [np.zeros((1, 2)), np.ones((5, 2))],
    ),
    "clouds with columns": (
        recipes.clouds(columns=["q"], coordinates=["x", "y"], max_scale=2),
        ring,
        ODD_RINGS,
    ),
    "molecules": (recipes.molecules(types="kind", columns=["q"]), ring, ODD_RINGS),
    "tissue": (recipes.tissue(types="kind", coordinates=["x", "y"]), ring, ODD_RINGS),
    "crystals without types": (
        recipes.crystals(),
        lambda i: (crystal(i, 1)[0][:, :3], crystal(i, 1)[1]),
        [(np.zeros((1, 3)), [9, 9, 9])],
    ),
    "crystals of two elements": (
        recipes.crystals(types=3),
        lambda i: crystal(i, 2),
        [([[0, 0, 0, 6]], [2, 2, 2])],
    ),
    "series": (recipes.series(), lambda i: wave(i, 40 + i), [[1.0], [1, 2], np.zeros(30)]),
    "series with channels": (
        recipes.series(n_channels=2, channel_axis=0),
        lambda i: np.stack([wave(0, 40), wave(i, 40)]),
        [np.ones((2, 3))],
    ),
    "images": (
        recipes.images(),
        lambda i: np.ma.masked_greater(wave(i, 10 + i, 12), 1.1),
        [np.ones((1, 1)), np.zeros((9, 9), np.uint8)],
    ),
    "colours": (recipes.images(n_channels=3), lambda i: wave(i, 9, 9, 3), [np.ones((2, 2, 3))]),
    "volumes": (recipes.images(), lambda i: wave(i, 6, 6, 6), [np.ones((1, 1, 1))]),
    "graphs": (recipes.graphs(columns="label"), graph, [nx.subgraph(graph(0), [0]), nx.Graph()]),
}
each_case = pytest.mark.parametrize("name", CASES)


@each_case
def test_the_model_learns_and_survives_odd_samples(name):
    views, sample, odd = CASES[name]
    X = [sample(i) for i in range(12)]
    model = pickle.loads(pickle.dumps(FiberedClassifier(views).fit(X[:8], LABELS[:8])))
    assert model.score(X[8:], LABELS[8:]) == 1
    assert np.isfinite(model.predict_proba(odd)).all()
    only_odd = FiberedClassifier(views).fit(odd * 2, np.arange(2 * len(odd)) % 2)
    assert np.isfinite(only_odd.predict_proba(X[:2])).all()


@each_case
def test_in_a_union_with_names_and_with_other_lines(name):
    views, sample, _ = CASES[name]
    X = [sample(i) for i in range(3)]
    union = clone(FeatureUnion(pickle.loads(pickle.dumps(views)))).set_output(transform="pandas")
    frame = union.fit_transform(X)
    assert frame.columns.is_unique
    assert list(frame.columns) == list(union.get_feature_names_out())
    np.testing.assert_array_equal(union.transform(X[1:]), frame[1:])
    assert plain_key(views) is not None  # or clones would share no complexes

    with_lines = [own for own, view in views if isinstance(view, View)]
    union.set_params(**{f"{own}__lines": ParallelLines(1) for own in with_lines})
    assert not any("_line1_" in column for column in union.fit_transform(X).columns)


def test_a_column_that_a_recipe_is_told_of_is_no_coordinate():
    X = [
        np.column_stack([noisy_circle(15, i), RANDOM.random((15, 2)), [1, 6, 8] * 5])
        for i in range(3)
    ]
    for recipe, options in (
        (recipes.clouds, {"columns": [2, 3, -1]}),
        (
            recipes.molecules,
            {"columns": [3, 2], "types": 4},
        ),
    ):
        named = FeatureUnion(recipe(coordinates=[0, 1], **options)).fit_transform(X)
        for coordinates in (None, range(4)):
            union = FeatureUnion(recipe(coordinates=coordinates, **options))
            np.testing.assert_array_equal(union.fit_transform(X), named)


def test_the_names_of_views_can_be_searched_whatever_the_columns():
    names = [name for name, _ in recipes.graphs(columns=["_q", "q", "a__b_", np.int64(3)])]
    assert names[4::4] == ["column_q", "column_q_1", "column_a_b", "column_3"]
    with pytest.raises(ValueError, match="a column twice"):
        recipes.clouds(columns=[2, 2])


def test_molecules_of_ase_and_rdkit_are_their_tables():
    ase = pytest.importorskip("ase")
    chem = pytest.importorskip("rdkit.Chem.AllChem")
    molecules = [chem.AddHs(chem.MolFromSmiles(text)) for text in ("CCO", "ClC=O", "c1ccncc1")]
    atoms = []
    for molecule in molecules:
        chem.EmbedMolecule(molecule, randomSeed=0)
        symbols = [atom.GetSymbol() for atom in molecule.GetAtoms()]
        atoms.append(ase.Atoms(symbols, molecule.GetConformer().GetPositions()))
    frames = [pd.DataFrame(x.positions).assign(kind=list(x.symbols)) for x in atoms]
    expected = FeatureUnion(recipes.molecules(types="kind")).fit_transform(frames)
    for X in (molecules, atoms):
        np.testing.assert_array_equal(FeatureUnion(recipes.molecules()).fit_transform(X), expected)


@pytest.mark.parametrize("formulas", [["Cu", "Cu"], ["Cu", "NaCl"]])
def test_no_view_of_a_crystal_depends_on_its_cell(formulas):
    build = pytest.importorskip("ase.build")
    X = [
        build.bulk(x, "fcc" if x == "Cu" else "rocksalt", a)
        for x, a in zip(formulas, (3.6, 4.6), strict=True)
    ]
    union = FeatureUnion(recipes.crystals())
    rows = union.fit_transform(X)
    np.testing.assert_allclose(union.transform([x.repeat((2, 1, 3)) for x in X]), rows, atol=1e-6)
    has_elements = any(name.startswith("elements") for name in union.get_feature_names_out())
    assert has_elements == ("NaCl" in formulas)


def test_tissue_from_anndata():
    anndata = pytest.importorskip("anndata")
    frames = [ring(i).rename(index=str) for i in range(3)]
    slides = [
        anndata.AnnData(obs=x[["kind"]], obsm={"spatial": x[["x", "y"]].to_numpy()}) for x in frames
    ]
    expected = FeatureUnion(CASES["tissue"][0]).fit_transform(frames)
    found = FeatureUnion(recipes.tissue(types="kind")).fit_transform(slides)
    np.testing.assert_array_equal(found, expected)


def test_data_of_another_kind_is_refused():
    with pytest.raises(ValueError, match=r"X\[0\].*this recipe is for images.*reshape"):
        FiberedClassifier(recipes.images()).fit(np.ones((2, 64)), [0, 1])
    with pytest.raises(ValueError, match="this recipe is for series.*pass n_channels"):
        FiberedClassifier(recipes.series()).fit(np.ones((2, 30, 3)), [0, 1])
    with pytest.raises(ValueError, match="3 channels on its axis 1, but n_channels is 2"):
        FiberedClassifier(recipes.series(n_channels=2)).fit(np.ones((2, 30, 3)), [0, 1])
    with pytest.warns(UserWarning, match="pass n_channels=3 and channel_axis=-1") as caught:
        FiberedClassifier(recipes.images()).fit(np.ones((2, 9, 9, 3)), [0, 1])
    assert len(caught) == 1
    with pytest.raises(ValueError, match=r"X\[0\] has no types"):
        FiberedClassifier(recipes.molecules()).fit(np.ones((2, 5, 4)), [0, 1])


def test_atomic_numbers_are_ases():
    symbols = pytest.importorskip("ase.data").chemical_symbols[1:]
    atoms = pd.DataFrame({"x": range(121), "kind": [*symbols, "CL", "C.ar", 6]})
    built = Rips(LogAtomicNumber("kind"), types="kind").build(atoms, 0)
    np.testing.assert_allclose(np.exp(built.grades[:, 1]), [*range(1, 119), 17, 1, 6])


@given(generators)
def test_the_mean_over_neighbours_is_networkxs(random):
    made = nx.MultiDiGraph(random.integers(0, 7, (random.integers(0, 12), 2)).tolist())
    made.add_nodes_from(range(8))
    values = dict(enumerate(random.random(8)))
    nx.set_node_attributes(made, values, "value")
    around = {node: set(nx.all_neighbors(made, node)) - {node} or {node} for node in made}
    expected = [-np.mean([values[other] for other in around[node]]) for node in made]
    built = Graph(NeighbourMean("value", descending=True)).build(made, 0)
    np.testing.assert_allclose(built.grades[:, 0], expected)


@settings(max_examples=25)
@given(filtrations(), generators)
def test_the_private_estimators_are_what_the_public_ones_give(case, random):
    n_parameters = case[1].shape[1]
    lines = random_lines(random, n_parameters)
    X, options = (
        [MultiFiltration(*case)],
        {"lines": lines, "box": [[0] * n_parameters, [3] * n_parameters]},
    )
    both, *each = (
        kind(**options).set_output(transform="pandas").fit_transform(X)
        for kind in (StatisticsAndQuantiles, FiberedStatistics, FiberedQuantiles)
    )
    pd.testing.assert_frame_equal(both, pd.concat(each, axis=1), check_like=True)

    curves = BettiCurves(4, **options)
    counts = curves.fit_transform(X).reshape(2, len(lines), 4)
    (diagrams,) = FiberedDiagrams(**options).fit_transform(X)
    for degree, line, i in product(range(2), range(len(lines)), range(4)):
        time = curves._marks()["t"][line, i]
        assert counts[degree, line, i] == sum(b <= time < d for b, d in diagrams[degree][line])


def test_two_columns_that_act_only_together_are_seen():
    random = np.random.default_rng(0)
    y = np.arange(30) % 2
    X = random.random((30, 60, 4))
    X[y == 1, :, 3] = X[y == 1, :, 2]
    scores = FiberedClassifier(recipes.clouds(columns=[2, 3])).fit(X, y).scores_
    assert scores["together"] == 1
    assert max(scores["column_2"], scores["column_3"]) < 0.85
