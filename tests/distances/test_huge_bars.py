"""A huge bar hides no small difference, against exact arithmetic."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import generators, numbers

from skmorse import FiberedDistance
from skmorse._distances.samples import bottleneck_matrix
from skmorse._distances.sliced import sliced_wasserstein
from skmorse._distances.wasserstein import wasserstein
from skmorse.filtrations import Cubical
from skmorse.lines import Lines


@st.composite
def pairs(draw):
    """Return two diagrams with small bars, and as many that have the same huge ends."""
    random, tied = draw(generators), draw(st.booleans())
    huge = draw(st.lists(st.sampled_from([1e9, 1e16, -1e16, 3.4e38, -3.4e38, 1e150]), max_size=3))
    diagrams = []
    for _ in range(2):
        n_bars = draw(st.integers(len(huge), 3))
        bars = np.sort(numbers(random, (n_bars, 2), tied)) + np.array([0, 0.5])
        bars[: len(huge), 0] = huge
        diagrams.append(np.sort(random.permutation(bars)))
    return diagrams


def exact_sliced(a, b):
    a, b = ([tuple(map(Fraction, bar)) for bar in bars] for bars in (a, b))
    one = a + [(sum(bar) / 2,) * 2 for bar in b]
    other = b + [(sum(bar) / 2,) * 2 for bar in a]
    total = 0
    for angle in np.pi * (0.5 + np.arange(50) / 50):
        cos, sin = (Fraction(round(x, 15)) for x in (np.cos(angle), np.sin(angle)))
        lists = (sorted(cos * x + sin * y for x, y in points) for points in (one, other))
        total += sum(abs(x - y) for x, y in zip(*lists, strict=True))
    return float(total / 50)


@given(pairs())
def test_wasserstein_and_bottleneck_are_the_best_of_all_matchings(pair):
    a, b = pair
    costs = oracles.matching_costs(a, b)
    matchings = costs[np.arange(len(costs)), np.array(list(permutations(range(len(costs)))), int)]
    assert wasserstein(a, b) == pytest.approx(matchings.sum(axis=1).min(), rel=1e-12)
    assert bottleneck_matrix([a], [b]) == matchings.max(axis=1, initial=0).min()


@given(pairs(), st.sampled_from([0, -1e16]))
def test_sliced_wasserstein_is_that_of_fractions(pair, origin):
    distance = exact_sliced(*pair)
    expected = [[0, distance], [distance, 0]]
    np.testing.assert_allclose(sliced_wasserstein(pair, pair, origin), expected, rtol=1e-8)


@pytest.mark.parametrize(
    ("metric", "expected"),
    [
        ("wasserstein", 1.5),
        ("bottleneck", 1),
        ("sliced_wasserstein", exact_sliced([[1, 1e16], [2.5, 1e16]], [[1.5, 1e16], [0.5, 1e16]])),
    ],
)
def test_series_with_huge_peaks(metric, expected):
    X = np.array([[0, 1e16, 1, 1e16, 2.5], [0, 1e16, 1.5, 1e16, 0.5]])
    estimator = FiberedDistance(
        metric, filtration=Cubical(), lines=Lines([0], [1]), homology_dimensions=0
    )
    assert estimator.fit_transform(X)[0, 1] == pytest.approx(expected, rel=1e-12)
