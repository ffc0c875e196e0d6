import networkx as nx
import numpy as np
import pandas as pd
import pytest
from ase.build import molecule
from matplotlib import pyplot
from matplotlib.colors import to_rgb
from oracles import distance_matrix
from scipy.sparse import csr_array
from strategies import noisy_circle

from skmorse import plot
from skmorse.filtrations import Alpha, Cubical, DegreeRips, Delaunay, Graph, Rips
from skmorse.functions import Column, Degree, DistanceTo
from skmorse.lines import Lines

pytestmark = pytest.mark.usefixtures("drawn_and_closed")

RING = noisy_circle(50)
ALONE = Lines([0], [1])
LINE = Lines([0, 9], [1, 0])


def marks(ax):
    return [artist for artist in ax.collections if artist.get_label().startswith("bar")]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def segments(ax):
    (loop,) = marks(ax)
    return np.array(loop.get_segments())


def longest(filtration, sample, line, degree=1):
    (bars,) = filtration.reduce(sample, degree).diagrams(line, degree)
    row = np.argmax(bars[:, 1] - bars[:, 0])
    return row, bars[row], filtration.cycles(sample, line, degree, [row])[0]


@pytest.mark.parametrize("kind", [Rips, DegreeRips, Alpha, Delaunay])
def test_the_longest_loop_is_drawn_with_its_bar_in_the_legend(kind):
    row, (birth, death), loop = longest(kind(), RING, LINE)
    ax = plot.cycles(kind(), RING, LINE)
    np.testing.assert_array_equal(segments(ax), RING[loop])
    assert legend(ax) == [f"bar {row}: scale {birth:.3g} to {death:.3g}"]


def test_a_column_is_no_coordinate_and_late_points_are_faint():
    cloud = np.vstack([np.column_stack([np.zeros(50), RING]), [[99, 0.1, 0.2]]])
    ax = plot.cycles(Rips(Column(0)), cloud, LINE)
    np.testing.assert_array_equal(segments(ax), RING[longest(Rips(Column(0)), cloud, LINE)[2]])
    assert ax.collections[0].get_offsets().tolist() == [[0.1, 0.2]]


def test_clusters_and_voids_are_drawn_by_their_vertices():
    sphere = np.random.default_rng(0).normal(size=(40, 3))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    for degree, rows in ((0, [-1, -2]), (2, [-1])):
        ax = plot.cycles(Rips([]), sphere, ALONE, degree, rows, positions=sphere[:, 1:])
        found = Rips([]).cycles(sphere, ALONE, degree, rows)
        for mark, cells in zip(marks(ax), found, strict=True):
            np.testing.assert_array_equal(mark.get_offsets(), sphere[np.unique(cells), 1:])


def test_a_ring_in_space_is_seen_from_above_or_drawn_in_space():
    upright = np.insert(RING, 1, 0, axis=1)
    lengths = np.linalg.norm(np.diff(RING[longest(Rips(), RING, LINE)[2]], axis=1), axis=2)
    drawn = segments(plot.cycles(Rips(), upright, LINE))
    np.testing.assert_allclose(np.linalg.norm(np.diff(drawn, axis=1), axis=2), lengths)
    ax = pyplot.figure().add_subplot(projection="3d")
    assert plot.cycles(Rips(), upright, LINE, ax=ax) is ax
    assert len(marks(ax)) == 1


@pytest.mark.parametrize("form", ["dense", "sparse", "infinite"])
def test_distances_are_laid_out_as_the_ring_that_they_are(form):
    circle = np.exp(2j * np.pi * np.arange(20) / 20).view(float).reshape(-1, 2)
    matrix = distance_matrix(circle)
    if form == "sparse":
        matrix = csr_array(np.where(matrix < 0.7, matrix, 0))
    elif form == "infinite":
        matrix[matrix > 0.7] = np.inf
    drawn = segments(plot.cycles(Rips([], metric="precomputed"), matrix, ALONE))
    radii = np.linalg.norm(drawn[:, 0], axis=1)
    assert len(radii) >= 10
    np.testing.assert_allclose(radii, radii[0])


