"""Lines go through a block at a time, and equal lines are computed once."""

import subprocess
import sys

import numpy as np
import pytest
from gudhi.representations import BettiCurve
from oracles import assert_same_diagrams

import skmorse
from skmorse import FiberedDiagrams, FiberedDistance, FiberedStatistics
from skmorse._fibers import barcodes, summaries
from skmorse._support import limits
from skmorse.filtrations import Cubical, Rips
from skmorse.functions import Column
from skmorse.lines import LineGrid, Lines, ParallelLines

MAKERS = {
    "statistics": FiberedStatistics,
    "landscapes": skmorse.FiberedLandscape,
    "images": skmorse.FiberedImage,
    "vectorizer": lambda **options: skmorse.FiberedVectorizer(BettiCurve(4), **options),
    "distances": FiberedDistance,
    "mean distances": lambda **options: FiberedDistance(aggregate="mean", **options),
    "betti": lambda **options: skmorse.BettiSurface(5, **options),
    "vipond": lambda **options: skmorse.MultiparameterLandscape(2, 5, **options),
}

UNDER_A_CAP = """
import resource, numpy, skmorse
image = numpy.random.default_rng(0).random((96, 96, 3))
surface = skmorse.BettiSurface(64, filtration=skmorse.filtrations.Cubical(channel_axis=-1))
surface.fit_transform([image[:9, :9]])
mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (mapped + 250 * 2**20, -1))
print(*surface.fit_transform([image]).reshape(2, -1)[:, -1])
"""


@pytest.mark.parametrize("name", MAKERS)
def test_blocks_of_lines_change_nothing(clouds, name, monkeypatch):
    estimator = MAKERS[name](filtration=Rips(Column(2)))
    expected = estimator.fit_transform(clouds)
    monkeypatch.setattr(summaries, "_CELLS_AT_ONCE", 900)
    np.testing.assert_array_equal(estimator.fit_transform(clouds), expected)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_the_bars_of_thousands_of_lines_are_not_held_at_once():
    assert subprocess.check_output([sys.executable, "-c", UNDER_A_CAP]).split() == [b"1.0", b"0.0"]


def test_diagrams_that_cannot_fit_are_refused(monkeypatch):
    image = np.random.default_rng(0).random((60, 60, 2))
    estimator = FiberedDiagrams(Cubical(channel_axis=-1), lines=LineGrid(30, 100)).fit([image])
    monkeypatch.setattr(limits, "available_memory", lambda: 2**24)
    with pytest.raises(ValueError, match=r"X\[0\]: The diagrams of all lines.*fewer lines"):
        estimator.transform([image])


@pytest.mark.parametrize("name", list(MAKERS)[:-2])
def test_one_parameter_gives_equal_lines_and_says_so(clouds, name, monkeypatch):
    filtration = Rips([], coordinates=[0, 1])
    expected = MAKERS[name](filtration=filtration, lines=ParallelLines(1)).fit_transform(clouds)
    n_lines = []
    push = barcodes.push_templates
    monkeypatch.setattr(
        barcodes, "push_templates", lambda *a: n_lines.append(len(a[-1])) or push(*a)
    )
    with pytest.warns(UserWarning, match=r"36 lines.*ParallelLines\(1\)") as caught:
        output = MAKERS[name](filtration=filtration, lines=LineGrid()).fit_transform(clouds)
    assert len(caught) == 1
    assert set(n_lines) == {1}
    if "distances" not in name:
        expected = np.tile(expected.reshape(6, 2, 1, -1), (1, 1, 36, 1)).reshape(6, -1)
    np.testing.assert_array_equal(output, expected)


def test_a_line_that_is_given_twice_counts_twice_and_has_its_own_diagrams(clouds):
    options = {"filtration": Rips(Column(2)), "homology_dimensions": 0}
    lines = Lines([[0, 0], [0, 20]], [1, 1])
    first, second = (
        FiberedDistance(lines=lines[i], **options).fit_transform(clouds) for i in (0, 1)
    )
    mean = FiberedDistance(lines=lines[[1, 0, 1]], aggregate="mean", **options)
    np.testing.assert_allclose(mean.fit_transform(clouds), (first + 2 * second) / 3)

    estimator = FiberedDiagrams(lines=lines[[1, 0, 1]], **options)
    diagrams = estimator.fit_transform(clouds)[0]
    assert_same_diagrams(diagrams, estimator.morse_complexes_[0].diagrams(estimator.lines_, 0))
    assert estimator.line_classes_[0].tolist() == [0, 1, 0]
    assert not np.shares_memory(diagrams[0], diagrams[2])
