import networkx as nx
import numpy as np
import pandas as pd
import pytest
from ase.build import bulk, molecule
from matplotlib import pyplot
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline, make_union
from strategies import noisy_circle

from skmorse import (
    BettiSurface,
    ByType,
    FiberedClassifier,
    FiberedDiagrams,
    FiberedImage,
    FiberedLandscape,
    FiberedQuantiles,
    FiberedStatistics,
    MultiFiltration,
    MultiparameterLandscape,
    plot,
    recipes,
)
from skmorse.filtrations import Alpha, Cubical, Filtration, Graph, Rips
from skmorse.functions import DTM, Column, Height
from skmorse.lines import Lines, ParallelLines

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.usefixtures("drawn_and_closed"),
]

RING = noisy_circle(50)
ALONE = Lines([0], [1])
LINE = Lines([0, 0.5], [1, 0.25])


def marks(ax):
    return [artist for artist in ax.collections if artist.get_label().startswith("bar")]


def note(ax):
    return ax.texts[-1].get_text().replace("\n", " ")


def longest_loop(filtration, sample, line):
    (bars,) = filtration.reduce(sample).diagrams(line, 1)
    row = np.diff(bars).argmax()
    return bars[row], filtration.cycles(sample, line, 1, [row])[0]


@pytest.mark.parametrize("feature", ["h1_line0_longest", 12, -6, np.int64(12)])
def test_the_line_its_bar_and_the_loop_are_drawn(feature):
    statistics = FiberedStatistics(lines=LINE, box=[[0, 0], [2, 2]]).fit([RING[:20]])
    ax = plot.feature(statistics, feature, RING)
    bar, loop = longest_loop(Rips(), RING, LINE)
    (drawn,) = marks(ax)
    np.testing.assert_array_equal(drawn.get_segments(), RING[loop])
    plane = ax.figure.axes[0]
    line, beside = (artist.get_xydata() for artist in plane.lines)
    assert line.tolist() == [[0, 0.5], [2, 1]]
    np.testing.assert_allclose(beside, LINE.basepoints + np.outer(bar, [1, 0.25]), atol=0.03)
    assert plane.get_title() == f"h1_line0_longest\nloops on line 0: {bar[1] - bar[0]:.3g}"


@pytest.mark.parametrize("functions", [[], [DTM()], [DTM(), Height([1, 0])]])
@pytest.mark.parametrize(
    "estimator",
    [
        FiberedQuantiles(),
        FiberedImage(4),
        FiberedLandscape(1),
        BettiSurface(),
        MultiparameterLandscape(1, 6),
    ],
    ids=lambda estimator: type(estimator).__name__,
)
def test_every_estimator_with_any_number_of_parameters(estimator, functions):
    estimator.set_params(filtration=Rips(functions), homology_dimensions=1)
    (row,) = estimator.fit_transform([RING])
    ax = plot.feature(estimator, row.argmax(), RING)
    assert ax.figure.axes[0].get_title().endswith(f": {row.max():.3g}")
    assert marks(ax)


def test_one_parameter_gets_a_barcode_in_the_units_of_the_data():
    points = [[0, 0], [10, 0], [30, 0]]
    counts = FiberedStatistics(Rips([]), lines=ParallelLines(1), box=[0, 25]).fit([points])
    barcode = plot.feature(counts, "h0_line0_count", points).figure.axes[0]
    ends = np.array(barcode.collections[0].get_segments())[..., 0]
    assert ends.tolist() == [[0, 10], [0, 20], [0, 25]]
    assert barcode.get_xlabel() == "scale"


def test_the_plane_is_one_in_which_the_line_moves():
    rising = Lines([1, 1, -2], [0, 0, 1])
    statistics = FiberedStatistics(Rips([DTM(), Height([1, 0])]), lines=rising).fit([RING])
    assert plot.feature(statistics, 0, RING).figure.axes[0].get_ylabel() == "Height"
    assert plot.feature(statistics, 0, RING, parameters=(0, 1)).figure.axes[0].get_ylabel() == "DTM"