def test_a_pair_of_distances_and_a_table_is_laid_out():
    rips = Rips(Column(0), metric="precomputed")
    pair = (distance_matrix(RING), np.zeros(50))
    alone = plot.cycles(Rips([], metric="precomputed"), pair[0], ALONE)
    np.testing.assert_array_equal(segments(plot.cycles(rips, pair, LINE)), segments(alone))
    points = plot.critical_cells(rips.reduce(pair), pair, LINE).collections[1].get_offsets()
    assert len(points) == 50


def test_a_graph_takes_a_layout_of_networkx():
    graph = nx.cycle_graph("dcba")
    places = {"a": (0, 0), "b": (1, 0), "c": (1, 1), "d": (0, 1)}
    (loop,) = Graph(Degree()).cycles(graph, ALONE)
    ax = plot.cycles(Graph(Degree()), graph, ALONE, positions=places)
    np.testing.assert_array_equal(segments(ax), np.array([places[x] for x in "dcba"])[loop])
    assert legend(ax) == ["bar 0: Degree 2 to ∞"]
    with pytest.raises(ValueError, match="no place for the node 'd'"):
        plot.cycles(Graph(Degree()), graph, ALONE, positions={"a": (0, 0)})


@pytest.mark.filterwarnings("error")
def test_a_frame_of_positions_goes_by_its_labels():
    square = pd.DataFrame([[0, 0], [1, 0], [1, 1], [0, 1]], index=list("dcba"))
    cycle = nx.cycle_graph("dcba")
    shuffled = square.loc[list("bdac")]
    larger = pd.concat([pd.DataFrame([[9, 9]], index=["e"]), shuffled])
    series = pd.Series(shuffled.to_numpy().tolist(), shuffled.index)
    for filtration, sample in [
        (Graph(Degree()), cycle),
        (Graph(Degree()), (nx.to_numpy_array(cycle), square)),
        (Rips([]), square),
        (Rips([], metric="precomputed"), (distance_matrix(square.to_numpy()), square)),
    ]:
        (loop,) = filtration.cycles(sample, ALONE)
        for positions in (shuffled, larger, series, square.reset_index(drop=True)):
            ax = plot.cycles(filtration, sample, ALONE, positions=positions)
            np.testing.assert_array_equal(segments(ax), square.to_numpy()[loop])
        with pytest.raises(ValueError, match="positions has no value for (node|point) 'a'"):
            plot.cycles(filtration, sample, ALONE, positions=shuffled.rename({"a": "z"}))
        pyplot.close("all")


def test_positions_whose_index_suggests_another_order_are_doubted():
    square = pd.DataFrame([[0, 0], [1, 0], [1, 1], [0, 1]])
    for filtration, sample, positions in [
        (Graph(Degree()), nx.cycle_graph([1, 0, 2, 3]), square),
        (Rips([]).build(square), None, square.set_axis([1, 0, 2, 3])),
        (Cubical(), np.eye(2), square.set_axis([1, 0, 2, 3])),
    ]:
        with pytest.warns(UserWarning, match="positions .* row i goes to the i-th"):
            plot.cycles(filtration, sample, ALONE, positions=positions)


@pytest.mark.filterwarnings("ignore:.*read as a volume")
@pytest.mark.parametrize("flat_axis", [None, 0, 1, 2])
def test_a_rim_lies_on_its_image_and_a_volume_is_seen_along_its_tunnel(flat_axis):
    image = np.zeros((5, 8))
    image[2, 5] = 1
    sample = image if flat_axis is None else np.stack([image + 1, image, image + 1], flat_axis)
    ax = plot.cycles(Cubical(), sample, ALONE)
    np.testing.assert_array_equal(ax.images[0].get_array(), image)
    around = {(x, y) for x in (4, 5, 6) for y in (1, 2, 3)} - {(5, 2)}
    assert set(map(tuple, segments(ax)[:, 0].tolist())) == around


def test_clusters_colour_pixels_and_mark_a_series():
    image = np.array([[0, 5, 1], [0, 5, 1.0]])
    colours = plot.cycles(Cubical(), image, ALONE, 0, [1]).images[-1].get_array()
    np.testing.assert_array_equal(colours[..., 3] > 0, image == 1)
    np.testing.assert_allclose(colours[0, 2, :3], to_rgb("C3"))
    (mark,) = marks(plot.cycles(Cubical(), [0, 5, 2, 1], ALONE, 0, [1]))
    assert mark.get_offsets().tolist() == [[2, 2], [3, 1]]


