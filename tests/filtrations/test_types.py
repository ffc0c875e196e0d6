"""`types`, `only` and `DistanceTo`, against clouds that are cut by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from oracles import assert_matches_gudhi, distance_matrix, rips_complex
from scipy import sparse
from splits import assert_any_split_gives
from strategies import generators, noisy_circle, numbers, random_lines

from skmorse import FiberedStatistics, MorseReduction, plot
from skmorse.filtrations import Alpha, DegreeRips, Delaunay, Mesh, Rips
from skmorse.functions import DTM, Column, DistanceTo
from skmorse.lines import Lines

FILTRATIONS = [Rips, Alpha, Delaunay, lambda functions, **x: DegreeRips(functions=functions, **x)]
ALONE = Lines([0], [1])
choices = st.sampled_from([[0], [1], [0, 2], [7]])


def typed(random, n_points):
    points = numbers(random, (n_points, 2), tied=random.random() < 0.5)
    return np.column_stack([points, random.integers(3, size=n_points)])


def to_nearest(distances, types, targets):
    others = np.where(np.eye(len(types), dtype=bool), np.inf, distances)
    return others[:, np.isin(types, targets)].min(axis=1, initial=np.inf)


@pytest.mark.parametrize("make", FILTRATIONS)
@settings(max_examples=25)
@given(generators, choices)
def test_only_is_the_cut_cloud_with_the_rows_of_the_whole(make, random, only):
    X = [typed(random, size) for size in random.choice([0, 1, 9, 9, 14], 4)]
    filtration = make(DTM(0.5), types=2, only=only)
    complexes = MorseReduction(filtration).transform(X)
    for cloud, morse in zip(X, complexes, strict=True):
        rows = np.flatnonzero(np.isin(cloud[:, 2], only))
        expected = make(DTM(0.5)).reduce(cloud[rows, :2])
        np.testing.assert_array_equal(morse.grades, expected.grades)
        assert morse.cells == tuple(tuple(rows[list(cell)]) for cell in expected.cells)
    assert_any_split_gives(complexes, filtration, X, random)


@pytest.mark.parametrize("form", ["euclidean", "cityblock", "sqeuclidean", "dense", "sparse"])
@settings(max_examples=30)
@given(generators, st.integers(0, 10), st.none() | choices, choices, st.booleans())
def test_the_distance_to_a_type_against_gudhi(form, random, size, only, targets, descending):
    cloud = typed(random, size)
    gaps = np.abs(cloud[:, None, :2] - cloud[:, :2])
    distances = {"cityblock": gaps.sum(axis=2), "sqeuclidean": (gaps**2).sum(axis=2)}.get(
        form, distance_matrix(cloud[:, :2])
    )
    options = {"metric": form, "types": 2}
    sample = cloud
    if form in ("dense", "sparse"):
        distances[distances > 2] = np.inf
        matrix = distances
        if form == "sparse":
            stored = np.nonzero(distances < np.inf)
            matrix = sparse.coo_array((distances[stored], stored), distances.shape)
        options = {"metric": "precomputed", "types": 0}
        sample = matrix, cloud[:, 2:]
    values = to_nearest(distances, cloud[:, 2], targets)
    rows = np.flatnonzero((values < np.inf) & (only is None or np.isin(cloud[:, 2], only)))
    values = (-1 if descending else 1) * values[rows, None]
    simplices, grades = rips_complex(distances[np.ix_(rows, rows)], values, 2)
    morse = Rips(DistanceTo(targets, descending), only=only, **options).reduce(sample)
    assert_matches_gudhi(morse, simplices, grades, random_lines(random, 2), 2, 1e-9)


def ring_around_a_nest():
    ring = pd.DataFrame(5 * noisy_circle(40), columns=["x", "y"]).assign(kind="T cell")
    nest = pd.DataFrame(noisy_circle(15), columns=["x", "y"]).assign(kind="tumour")
    return pd.concat([nest, ring]).sample(frac=1, random_state=0)


@pytest.mark.parametrize("make", FILTRATIONS)
def test_cycles_have_the_rows_of_the_whole_sample(make):
    cells = ring_around_a_nest()
    filtration = make(DistanceTo("tumour"), types="kind", only="T cell")
    n_parameters = len(filtration.reduce(cells).parameter_names)
    line = Lines([0] + [100] * (n_parameters - 1), np.eye(n_parameters)[0])
    (bars,) = filtration.reduce(cells).diagrams(line, 1)
    (loop,) = filtration.cycles(cells, line, 1, [np.argmax(bars[:, 1] - bars[:, 0])])
    assert set(cells.kind.iloc[loop.ravel()]) == {"T cell"}
    drawn = plot.cycles(filtration, cells, line).collections[-1].get_segments()
    np.testing.assert_array_equal(drawn, cells[["x", "y"]].to_numpy()[loop])
    pyplot.close("all")


def test_labels_of_any_kind_are_types_and_no_coordinates():
    cells = ring_around_a_nest()
    codes = (cells.kind == "T cell").astype(int)
    expected = Rips().reduce(cells.loc[codes.to_numpy() == 1, ["x", "y"]]).grades
    for column, only in [
        (cells.kind, "T cell"),
        (cells.kind.astype("category"), {"T cell"}),
        (cells.kind.astype("string"), np.array(["T cell"])),
        (codes, 1.0),
        (codes.astype(float), [1]),
        (codes.astype(bool), True),
    ]:
        morse = Rips(types="kind", only=only).reduce(cells.assign(kind=column))
        np.testing.assert_array_equal(morse.grades, expected)
    assert len(Rips([], types="kind").reduce(cells).diagrams(ALONE, 0)[0]) == len(cells)


def test_equal_points_of_other_types_are_other_samples(tmp_path):
    first = np.array([[0, 0, 1], [1, 0, 1], [1, 0, 0.0]])
    X = [first, first[[0, 2, 1]]]
    reduction = MorseReduction(Rips([], types=2, only=1), memory=tmp_path)
    assert [reduction.transform([x])[0].cells[-1] for x in X] == [(0, 1), (0, 2)]


@pytest.mark.filterwarnings("error")
def test_a_misspelt_type_is_doubted_and_a_sample_without_one_is_not():
    cells = ring_around_a_nest()
    X = [cells[cells.kind == "T cell"], cells]
    estimator = FiberedStatistics(Rips(DistanceTo("tumour"), types="kind", only="T cell"))
    assert estimator.fit_transform(X).any(axis=1).tolist() == [False, True]
    assert not estimator.transform(X[:1]).any()
    assert estimator.parameter_names_ == ("scale", "distance to tumour")
    for rips in Rips(DistanceTo("tumor"), types="kind"), Rips(types="kind", only="tumor"):
        for fit in FiberedStatistics(rips).fit, MorseReduction(rips).fit_transform:
            with pytest.warns(UserWarning, match="type 'tumor'.*'T cell', 'tumour'") as caught:
                fit(X)
            assert len(caught) == 1


@pytest.mark.parametrize(
    ("filtration", "spoil", "message"),
    [
        (Rips(), None, "text in column 'kind'.*types="),
        (Rips(coordinates=["x", "kind"]), None, "text in column 'kind'.*coordinates= names it"),
        (Rips(Column("kind"), coordinates=["x", "y"]), None, "A Column must be numeric.*types="),
        (Rips(only="tumour", coordinates=["x", "y"]), None, r"X\[0\] has no types.*types="),
        (Rips(types="type"), None, "no column 'type'"),
        (Rips(types=["tumour"]), None, "one column.*only="),
        (Rips(types="kind", only=[]), None, "only must be a type or a list"),
        (Rips(types="kind"), np.nan, r"X\[0\] has no type in column 'kind' \(row 3\)"),
        (Mesh(DistanceTo("tumour")), None, "DistanceTo is no function for Mesh"),
    ],
)
def test_bad_input_gets_its_true_cause(filtration, spoil, message):
    cells = ring_around_a_nest().reset_index(drop=True)
    if spoil is not None:
        cells.loc[3, "kind"] = spoil
    with pytest.raises((TypeError, ValueError), match=message):
        FiberedStatistics(filtration).fit([cells])
