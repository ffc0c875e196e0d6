import gc

import networkx as nx
import numpy as np
import pytest
from gudhi.representations import BettiCurve
from matplotlib import pyplot
from matplotlib.backend_bases import MouseEvent
from matplotlib.colors import LogNorm
from strategies import noisy_circle

from skmorse import (
    BettiSurface,
    ByType,
    FiberedImage,
    FiberedLandscape,
    FiberedQuantiles,
    FiberedStatistics,
    FiberedVectorizer,
    MultiparameterLandscape,
    plot,
)
from skmorse.filtrations import Alpha, Cubical, Graph, Rips
from skmorse.functions import DTM, Column, EdgeAttribute, Height
from skmorse.lines import Lines, ParallelLines

POINTS = noisy_circle(50)
LINE = Lines([0, 0.2], [1, 0.5])


@pytest.fixture(autouse=True)
def never_shown(monkeypatch):
    monkeypatch.setattr(pyplot, "show", lambda: pytest.fail("A plot was shown."))
    yield
    pyplot.close("all")


@pytest.fixture
def morse():
    return Rips().reduce(POINTS)


def send(ax, kind, point, in_axes=False):
    x, y = (ax.transAxes if in_axes else ax.transData).transform(point)
    canvas = ax.figure.canvas
    canvas.callbacks.process(kind, MouseEvent(kind, canvas, x, y, button=1))


def drag(ax, start, end, in_axes=False):
    send(ax, "button_press_event", start, in_axes)
    send(ax, "motion_notify_event", end, in_axes)
    send(ax, "button_release_event", end, in_axes)


def assert_shows(diagram_ax, bars):
    shown = diagram_ax.collections[-1].get_offsets()
    np.testing.assert_allclose(shown, np.minimum(bars, diagram_ax.lines[1].get_ydata()[0]))


def handles(ax):
    return ax.lines[1].get_xydata().copy()


def test_the_plane_shows_critical_values_lines_and_bars(morse):
    given = pyplot.subplots()[1]
    assert plot.parameter_plane(morse, LINE, box=[[0, 0], [3, 3]], max_bars=1, ax=given) is given
    *values, lines, bars = given.collections
    np.testing.assert_array_equal(np.concatenate([x.get_offsets() for x in values]), morse.grades)
    (diagram,) = morse.diagrams(LINE, 1)
    longest = diagram[np.diff(diagram).argmax()]
    assert len(lines.get_segments()) == 1
    np.testing.assert_allclose(
        bars.get_segments()[0][0], [0, 0.2] + longest[0] * np.array([1, 0.5])
    )


@pytest.mark.parametrize("parameters", [(0, 1), (2, 0)])
def test_the_heat_map_has_the_betti_numbers(parameters):
    morse, box = Rips([DTM(), Height([1, 0])]).reduce(POINTS), np.array([[0, 0, -1], [2, 1, 2]])
    pixels = plot.betti_numbers(morse, 0, parameters=parameters, box=box, resolution=6).images[0]
    for row, column in np.ndindex(6, 6):
        share = np.ones(3)
        share[list(parameters)] = (column + 0.5) / 6, (row + 0.5) / 6
        grade = box[0] + share * (box[1] - box[0])
        assert pixels.get_array().filled(0)[row, column] == morse.rank(grade, grade, 0)


def test_a_diagram(morse):
    for degree in (0, 1):
        assert_shows(plot.diagram(morse, LINE, degree), morse.diagrams(LINE, degree)[0])
    assert len(plot.diagram(morse, LINE).collections) == 2


def test_the_cells_of_a_bar_are_drawn_on_their_points(morse):
    (pairs,), ax = morse.critical_pairs(LINE, 1), plot.critical_cells(morse, POINTS, LINE, bar=0)
    birth, death = (x for x in ax.collections if x.get_label().startswith(("birth", "death")))
    for drawn, cell in zip((birth, death), pairs[0], strict=True):
        np.testing.assert_array_equal(drawn.get_offsets(), POINTS[list(morse.cells[cell])])
    assert len(plot.critical_cells(morse, POINTS, LINE, 0).get_legend().texts) == 1  # it never dies


