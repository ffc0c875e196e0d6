"""The bottleneck distance where scanning runs out of budget, against brute force and Hera."""

from bisect import bisect_left
from unittest.mock import Mock

import numpy as np
import oracles
import pytest
from gudhi import hera
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from strategies import generators, noisy_circle, numbers

from skmorse import FiberedDistance, MultiFiltration, matching_distance
from skmorse._distances import bisection, bottleneck, regions, sliced, wasserstein
from skmorse._distances.bisection import bisect_above
from skmorse._distances.bottleneck import Ends
from skmorse._distances.end_bounds import blank_end_bounds, find_end_bounds
from skmorse._distances.samples import bottleneck_matrix
from skmorse._support import steps
from skmorse._support.kernel import kernel
from skmorse.filtrations import Cubical, Rips
from skmorse.lines import LineGrid, Lines

sizes = st.integers(0, 40)


@kernel
def compiled_find_end_bounds(end_bounds, n_ends, central, low, high, rounding):
    find_end_bounds(end_bounds, n_ends, central, low, high, rounding)


def least_largest_cost(costs):
    """Return the least cost that allows a perfect matching."""
    limits = np.unique(np.append(costs, 0))

    def allows_one(limit):
        return not (costs > limit)[linear_sum_assignment(costs > limit)].any()

    return limits[bisect_left(limits, True, key=allows_one)]


def set_budget(monkeypatch, budget):
    monkeypatch.setattr(bottleneck, "_BUDGET", budget)
    monkeypatch.setattr(bottleneck, "_BUDGET_PER_BAR", 0)


def diagram(kind, n_bars, random):
    if kind == "similar":
        series = np.sin(2.1 * np.arange(3 * n_bars)) + random.normal(0, 0.01, 3 * n_bars)
        return Cubical().reduce(series, 0).diagrams(Lines([0], [1]), 0)[0]
    if kind == "tied":
        return random.integers(0, 8, (n_bars, 2)) + np.array([0.0, 12])
    if kind == "lattice":
        nodes = np.column_stack(np.divmod(np.arange(n_bars), 30))
        return nodes + np.array([0, 90]) + 3 * random.random(2)
    if kind == "one birth":
        return np.column_stack([np.zeros(n_bars), 1 + random.random(n_bars)])
    return np.sort(random.random((n_bars, 2)))


@settings(max_examples=300)
@given(generators, sizes, sizes, st.booleans(), st.sampled_from([0, 3, 9]), st.booleans())
def test_bisection_equals_brute_force(random, n, m, tied, length, is_as_large):
    shapes = (n, 2), (n if is_as_large else m, 2)
    a, b = (np.sort(numbers(random, shape, tied)) + np.array([0, length]) for shape in shapes)
    expected = least_largest_cost(oracles.matching_costs(a, b))
    for threshold in (0.0, 0.3, expected):
        assert bisect_above(Ends(a, a), Ends(b, b), threshold) == max(expected, threshold)


@settings(max_examples=100)
@given(generators, sizes, st.booleans())
def test_bisection_of_uncertain_ends_takes_the_worst_costs(random, n_bars, tied):
    lows = np.sort(numbers(random, (2, n_bars, 2), tied)) + np.array([0, 2])
    highs = lows + numbers(random, lows.shape, tied) / 8
    costs = np.zeros((2 * n_bars, 2 * n_bars))
    gaps = np.maximum(highs[0][:, None] - lows[1], highs[1] - lows[0][:, None])
    costs[:n_bars, :n_bars] = gaps.max(axis=2)
    costs[:n_bars, n_bars:] = (highs[0, :, 1:] - lows[0, :, :1]) / 2
    costs[n_bars:, :n_bars] = (highs[1, :, 1] - lows[1, :, 0]) / 2
    assert bisect_above(*map(Ends, lows, highs), 0.0) == least_largest_cost(costs)


@pytest.mark.parametrize("kind", ["similar", "tied", "lattice", "one birth", "random"])
def test_large_diagrams_equal_heras(kind, monkeypatch):
    random = np.random.default_rng(0)
    a, b = (diagram(kind, 700, random) for _ in range(2))
    expected = hera.bottleneck_distance(a, b, 0)
    for budget in (0, 20_000, 10**12):
        set_budget(monkeypatch, budget)
        assert bottleneck_matrix([a], [b]) == expected


@pytest.mark.parametrize("budget", [0, 10, 40])
@pytest.mark.parametrize("kind", ["tied", "one birth", "random"])
def test_a_scan_that_stops_anywhere_equals_brute_force(kind, budget, monkeypatch):
    random = np.random.default_rng(0)
    a, b = (diagram(kind, 9, random) for _ in range(2))
    set_budget(monkeypatch, budget)
    assert bottleneck_matrix([a], [b]) == oracles.bottleneck(a, b)


