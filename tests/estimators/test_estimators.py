"""The scikit-learn contract."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from gudhi.representations import BettiCurve
from oracles import assert_same_diagrams
from sklearn import config_context
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import FeatureUnion, Pipeline, make_pipeline
from sklearn.svm import SVC
from sklearn.utils import estimator_checks, estimator_html_repr
from strategies import noisy_circle

import skmorse
from skmorse import (
    FiberedDiagrams,
    FiberedDistance,
    FiberedImage,
    FiberedLandscape,
    FiberedVectorizer,
    MorseReduction,
    MultiparameterLandscape,
)
from skmorse._estimators.batches import parallel
from skmorse.filtrations import Alpha, Cubical, Delaunay, Graph, Rips
from skmorse.functions import DTM, Column, Eccentricity, Height
from skmorse.lines import LineGrid, Lines, ParallelLines, RandomLines, RepresentativeLines

SMALL = {"filtration": Rips(Column(2)), "lines": LineGrid(2, 3)}
TABULAR = [
    FiberedLandscape(**SMALL),
    FiberedImage(**SMALL),
    FiberedVectorizer(BettiCurve(5), **SMALL),
    FiberedDistance(**SMALL),
    skmorse.FiberedStatistics(**SMALL),
    skmorse.FiberedQuantiles(**SMALL),
    skmorse.BettiSurface(6, filtration=Rips(Column(2))),
    MultiparameterLandscape(2, 6, filtration=Rips(Column(2))),
]
RAGGED = [FiberedDiagrams(**SMALL), MorseReduction(Rips(Column(2)))]


def each(estimators):
    return pytest.mark.parametrize("estimator", estimators, ids=lambda x: type(x).__name__)


@each(TABULAR + RAGGED)
@pytest.mark.parametrize(
    "check",
    [
        "check_estimator_cloneable",
        "check_estimator_repr",
        "check_no_attributes_set_in_init",
        "check_get_params_invariance",
        "check_set_params",
        "check_parameters_default_constructible",
        "check_do_not_raise_errors_in_init_or_set_params",
        "check_mixin_order",
        "check_valid_tag_types",
    ],
)
def test_scikit_learns_api_checks(estimator, check):
    getattr(estimator_checks, check)(type(estimator).__name__, clone(estimator))


@each(TABULAR)
def test_a_row_depends_on_its_cloud_and_the_fitted_state_alone(estimator, clouds):
    estimator, before = clone(estimator), repr(estimator)
    training = estimator.fit_transform(clouds[:4])
    state, rows = pickle.dumps(estimator), estimator.transform(clouds)
    assert rows.dtype == np.float64
    assert len(np.unique(rows, axis=0)) == len(clouds)
    np.testing.assert_array_equal(rows[:4], training)
    np.testing.assert_array_equal(estimator.transform(clouds[::-2]), rows[::-2])
    np.testing.assert_array_equal(estimator.transform([x[::-1] for x in clouds]), rows)
    assert pickle.dumps(estimator) == state
    assert repr(estimator) == before
    np.testing.assert_array_equal(pickle.loads(state).transform(clouds), rows)
    np.testing.assert_array_equal(estimator.fit(clouds[2:]).fit(clouds[:4]).transform(clouds), rows)
    np.testing.assert_array_equal(
        estimator.set_params(n_jobs=2).fit(clouds[:4]).transform(clouds), rows
    )


@each(TABULAR)
def test_every_kind_of_sample_gives_the_same_features(estimator, clouds):
    rips, expected = Rips(Column(2)), clone(estimator).fit_transform(clouds)
    makers = [
        rips.build,
        rips.reduce,
        lambda x: rips.reduce(x, 2),
        lambda x: rips.build(x).reduce(),
    ]
    mixed = [make(x) for make, x in zip([*makers, list, np.array], clouds, strict=True)]
    for X in (mixed, *([make(x) for x in clouds] for make in makers)):
        np.testing.assert_array_equal(clone(estimator).fit_transform(X), expected)


@each([*TABULAR, RAGGED[0]])
def test_unfitted(estimator, clouds):
    failed = clone(estimator).fit(clouds)
    with pytest.raises(ValueError, match="no clouds"):
        failed.fit([])
    for unfitted in (clone(estimator), failed):
        with pytest.raises(NotFittedError):
            unfitted.transform(clouds)
        with pytest.raises(NotFittedError):
            unfitted.get_feature_names_out()


@each(TABULAR)
def test_names_and_pandas_output_through_a_pipeline(estimator, clouds):
    pipeline = make_pipeline(clone(RAGGED[1]), clone(estimator)).set_output(transform="pandas")
    frame = pipeline.fit_transform(clouds)
    assert frame.columns.is_unique
    assert frame.columns.tolist() == pipeline.get_feature_names_out().tolist()
    pd.testing.assert_frame_equal(pipeline.transform(clouds), frame)
    with config_context(transform_output="pandas"):
        np.testing.assert_array_equal(clone(estimator).fit_transform(clouds), frame)
    assert type(estimator).__name__ in estimator_html_repr(pipeline)


@each(RAGGED)
def test_ragged_output_stays_a_list(estimator, clouds):
    with config_context(transform_output="pandas"):
        pipeline = make_pipeline(clone(estimator)).set_output(transform="pandas")
        assert type(pipeline.fit_transform(clouds)) is type(pipeline.transform(clouds)) is list
    assert len(pipeline.get_feature_names_out())


def test_names_follow_the_layout_of_a_row(clouds):
    names = FiberedLandscape(2, 3, homology_dimensions=(1, 0)).fit(clouds).get_feature_names_out()
    assert names.reshape(2, 36, 2, 3)[0, 5, 1, 2] == "h1_line5_landscape1_t2"


def test_unions_and_column_transformers(clouds):
    parts = [clone(TABULAR[0]), clone(TABULAR[1])]
    expected = np.hstack([part.fit_transform(clouds) for part in parts])
    union = FeatureUnion(list(zip("ab", parts, strict=True)))
    np.testing.assert_array_equal(union.fit_transform(clouds), expected)
    assert len(union.get_feature_names_out()) == expected.shape[1]
    table = pd.DataFrame({"cloud": pd.Series(clouds), "age": range(6)})
    columns = ColumnTransformer([("a", parts[0], "cloud"), ("b", parts[1], ["cloud"])])
    np.testing.assert_array_equal(columns.fit_transform(table), expected)


@pytest.mark.parametrize("columns", ["cloud", ["cloud"]])
@pytest.mark.parametrize("steps", ["one", "two", "two with a cache"])
def test_an_index_that_comes_in_goes_out(clouds, tmp_path, steps, columns):
    order, features = [4, 0, 5, 2, 1, 3], clone(TABULAR[0])
    expected = features.fit_transform(clouds)[order]
    if steps != "one":
        memory = str(tmp_path) if "cache" in steps else None
        features = make_pipeline(clone(RAGGED[1]), features, memory=memory)
    table = pd.DataFrame({"cloud": pd.Series(clouds), "id": range(6)}).iloc[order]
    beside_id = ColumnTransformer([("tda", features, columns), ("id", "passthrough", ["id"])])
    union = FeatureUnion([("tda", features), ("plain", clone(TABULAR[0]))])
    for model, X in ((beside_id, table), (union, table[columns]), (features, table[columns])):
        model = clone(model).set_output(transform="pandas")
        for frame in (model.fit_transform(X), model.fit_transform(X), model.transform(X)):
            assert frame.index.tolist() == order
            np.testing.assert_array_equal(frame.iloc[:, : expected.shape[1]], expected)
            assert frame.get("id__id", frame.index).tolist() == order


def test_complexes_are_found_by_position_and_lose_their_index_if_reordered(clouds):
    complexes = clone(RAGGED[1]).transform(pd.Series(clouds, index=range(6, 0, -1)))
    assert np.bincount(complexes[0].dimensions)[0] == len(clouds[0])
    features = clone(TABULAR[0]).set_output(transform="pandas")
    assert b"_estimators" not in pickle.dumps(complexes)
    assert features.fit_transform(pickle.loads(pickle.dumps(complexes))).index[0] == 6
    complexes.reverse()
    assert features.fit_transform(complexes).index.tolist() == list(range(6))


def test_diagrams_are_nested_by_sample_degree_and_line(clouds):
    estimator = FiberedDiagrams(homology_dimensions=(1, 0), **SMALL)
    out = estimator.fit_transform(clouds)
    assert estimator.line_classes_.shape == (6, 6)
    for i, morse in enumerate(estimator.morse_complexes_):
        assert_same_diagrams(out[i][0], morse.diagrams(estimator.lines_, 1))
        assert_same_diagrams(out[i][1], morse.diagrams(estimator.lines_, 0))
        assert estimator.line_classes_[i].tolist() == morse.line_classes(estimator.lines_).tolist()
    one_degree = FiberedDiagrams(homology_dimensions=1, box=estimator.box_, **SMALL)
    assert_same_diagrams(one_degree.fit_transform(clouds)[3], out[3][0])


@each(TABULAR)
@pytest.mark.parametrize("options", [{}, {"box": [[0, 0], [60, 60]]}, {"n_jobs": 2}])
def test_without_its_complexes_an_estimator_gives_the_same_and_does_not_grow(
    estimator, options, clouds
):
    estimator = clone(estimator).set_params(**options)
    if "lines" in estimator.get_params():
        estimator.set_params(
            lines=[RepresentativeLines(2, 4), LineGrid(1, 2), RepresentativeLines(1)]
        )
    light = clone(estimator).set_params(keep_complexes=False)
    np.testing.assert_array_equal(
        light.fit_transform(clouds[:4]), estimator.fit_transform(clouds[:4])
    )
    light = pickle.loads(pickle.dumps(light.fit(clouds[:4])))
    np.testing.assert_array_equal(light.transform(clouds), estimator.transform(clouds))
    assert light.morse_complexes_ == []
    if not isinstance(light, FiberedDistance):  # which is its distances to the training diagrams
        assert len(pickle.dumps(light.fit(clouds))) == len(pickle.dumps(light.fit(clouds * 5)))


def test_complexes_that_are_not_kept_are_not_held_on_the_way_either(monkeypatch):
    monkeypatch.setattr(parallel, "BATCH_SIZE", 650)  # two clouds
    X, peaks = np.random.default_rng(0).random((120, 150, 2)), []
    estimator = FiberedLandscape(1, 2, lines=LineGrid(1, 2), keep_complexes=False).fit(X[:5])
    for n_samples in (20, 120):
        tracemalloc.start()
        estimator.fit_transform(X[:n_samples])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 2.5 * X[20:].nbytes


def test_only_new_clouds_are_reduced(clouds):
    sizes = []
    estimator = FiberedLandscape(
        filtration=Rips(lambda points: sizes.append(len(points)) or points[:, 0])
    )
    estimator.fit_transform(clouds[:4])
    estimator.transform([cloud.tolist() for cloud in clouds])
    assert sizes == [len(cloud) for cloud in clouds]
    clouds[0][0, 0] += 1
    estimator.transform(clouds[:2])
    assert sizes[6:] == [len(clouds[0])]


def test_nested_parameters_reach_into_lists_and_defaults():
    functions = [DTM(), Column(2)]
    estimator = FiberedLandscape(filtration=Rips(functions), lines=[LineGrid(), RandomLines()])
    changed = clone(estimator).set_params(
        filtration__functions__0__mass=0.3,
        filtration__functions__1=Eccentricity(),
        lines__1__n_lines=2,
    )
    assert changed.get_params()["filtration__functions__0__mass"] == 0.3
    assert isinstance(changed.filtration.functions[1], Eccentricity)
    assert changed.lines[1].n_lines == 2
    assert functions[0].mass == 0.1
    plain = FiberedLandscape().set_params(lines__n_offsets=5, filtration__functions__mass=0.2)
    assert (plain.lines.n_offsets, plain.filtration.functions.mass) == (5, 0.2)
    for name in (
        "lines__2__n_lines",
        "lines__n_offsets",
        "box__lower",
        "nothing__here",
        "filtration__x",
    ):
        with pytest.raises(ValueError, match="Invalid parameter"):
            estimator.set_params(**{name: 1})


@each(TABULAR)
@pytest.mark.parametrize("filtration", [Cubical([Column(0), Height([1, 0])]), Graph(cliques=True)])
def test_images_and_graphs_work_in_every_estimator_cache_and_file(estimator, filtration, tmp_path):
    X = np.random.default_rng(0).random((4, 7, 7)).round()  # either images or adjacency matrices
    estimator = clone(estimator).set_params(filtration=filtration)
    if isinstance(estimator, FiberedDistance):
        estimator.set_params(infinite_bars="clip")
    expected = estimator.fit(X[:3]).transform(X)
    assert expected.any()
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(estimator)).transform(X), expected)
    skmorse.io.save(tmp_path / "saved", MorseReduction(filtration).transform(X))
    loaded = skmorse.io.load(tmp_path / "saved")
    np.testing.assert_equal(loaded[0].__getstate__(), estimator.morse_complexes_[0].__getstate__())
    for samples in (X, X, loaded, [filtration.build(x) for x in X]):
        estimator.set_params(memory=tmp_path, n_jobs=2)
        np.testing.assert_array_equal(estimator.fit(samples[:3]).transform(samples), expected)


def test_a_search_over_filtrations_and_lines():
    random = np.random.default_rng(0)
    X = [noisy_circle(30, i) if i % 2 else random.normal(0, 0.3, (30, 2)) for i in range(12)]
    grid = [
        {"tda__filtration": [Rips(), Alpha(), Delaunay()], "tda__lines__n_offsets": [2, 4]},
        {"tda__lines": [RepresentativeLines(5, 4), [ParallelLines(3), Lines([0, 0], [1, 1])]]},
    ]
    search = GridSearchCV(
        Pipeline([("tda", FiberedLandscape()), ("clf", SVC())]), grid, cv=2, error_score="raise"
    )
    assert (search.fit(X, [0, 1] * 6).cv_results_["mean_test_score"] > 0.7).all()
    assert search.best_score_ == 1


def test_the_box_covers_functions_and_deaths_but_not_one_odd_cloud(clouds):
    box = FiberedDiagrams(**SMALL).fit(clouds).box_
    ordinary = FiberedDiagrams(Rips([], coordinates=[0, 1]), lines=Lines([0], [1])).fit_transform(
        clouds
    )
    deaths = np.concatenate([bars[0][:, 1] for sample in ordinary for bars in sample])
    values = np.concatenate(clouds)[:, 2]
    assert box.tolist() == [[0, values.min()], [deaths[deaths < np.inf].max(), values.max()]]
    for odd in (1000 * clouds[0], np.empty((0, 3))):
        np.testing.assert_array_equal(FiberedDiagrams(**SMALL).fit([*clouds, odd]).box_, box)


def test_parameters_have_names(clouds, tmp_path):
    def depth(points):
        return points[:, 0]

    def width(points):
        return points[:, 0]

    frames = [pd.DataFrame(cloud, columns=["x", "y", "charge"]) for cloud in clouds]
    for functions, names in (
        (None, ["DTM"]),
        ([Column("charge", descending=True), Column(0)], ["-charge", "column 0"]),
        ([DTM(0.2), DTM(0.3), depth], ["DTM(mass=0.2)", "DTM(mass=0.3)", "depth"]),
        ([DTM(0.2), DTM(0.3), width], ["DTM(mass=0.2)", "DTM(mass=0.3)", "width"]),
        ([lambda x: x[:, 0], lambda x: x[:, 1]], ["function 1", "function 2"]),
    ):
        for filtration in (Rips(functions), Alpha(functions)):
            estimator = FiberedLandscape(filtration=filtration, memory=tmp_path).fit(frames[:2])
            assert estimator.parameter_names_ == ("scale", *names)
            assert estimator.morse_complexes_[0].coarsen(2).parameter_names == ("scale", *names)
    explicit = skmorse.MultiFiltration([[0]], [[0, 0]])
    assert FiberedLandscape().fit([explicit]).parameter_names_ == ("parameter 0", "parameter 1")
    assert FiberedLandscape().fit([explicit, clouds[0]]).parameter_names_ == ("scale", "DTM")


def test_features_do_not_depend_on_units(clouds):
    rescaled = [cloud * [1e-3, 1e-3, 1e6] + [0, 0, 7] for cloud in clouds]
    for estimator in map(clone, TABULAR[:2]):
        np.testing.assert_allclose(
            estimator.fit_transform(rescaled), estimator.fit_transform(clouds), atol=1e-12
        )


def test_a_progress_bar_only_when_verbose(clouds, capsys):
    FiberedLandscape().fit_transform(clouds)
    capsys.readouterr()  # it may have compiled, and said so
    FiberedLandscape().fit_transform(clouds)
    assert capsys.readouterr() == ("", "")
    FiberedLandscape(verbose=True).fit_transform(clouds)
    shown = capsys.readouterr().err
    assert "0/6" in shown
    assert "\n" not in shown  # which would leave a bar behind


def test_the_public_surface():
    assert " ".join(skmorse.__all__) == (
        "BettiSurface ByType FiberedClassifier FiberedDiagrams FiberedDistance FiberedImage "
        "FiberedLandscape FiberedQuantiles FiberedRegressor FiberedStatistics FiberedVectorizer "
        "MorseComplex MorseReduction MultiFiltration MultiparameterLandscape "
        "filtrations functions lines matching_distance plain recipes"
    )
    assert " ".join(skmorse.plain.__all__) == "NearestDistances PairDistances RawValues"
    assert " ".join(skmorse.recipes.__all__) == (
        "clouds crystals graphs images molecules series tissue"
    )
    assert " ".join(skmorse.io.__all__) == "load read_rivet read_scc save write_rivet write_scc"
