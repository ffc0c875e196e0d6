"""Distances refuse what cannot fit before they begin, and work in steps that can be stopped."""

import numpy as np
import pytest

from skmorse import FiberedDistance
from skmorse._distances import sliced
from skmorse._support import limits
from skmorse.filtrations import Rips
from skmorse.lines import Lines


def random_diagrams(*sizes):
    random = np.random.default_rng(0)
    return [np.sort(random.random((size, 2))) for size in sizes]


def test_too_many_samples_are_refused_before_any_is_reduced(monkeypatch):
    reduced = []

    def height(points):
        reduced.append(points)
        return points[:, 0]

    X = np.random.default_rng(0).random((600, 3, 1))
    estimator = FiberedDistance(filtration=Rips(height), lines=Lines([0, 0], [1, 1]))
    monkeypatch.setattr(limits, "memory_budget", lambda: 4e6)
    with pytest.raises(ValueError, match="distances of 600 samples to 600 .*fewer samples"):
        estimator.fit_transform(X)
    assert not reduced

    assert estimator.fit(X).transform(X[:2]).shape == (2, 600)
    reduced.clear()
    with pytest.raises(ValueError, match="distances of 500 samples to 600"):
        estimator.transform(X[:500] + 1)
    assert not reduced


def test_sliced_wasserstein_has_an_estimate(monkeypatch):
    monkeypatch.setattr(limits, "memory_budget", lambda: 1e5)
    diagrams = random_diagrams(1000, 1000)
    with pytest.raises(ValueError, match="sliced Wasserstein distances of 4,004 bars.*fewer"):
        sliced.sliced_wasserstein(diagrams, diagrams, 0.0)


def test_sliced_wasserstein_is_the_same_in_steps_of_any_size(monkeypatch):
    diagrams = random_diagrams(0, 5, 40, 17)
    expected = sliced.sliced_wasserstein(diagrams, diagrams, 0.0)
    monkeypatch.setattr(sliced, "_PROJECTIONS_AT_ONCE", 300)
    monkeypatch.setattr(sliced, "_GAPS_AT_ONCE", 500)
    np.testing.assert_array_equal(sliced.sliced_wasserstein(diagrams, diagrams, 0.0), expected)