def test_a_matching_distance_without_budget_is_that_of_a_shift(monkeypatch):
    """The vertices of a star are close to each other, so they compete for partners."""
    simplices = [[i] for i in range(5)] + [[0, i] for i in range(1, 5)]
    grades = np.random.default_rng(0).random((9, 2)) / 4
    grades[5:] += 5
    ours, theirs = (MultiFiltration(simplices, grades + shift).reduce() for shift in (0, [1, 0]))
    set_budget(monkeypatch, 0)
    lower, upper, _ = matching_distance(ours, theirs, 0, rtol=0.3)
    assert lower - 1e-12 <= 1 <= upper + 1e-12
    assert upper <= 1.3 * lower + 1e-12


def test_bounds_over_regions_of_lines_are_the_same_by_bisection(monkeypatch):
    simplices = [[i] for i in range(5)] + [[0, i] for i in range(1, 5)]
    grades = np.random.default_rng(0).random((2, 9, 2))
    grades[:, 5:] += 5
    stars = [MultiFiltration(simplices, own).reduce() for own in grades]
    expected = matching_distance(*stars, 0, rtol=0.5)[:2]
    set_budget(monkeypatch, 0)
    bisect = Mock(wraps=bisect_above)
    monkeypatch.setattr(regions, "bisect_above", bisect)
    assert matching_distance(*stars, 0, rtol=0.5)[:2] == expected
    bisected = [call.args[0] for call in bisect.call_args_list]
    assert any((ends.low < ends.high).any() for ends in bisected)


@pytest.mark.parametrize("budget", [0, 60])
def test_no_result_depends_on_the_budget(budget, monkeypatch):
    X = [Rips().reduce(noisy_circle(20 + seed, seed)) for seed in range(4)]

    def results():
        matrices = [
            FiberedDistance(aggregate=aggregate, lines=LineGrid(1, 3)).fit_transform(X).tolist()
            for aggregate in ("max", "mean")
        ]
        return matrices, [matching_distance(*X[:2], degree, rtol=0.3)[:2] for degree in (0, 1)]

    expected = results()
    set_budget(monkeypatch, budget)
    assert results() == expected


@given(generators, sizes, sizes, st.booleans(), st.sampled_from([0, 0.25]))
def test_the_bounds_of_each_end_are_those_of_all_cells(random, n_ends, n_cells, tied, rounding):
    ends, central = numbers(random, n_ends, tied), numbers(random, n_cells, tied)
    low, high = central - random.random(n_cells), central + random.random(n_cells)
    end_bounds = blank_end_bounds(n_ends, n_cells)
    end_bounds.end_times[:] = ends
    compiled_find_end_bounds(end_bounds, n_ends, central, low, high, float(rounding))
    for end, knot in zip(ends, end_bounds.position[:n_ends], strict=True):
        assert end_bounds.lowest[knot] == low[central >= end - rounding].min(initial=end)
        assert end_bounds.highest[knot] == high[central <= end + rounding].max(initial=end)


@pytest.mark.parametrize("metric", ["bottleneck", "sliced", "wasserstein", "matching"])
def test_work_on_one_pair_stops_when_its_run_is_abandoned(metric, monkeypatch):
    """Python acts on Ctrl-C wherever it can look for that."""
    random = np.random.default_rng(0)
    a, b = (diagram("random", 3000, random) for _ in range(2))
    images = [Cubical(channel_axis=-1).reduce(x) for x in random.random((2, 12, 12, 2))]
    monkeypatch.setattr(sliced, "_PROJECTIONS_AT_ONCE", 1000)
    module, job, n_turns = {
        "bottleneck": (bisection, lambda: bottleneck_matrix([a], [b]), 20),
        "sliced": (sliced, lambda: sliced.sliced_wasserstein([a], [b], 0.0), 20),
        "wasserstein": (wasserstein, lambda: wasserstein.wasserstein(a, b), 0),
        "matching": (bisection, lambda: matching_distance(*images, 0), 5),
    }[metric]
    turns = iter(range(n_turns))

    def abandon_after_some_turns():
        if next(turns, None) is None:
            monkeypatch.setattr(steps, "abandoned_runs", {steps.current_run.get()})
        steps.stop_if_abandoned()

    monkeypatch.setattr(module, "stop_if_abandoned", abandon_after_some_turns)
    with pytest.raises(InterruptedError):
        job()