def test_landscapes_and_images():
    curves, pixels, grid = FiberedLandscape(), FiberedImage((3, 4)), MultiparameterLandscape(2, 9)
    row = curves.fit_transform([POINTS])[0]
    drawn = [line.get_ydata() for line in plot.landscape(curves, row, 0, 17).lines]
    np.testing.assert_array_equal(drawn, row.reshape(2, 36, 5, 20)[0, 17])
    row = pixels.fit_transform([POINTS])[0]
    drawn = plot.image(pixels, row, 1, 17).collections[0].get_array()
    np.testing.assert_array_equal(drawn, row.reshape(2, 36, 3, 4)[1, 17].T)
    row = grid.fit_transform([POINTS])[0]
    drawn = plot.landscape(grid, row).collections[0].get_array()
    np.testing.assert_array_equal(drawn, row.reshape(2, 2, 9, 9)[1, 0].T)


@pytest.mark.parametrize(
    ("estimator", "name"),
    [
        (FiberedLandscape(), "h1_line7_landscape2_t13"),
        (FiberedImage(), "h1_line7_birth3_persistence1"),
        (FiberedVectorizer(BettiCurve(4)), "h1_line7_x2"),
    ],
)
def test_an_importance_lands_on_its_line(estimator, name):
    importances = -2.0 * (estimator.fit([POINTS]).get_feature_names_out() == name)
    (drawn,) = plot.feature_importances(estimator, importances).collections
    assert drawn.get_array()[-2:].tolist() == [0, 2]
    start, end = (
        drawn.get_segments()[-1] - estimator.lines_.basepoints[7]
    ) / estimator.lines_.directions[7]
    np.testing.assert_allclose([start[0], end[0]], [start[1], end[1]], atol=1e-12)
    if isinstance(estimator, FiberedLandscape):
        assert start[0] < estimator.grid_[7, 13] < end[0]
    assert not plot.feature_importances(estimator, importances, 0).collections[0].get_array().any()


def test_dragging_turns_and_moves_the_line_and_the_diagram_follows(morse):
    ax = plot.explore(morse, 0)
    gc.collect()
    ax.figure.canvas.draw()
    before, step = handles(ax), np.array([0.1, -0.05])
    drag(ax, before[1], before[1] + step)
    np.testing.assert_allclose(handles(ax), before + np.array([0 * step, step]), atol=0.01)
    middle = handles(ax).mean(axis=0)
    drag(ax, middle, middle + step)
    np.testing.assert_allclose(handles(ax), before + np.array([step, 2 * step]), atol=0.02)
    start, end = handles(ax)
    send(ax, "motion_notify_event", middle)  # the button is up
    assert_shows(ax.figure.axes[1], morse.diagrams(Lines(start, end - start), 0)[0])

    drag(ax, end, [end[0], ax.get_ylim()[0] + 0.003])  # it cannot fall, and becomes a slice
    assert handles(ax)[1, 1] == start[1]
    assert_shows(
        ax.figure.axes[1], morse.diagrams(Lines(start, np.diff(handles(ax), axis=0)), 0)[0]
    )


def test_sliders_serve_further_parameters():
    morse = Rips([DTM(), Height([1, 0])]).reduce(POINTS)
    ax = plot.explore(morse, 0, box=[[0, 0, -2], [2, 1, 2]])
    ax.figure.canvas.draw()
    _, diagram_ax, value_ax, slope_ax = ax.figure.axes
    start, end = handles(ax)
    assert_shows(diagram_ax, morse.diagrams(Lines([*start, 2], [*(end - start), 0]), 0)[0])
    drag(value_ax, (0.9, 0.5), (0.5, 0.5), in_axes=True)
    assert_shows(diagram_ax, morse.diagrams(Lines([*start, 0], [*(end - start), 0]), 0)[0])
    drag(slope_ax, (0.1, 0.5), (0.5, 0.5), in_axes=True)
    rise = 1.5 * 0.5 * 4  # the slope, the share of the box between the handles, its width
    assert_shows(diagram_ax, morse.diagrams(Lines([*start, 0], [*(end - start), rise]), 0)[0])