@pytest.mark.parametrize("stray_first", [False, True])
def test_a_cluster_of_most_points_is_not_painted(stray_first):
    slide = np.vstack([RING, [[5, 5]]])[:: -1 if stray_first else 1]
    statistics = FiberedStatistics(Rips([]), lines=ALONE).fit([slide])
    ax = plot.feature(statistics, "h0_line0_total_length", slide, max_bars=2)
    assert sum(len(mark.get_offsets()) for mark in marks(ax)) <= 1
    assert "takes in most points, so it is not painted" in note(ax)


def test_such_a_cluster_has_a_star_where_it_starts():
    statistics = FiberedStatistics(Rips(Height([1, 0])), lines=Lines([1, -2], [0, 1])).fit([RING])
    (star,) = marks(plot.feature(statistics, "h0_line0_longest", RING))
    assert star.get_offsets().tolist() == [RING[RING[:, 0].argmin()].tolist()]


def test_by_type_shows_the_loop_of_that_subset():
    cells = pd.DataFrame(np.vstack([RING / 3, RING])).assign(kind=np.repeat(["in", "out"], 50))
    by_type = ByType(FiberedStatistics(Rips([], types="kind"), lines=ALONE)).fit([cells])
    (drawn,) = marks(plot.feature(by_type, "out__h1_line0_longest", cells))
    np.testing.assert_array_equal(
        drawn.get_segments(), RING[longest_loop(Rips([]), RING, ALONE)[1]]
    )
    ax = plot.feature(by_type, "out__h1_line0_longest", cells[:50])
    assert note(ax) == "This sample has no loops on this line."


