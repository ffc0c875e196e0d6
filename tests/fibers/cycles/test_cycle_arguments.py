import tracemalloc
from math import comb

import numpy as np
import pytest
from strategies import noisy_circle

from skmorse.filtrations import Alpha, Cubical, DegreeRips, Delaunay, Graph, Rips
from skmorse.lines import Lines, ParallelLines

RING = noisy_circle(30)
LINE = Lines([0, 9], [1, 0])


@pytest.fixture(params=["filtration", "MultiFiltration"])
def cycles(request):
    if request.param == "MultiFiltration":
        return Rips().build(RING).cycles
    return lambda *arguments, **options: Rips().cycles(RING, *arguments, **options)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((Lines([[0, 1], [0, 2]], [1, 1]),), r"one line, such as lines\[0\], not 2"),
        ((LINE[:0],), "one line, .* not 0"),
        ((Lines([0], [1]),), "have 1 parameters, but the filtration has 2"),
        ((LINE, -1), "degree must be an integer"),
        ((LINE, 0, [30]), "the row 30, but the diagram of this line has 30 bars"),
        ((LINE, 0, [-31]), "the row -31"),
        ((Lines([0, -9], [1, 0]), 1, [0]), "has 0 bars"),
        ((LINE, 1, [[0.3, 1.5]]), "list of row numbers"),
        ((LINE, 1, [True]), "list of row numbers"),
    ],
)
def test_errors(cycles, arguments, message):
    with pytest.raises(ValueError, match=message):
        cycles(*arguments)


def test_a_family_is_no_line(cycles):
    with pytest.raises(TypeError, match="A family needs a box"):
        cycles(ParallelLines(1))


def test_rows_may_repeat_count_from_the_end_or_be_one_number(cycles):
    every = [x.tolist() for x in cycles(LINE, 0)]
    assert [x.tolist() for x in cycles(LINE, 0, [3, -1, 3])] == [every[3], every[-1], every[3]]
    assert [x.tolist() for x in cycles(LINE, 0, np.int64(4))] == [every[4]]
    assert cycles(LINE, 0, []) == []


@pytest.mark.parametrize("degree", range(4))
def test_no_bars_give_an_empty_list(cycles, degree):
    assert cycles(Lines([0, -9], [1, 0]), degree) == []
    for kind in (Rips, DegreeRips, Alpha, Delaunay):
        assert kind().cycles(np.empty((0, 2)), LINE, degree) == []
    assert Graph().cycles(np.empty((0, 0)), LINE, degree) == []
    assert Cubical().cycles(np.full((3, 3), np.inf), Lines([0], [1]), degree) == []


@pytest.mark.parametrize("metric", ["cosine", "cityblock", "seuclidean"])
def test_other_metrics_have_a_cycle_for_each_row(metric):
    cloud = np.random.default_rng(0).integers(1, 5, (60, 4))
    rips = Rips(metric=metric)
    for degree in (0, 1):
        (bars,) = rips.reduce(cloud).diagrams(LINE, degree)
        assert len(rips.cycles(cloud, LINE, degree)) == len(bars) > 0


@pytest.mark.parametrize("filtration", [Rips(), DegreeRips([0, 3])])
@pytest.mark.parametrize(("degree", "n_points"), [(1, 500), (2, 130)])
def test_flag_complexes_are_not_listed(filtration, degree, n_points):
    sphere = np.random.default_rng(0).normal(size=(n_points, degree + 1))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    filtration.cycles(sphere[:40], LINE, degree)  # compiles
    peaks = []
    for job in (filtration.reduce, lambda *_: filtration.cycles(sphere, LINE, degree)):
        tracemalloc.start()
        job(sphere, degree)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2 * peaks[0] + 300 * comb(n_points, 2)