@pytest.mark.parametrize("cloud", [[], [[0, 0]]])
def test_next_to_nothing_can_be_drawn(cloud):
    morse = Rips().reduce(cloud)
    axes = [plot.parameter_plane(morse, LINE), plot.betti_numbers(morse), plot.diagram(morse, LINE)]
    for ax in (*axes, plot.explore(morse)):
        ax.figure.canvas.draw()
        assert np.isfinite(ax.axis()).all()


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda morse: plot.diagram(POINTS, LINE), "Expected a MorseComplex"),
        (lambda morse: plot.diagram(morse, Lines(np.zeros((2, 2)), [1, 1])), "one line"),
        (lambda morse: plot.explore(Rips([]).reduce(POINTS)), "two different ones of the 1"),
        (lambda morse: plot.critical_cells(morse, POINTS[:5], LINE), "5 rows"),
        (lambda morse: plot.critical_cells(morse, POINTS, LINE, bar=99), "bar must be"),
        (lambda morse: plot.landscape(FiberedLandscape().fit([morse]), [1]), "7200 features"),
        (lambda morse: plot.image(FiberedLandscape().fit([morse]), [1]), "fitted FiberedImage"),
        (lambda morse: plot.image(ByType(FiberedImage()), [1]), "one of its estimators_"),
    ],
)
def test_bad_arguments(morse, draw, message):
    with pytest.raises((ValueError, TypeError), match=message):
        draw(morse)


def test_axes_carry_the_names_of_the_parameters():
    X, names = [np.random.default_rng(0).random((20, 3))], ("scale", "-column 2")
    rips = Rips(Column(2, descending=True))
    features, grid = FiberedLandscape(filtration=rips), MultiparameterLandscape(filtration=rips)
    for ax in (
        plot.parameter_plane(rips.reduce(X[0])),
        plot.betti_numbers(rips.reduce(X[0])),
        plot.explore(rips.reduce(X[0])),
        plot.feature_importances(features, features.fit_transform(X)),
        plot.landscape(grid, grid.fit_transform(X)),
    ):
        assert (ax.get_xlabel(), ax.get_ylabel()) == names


def marked(ax):
    return [
        x.get_offsets().tolist() for x in ax.collections if x.get_label()[:5] in ("birth", "death")
    ]


@pytest.mark.parametrize("channel_axis", [None, 0, -1])
def test_a_bars_pixels_are_marked_on_the_image(channel_axis):
    crater = np.pad([[1, 2, 1], [2, 9, 3], [1, 2, 1]], [(4, 0), (0, 3)], constant_values=20)
    image = crater if channel_axis is None else np.stack([crater] * 3, channel_axis)
    morse = Cubical(Column(0), channel_axis=channel_axis).reduce(image)
    ax = plot.critical_cells(morse, image, Lines([0], [1]))
    birth, death = marked(ax)
    assert [2, 5] in birth
    assert [1, 5] in death
    assert (len(birth), len(death), ax.images[0].get_array().shape[:2]) == (2, 4, crater.shape)
    with pytest.raises(ValueError, match=r"had \(7, 6\) pixels"):
        plot.critical_cells(morse, crater.T, Lines([0], [1]))


def test_a_series_is_a_curve_and_a_volume_is_seen_along_its_first_axis():
    series, line = [3, 0, 5, 1, 4], Lines([0], [1])
    ax = plot.critical_cells(Cubical().reduce(series), series, line, 0, bar=1)
    assert marked(ax)[0] == [[3, 1]]
    volume = np.pad([[[9]]], [(1, 1), (2, 3), (4, 1)])
    assert [4, 2] in marked(plot.critical_cells(Cubical().reduce(volume, 2), volume, line, 2))[1]