@pytest.mark.parametrize(
    ("recipe", "make"),
    [
        (recipes.clouds(columns=[2]), lambda n: np.column_stack([RING[:n], np.arange(n)])),
        (recipes.tissue(types=2), lambda n: np.column_stack([RING[:n], np.arange(n) % 2])),
        (recipes.molecules(), lambda n: molecule("C5H5N" if n % 2 else "CH3CH2OH")),
        (recipes.crystals(), lambda n: bulk("SiC", "zincblende", 4 + n / 100)),
        (recipes.images()[:3], lambda n: np.outer(RING[: n // 4, 0], RING[:8, 1])),
        (recipes.series()[:2], lambda n: RING[:n, 0]),
        (recipes.graphs()[2:], lambda n: nx.wheel_graph(n // 4)),
    ],
)
def test_each_view_of_a_model_describes_and_shows_its_features(recipe, make):
    X = [make(n) for n in (30, 35, 40, 45)]
    model = FiberedClassifier(recipe).fit(X, [0, 1, 0, 1])
    views = [view for _, view in model.features_ if hasattr(view, "describe_features")]
    assert views
    for view in views:
        table = pd.DataFrame(view.describe_features())
        assert table.name.tolist() == view.get_feature_names_out().tolist()
        assert all(map(str.startswith, table.name, table.filtration))
        (row,) = view.transform(X[:1])
        column = len(row) - 1 - row[::-1].argmax()  # the last of equal ones, so of a later part
        ax = plot.feature(view, column, X[0])
        name, summary = ax.figure.axes[0].get_title().split("\n")
        assert name == table.name[column]
        assert marks(ax)
        if view.scaling != "share":
            value = float(summary.split(": ")[1].split()[0])
            assert value == pytest.approx(row[column] ** (2 if view.scaling else 1), rel=0.01)
        assert plot.feature_importances(view, row).has_data()
        pyplot.close("all")
    with pytest.raises(TypeError, match=r"dict\(model.features_\)"):
        plot.feature(model, 0, X[0])


def test_a_view_has_none_for_the_parameters_of_its_other_filtrations_and_knows_its_quantiles():
    cloud = np.column_stack([RING, np.arange(50)])
    view = dict(recipes.clouds(columns=[2]))["column_2"].fit([cloud])
    table = pd.DataFrame(view.describe_features())
    assert (table["-column 2 to"].isna() == (table.filtration == "low")).all()
    assert len(marks(plot.feature(view, "high__h0_line17_death_q0.5", cloud))) <= 2


def test_images_series_and_graphs():
    crater = np.pad([[9]], 3)
    for filtration, sample, name in (
        (Cubical(), crater, "h1_line0_count"),
        (Cubical(), [0, 5, 1, 6], "h0_line0_count"),
        (Graph(), nx.cycle_graph(5), "h1_line0_count"),
    ):
        statistics = FiberedStatistics(filtration, lines=ParallelLines(1)).fit([sample])
        assert marks(plot.feature(statistics, name, sample))


@pytest.mark.parametrize("filtration", [Rips(max_scale=3.2, periodic=True), Alpha(periodic=True)])
@pytest.mark.parametrize("as_pair", [False, True])
def test_a_crystal_has_its_cell_and_the_atoms_that_start_and_end_a_bar(filtration, as_pair):
    diamond = bulk("C", cubic=True)
    sample = (diamond.positions, diamond.cell.lengths()) if as_pair else diamond
    statistics = FiberedStatistics(filtration, lines=ALONE).fit([sample])
    ax = plot.feature(statistics, "h1_line0_count", sample)
    assert len(ax.collections[0].get_segments()) == 12
    assert [2 <= len(mark.get_offsets()) <= 5 for mark in marks(ax)] == [True] * 3
    assert "An endless crystal has no" in note(ax)


def test_a_complex_is_a_diagram_unless_it_has_positions():
    explicit = Alpha([]).build(RING)
    statistics = FiberedStatistics(lines=ALONE).fit([explicit])
    bar, loop = longest_loop(Alpha([]), RING, ALONE)
    for sample in explicit, explicit.reduce():
        ax = plot.feature(statistics, "h1_line0_longest", sample)
        np.testing.assert_allclose(marks(ax)[0].get_offsets(), [bar])
        assert "Pass positions=" in note(ax)
    (drawn,) = marks(plot.feature(statistics, "h1_line0_longest", explicit, positions=RING))
    np.testing.assert_array_equal(drawn.get_segments(), RING[loop])
    ax = plot.feature(statistics, "h1_line0_longest", explicit.reduce(), positions=RING)
    assert 3 <= len(marks(ax)[0].get_offsets()) <= 5
    assert "A reduced complex has no cycles" in note(ax)


def test_a_sample_of_ones_own_that_cannot_be_drawn_gets_the_diagram():
    class Triangle(Filtration):
        def build(self, word, max_dimension=2):
            return MultiFiltration([[0], [1], [2], [0, 1], [0, 2], [1, 2]], [[len(word)]] * 6)

    statistics = FiberedStatistics(Triangle(), lines=ALONE).fit(["a", "abc"])
    assert "no table of places" in note(plot.feature(statistics, "h1_line0_count", "ab"))


@pytest.mark.parametrize("projection", [None, "3d"])
def test_given_axes_get_the_sample_and_make_room_for_the_line(projection):
    statistics = FiberedStatistics(lines=LINE).fit([RING])
    on_grid = pyplot.figure(layout="constrained").add_subplot(2, 1, 2, projection=projection)
    free = pyplot.figure().add_axes((0.1, 0.1, 0.8, 0.3), projection=projection)
    for ax in on_grid, free:
        assert plot.feature(statistics, "h1_line0_longest", RING, ax=ax) is ax
        plane = ax.figure.axes[1].get_position()
        assert plane.x1 < ax.get_position().x0
        assert plane.y1 < 0.5


def test_errors_leave_no_figure():
    charged = np.column_stack([RING, np.arange(50)])
    fitted = FiberedStatistics(Rips(Column(2)), on_error="nan").fit([charged])
    for estimator, feature, sample, options, error, message in [
        (fitted, "h1_line3_longst", charged, {}, ValueError, "such as 'h1_line3_longest'"),
        (fitted, 648, charged, {}, ValueError, "has 648 features"),
        (fitted, [0, 1], charged, {}, TypeError, "one name or index"),
        (fitted, 0, charged * np.nan, {}, ValueError, "NaN"),
        (fitted, 0, np.ones((9, 4)), {}, ValueError, "4 columns"),
        (fitted, 0, charged, {"max_bars": 0}, ValueError, "max_bars"),
        (fitted, 0, charged, {"positions": RING[:9]}, ValueError, "positions has shape"),
        (FiberedStatistics(), 0, RING, {}, NotFittedError, "not fitted"),
        (FiberedDiagrams().fit([RING]), 0, RING, {}, TypeError, "estimator of features"),
        (make_pipeline(fitted), 0, charged, {}, TypeError, "step of the pipeline"),
        (make_union(fitted), 0, charged, {}, TypeError, "one of its members"),
    ]:
        with pytest.raises(error, match=message):
            plot.feature(estimator, feature, sample, **options)
    assert not pyplot.get_fignums()
