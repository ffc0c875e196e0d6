"""Stopping each line at a horizon changes no bar before it."""

from unittest.mock import patch

import numpy as np
from hypothesis import given
from oracles import assert_same_diagrams, gudhi_diagrams
from strategies import fields, filtrations, generators, random_lines

from skmorse import FiberedStatistics, MultiFiltration
from skmorse._fibers import summaries
from skmorse._fibers.summaries import summarise
from skmorse.filtrations import Cubical
from skmorse.lines import Lines


def up_to(bars, horizon):
    bars = bars[bars[:, 0] <= horizon]
    bars[bars[:, 1] > horizon, 1] = np.inf
    return bars[np.lexsort(bars.T[::-1])]


def diagrams_with(horizons, morse, lines):
    def summary(barcodes, _):
        return barcodes.by_fiber(barcodes.bars)

    summary.horizons = horizons
    every_line = np.arange(len(lines))
    return summarise(morse._incidence, *lines._coordinates, every_line, [0, 1, 2], summary)[0]


@given(filtrations(), generators, fields)
def test_bars_are_gudhis_up_to_the_horizon(case, random, field):
    lines = random_lines(random, case[1].shape[1], 16)
    horizons = random.choice([-np.inf, -1, 0, 0.5, 1, 1.3, 2, np.inf], len(lines))
    found = diagrams_with(horizons, MultiFiltration(*case).reduce(field=field), lines)
    for ours, theirs in zip(found, gudhi_diagrams(*case, lines, 3, field), strict=True):
        assert_same_diagrams(list(map(up_to, ours, horizons)), list(map(up_to, theirs, horizons)))


def test_cells_after_the_horizon_are_not_paired():
    morse = MultiFiltration([[0], [1], [2], [0, 1], [1, 2]], [0, 1, 4, 3, 5]).reduce()
    found = diagrams_with(np.array([2.0]), morse, Lines([0], [1]))
    assert found[0, 0].tolist() == [[0, np.inf], [1, np.inf]]


def test_statistics_have_the_same_bits_with_and_without_horizons():
    X = np.random.default_rng(0).integers(0, 9, (5, 12, 12, 2))
    estimator = FiberedStatistics(Cubical(channel_axis=-1), box=[[0, 0], [6, 7]]).fit(X)
    assert summaries.horizons_of(estimator._summary()) is not None
    with patch.object(summaries, "horizons_of", return_value=None):
        expected = estimator.transform(X)
    np.testing.assert_array_equal(estimator.transform(X), expected)