def test_a_multifiltration_is_drawn_on_its_points():
    explicit = Alpha().build(RING)
    loop = longest(Alpha(), RING, LINE)[2]
    np.testing.assert_array_equal(segments(plot.cycles(explicit, RING, LINE)), RING[loop])
    with pytest.raises(ValueError, match="sample has 9 rows"):
        plot.cycles(explicit, RING[:9], LINE)


def test_without_bars_the_sample_is_drawn_alone():
    for filtration, sample, line in (
        (Rips(), RING[:2], LINE),
        (Rips(), np.empty((0, 2)), LINE),
        (Rips(metric="precomputed"), np.empty((0, 0)), LINE),
        (Graph(), nx.Graph(), LINE),
        (Cubical(), np.zeros((5, 5, 5)), ALONE),
        (Cubical(), np.zeros((0, 3)), ALONE),
    ):
        ax = plot.cycles(filtration, sample, line)
        assert not marks(ax)
        assert ax.get_legend() is None


def test_the_legend_stays_short():
    assert len(legend(plot.cycles(Rips(), RING, LINE, 0, range(50)))) == 12


def test_a_legend_has_the_ends_of_a_bar_in_the_units_of_the_data():
    rectangle = [[0, 0, 0], [3, 0, 0], [3, 4, 0], [0, 4, 0]]  # its loop lasts from 4 to 5
    slanted = Lines([0, 100], [10, 20])
    ax = plot.cycles(Rips(Column(2)), rectangle, slanted)
    assert legend(ax) == ["bar 0: scale 4 to 5, column 2 from 108 to 110"]
    ax = plot.critical_cells(Rips(Column(2)).reduce(rectangle), rectangle, slanted)
    assert legend(ax)[0] == "birth at scale = 4, column 2 = 108"


def test_the_default_cluster_is_the_longest_that_dies():
    points = np.array([[0, 0], [1, 0], [2, 0], [9, 0], [10, 0]])
    (mark,) = marks(plot.cycles(Rips([]), points, ALONE, 0))
    assert mark.get_offsets().tolist() == [[9, 0], [10, 0]]
    assert len(marks(plot.cycles(Rips([]), points[:1], ALONE, 0))) == 1  # for want of another


def test_types_get_colours_and_those_that_the_filtration_names_stand_out():
    kinds = np.resize(["tumour", "T cell", "stroma", "vessel"], 50)
    cells = pd.DataFrame(RING).assign(kind=kinds)

    def coloured(filtration):
        ax = plot.cycles(filtration, cells, LINE)
        (of_types,) = ax.artists
        colours = {sign.get_label(): sign.get_color() for sign in of_types.legend_handles}
        places = {
            name: [
                place
                for dots in ax.collections
                if dots.get_alpha() and to_rgb(colour) == tuple(dots.get_facecolor()[0, :3])
                for place in dots.get_offsets().tolist()
            ]
            for name, colour in colours.items()
        }
        return {name: sorted(own) for name, own in places.items()}

    by_kind = {kind: sorted(RING[kinds == kind].tolist()) for kind in set(kinds)}
    assert coloured(Rips(types="kind")) == by_kind
    singled_out = coloured(Rips(DistanceTo("tumour"), types="kind", only="T cell"))
    assert list(singled_out) == ["T cell", "tumour", "all others"]
    assert singled_out["tumour"] == by_kind["tumour"]


@pytest.mark.parametrize("projection", [None, "3d"])
def test_the_atoms_of_a_molecule_have_their_letters(projection):
    pyridine = molecule("C5H5N")
    ax = pyplot.figure().add_subplot(projection=projection)
    plot.cycles(Rips([]), pyridine, ALONE, ax=ax)
    assert [text.get_text() for text in ax.texts] == pyridine.get_chemical_symbols()


def test_errors_leave_no_figure():
    with pytest.raises(TypeError, match="not a MorseComplex"):
        plot.cycles(Rips().reduce(RING), RING, LINE)
    with pytest.raises(ValueError, match=r"shape \(49, 2\), but the sample has 50"):
        plot.cycles(Rips(), RING, LINE, positions=RING[1:])
    with pytest.raises(ValueError, match="the row 99"):
        plot.cycles(Rips(), RING, LINE, bars=[99])
    assert not pyplot.get_fignums()