def test_a_bars_edge_is_marked_on_the_graph():
    ring, line = nx.cycle_graph("abcde"), Lines([0], [1])
    nx.set_edge_attributes(ring, 1, "weight")
    ring["b"]["c"]["weight"] = 2
    morse = Graph(EdgeAttribute()).reduce(ring)
    for sample in (ring, nx.to_numpy_array(ring), nx.to_scipy_sparse_array(ring)):
        ax = plot.critical_cells(morse, sample, line)
        assert marked(ax)[0] in [edge.tolist() for edge in ax.collections[0].get_segments()]
    nx.set_node_attributes(ring, {node: (i, i * i) for i, node in enumerate(ring)}, "pos")
    for sample in (ring, np.array([(i, i * i) for i in range(5)])):
        assert marked(plot.critical_cells(morse, sample, line)) == [[[1, 1], [2, 4]]]


def test_quantiles_are_drawn_as_a_table():
    estimator = FiberedQuantiles([0, 0.5]).set_output(transform="pandas")
    row = estimator.fit_transform([np.random.default_rng(0).random((30, 3))]).iloc[0]
    ax = plot.image(estimator, row, 0)
    medians = row.filter(regex="h0.*death_q0.5")
    assert ax.get_yticklabels()[3].get_text() == "death q0.5"
    np.testing.assert_allclose(ax.images[0].get_array()[3], medians / medians.max())


def test_statistics_and_betti_surfaces_and_their_importances():
    X, rips = [np.random.default_rng(0).random((30, 3))], Rips([DTM(), Column(2)])
    statistics, surface = FiberedStatistics(rips), BettiSurface(4, filtration=rips)
    row = statistics.fit_transform(X)[0]
    counts = row.reshape(2, 36, 9)[0, :, 0]
    np.testing.assert_allclose(
        plot.image(statistics, row, 0).images[0].get_array()[0], counts / counts.max()
    )
    importances = 1.0 * (statistics.get_feature_names_out() == "h1_line5_entropy")
    (drawn,) = plot.feature_importances(statistics, importances).collections
    np.testing.assert_allclose(drawn.get_segments()[-1][0], statistics.lines_.basepoints[5, :2])

    row = surface.fit_transform(X)[0]
    expected = surface.morse_complexes_[0].betti_numbers([*surface.grid_[:2], np.inf], 0)[..., 0]
    np.testing.assert_array_equal(
        plot.image(surface, row, 0).collections[0].get_array(), expected.T
    )
    importances = 1.0 * (surface.get_feature_names_out() == "h1_x0at1_x1at2_x2at3")
    ax = plot.feature_importances(surface, importances, parameters=(2, 0))
    assert np.argwhere(ax.collections[0].get_array()).tolist() == [[1, 3]]
    assert ax.get_xlabel() == "column 2"


def test_the_strongest_lines_have_their_numbers():
    statistics = FiberedStatistics().fit([POINTS])
    lines = np.array(statistics.describe_features()["line"])
    ax = plot.feature_importances(statistics, 1.0 * (lines == 7) + 2.0 * (lines == 30))
    assert [text.get_text() for text in ax.texts] == ["30", "7"]
    for text, line in zip(ax.texts, (30, 7), strict=True):
        times = (text.xy - statistics.lines_.basepoints[line]) / statistics.lines_.directions[line]
        assert times[0] == pytest.approx(times[1])
    assert len(plot.feature_importances(statistics, lines).texts) == 5


def bar_chart(ax):
    names = [label.get_text() for label in ax.get_yticklabels()]
    return dict(zip(names, [bar.get_width() for bar in ax.patches], strict=True))


@pytest.mark.parametrize(
    ("estimator", "name", "summed"),
    [
        (FiberedStatistics(), "h1_line{}_norm", "h1_norm"),
        (FiberedQuantiles(), "h0_line{}_death_q0.5", "h0_death_q0.5"),
        (FiberedVectorizer(BettiCurve(4)), "h1_line{}_x2", "h1_x2"),
    ],
)
def test_with_one_parameter_importances_are_summed_over_the_lines(estimator, name, summed):
    names = estimator.set_params(filtration=Rips([])).fit([POINTS]).get_feature_names_out()
    importances = 2.0 * (names == name.format(0)) - (names == name.format(5))
    sums = bar_chart(plot.feature_importances(estimator, importances))
    assert next(iter(sums.items())) == (summed, 3)
    assert sum(sums.values()) == 3


@pytest.mark.parametrize(
    ("estimator", "name", "scale"),
    [
        (FiberedLandscape(2, 4), "h1_line0_landscape1_t2", 5),
        (FiberedImage(4), "h1_line0_birth2_persistence0", 5),
        (BettiSurface(4), "h1_x0at2", 6),
        (MultiparameterLandscape(2, 5), "h1_landscape1_x0at1", 2),
    ],
)
def test_with_one_parameter_an_importance_lands_on_its_scale(estimator, name, scale):
    estimator.set_params(filtration=Rips([]), box=[0, 8]).fit([POINTS])
    ax = plot.feature_importances(estimator, 3.0 * (estimator.get_feature_names_out() == name))
    clusters, loops = (curve.get_xydata() for curve in ax.lines)
    assert not clusters[:, 1].any()
    assert loops[loops[:, 1] > 0].tolist() == [[scale, 3]]


@pytest.mark.parametrize("functions", [[], DTM()])
def test_importances_are_summed_by_subset_of_the_types(functions):
    typed = np.column_stack([POINTS, np.arange(50) % 2])
    by_type = ByType(FiberedStatistics(Rips(functions, types=2), lines=ParallelLines(1)))
    table = by_type.fit([typed]).describe_features()
    importances = np.array([name.startswith("0+1__") for name in table["name"]]) + 1.0
    given = pyplot.subplots()[1]
    assert plot.feature_importances(by_type, importances, degree=1, ax=given) is given
    assert bar_chart(given) == {"0+1": 18, "0": 9, "1": 9, "all": 9}
    of_lines = given.figure.axes[1]
    if functions:
        assert of_lines.collections[0].get_array().tolist() == [45]
    else:
        assert bar_chart(of_lines)["h1_norm"] == 5


def test_large_counts_get_a_logarithmic_scale(morse):
    assert isinstance(plot.betti_numbers(morse, 0).images[0].norm, LogNorm)
    assert not isinstance(plot.betti_numbers(morse, 1).images[0].norm, LogNorm)


def test_many_critical_values_are_a_shade_in_the_estimators_box():
    features = FiberedStatistics(Alpha()).fit([np.random.default_rng(0).random((500, 2))])
    (morse,) = features.morse_complexes_
    shade = plot.parameter_plane(morse, features.lines_[:3]).collections[0]
    lower, upper = features.box_
    is_inside = ((morse.grades >= lower) & (morse.grades <= upper)).all(axis=1)
    assert shade.get_array().sum() == is_inside.sum() > 600


def test_equal_bars_are_counted_in_a_diagram():
    cubes = np.indices((3, 3, 3)).reshape(3, -1).T, [3, 3, 3]
    ax = plot.diagram(Alpha(periodic=True).reduce(cubes, 2), Lines([0], [1]))
    assert [text.get_text()[1:] for text in ax.texts] == ["27", "54", "27"]
    assert ax.get_xlabel() == "birth (scale)"


def test_an_axis_in_t_has_a_second_scale_in_the_units_of_the_data(morse):
    ax = plot.diagram(morse, Lines([1, 0.2], [4, 2]))
    ax.figure.canvas.draw()
    top, _ = ax.child_axes
    assert (ax.get_xlabel(), top.get_xlabel()) == ("birth (t)", "birth (scale)")
    np.testing.assert_allclose(top.get_xlim(), 1 + 4 * np.array(ax.get_xlim()))
