"""The exact bottleneck distance, by raising a threshold only as far as each bar needs.

The *cost* of matching two bars is the larger of the gaps between their births and between their
deaths. A bar is *long* at the threshold d if it is more than d from the diagonal. Two diagrams are
within d exactly when the long bars of each can be matched into the other at costs of at most d: the
two matchings can always be merged into one (Mendelsohn and Dulmage). Mostly few bars are long, so
few are looked at.

A long bar is matched along an alternating path, which ends at a free bar, or at one that is not
long and gives up its partner. If no path is within d, then d rises to the cheapest step that leads
further. So d is always the cost of some pair, and the result is exact.

Each step *scans* all bars of the other diagram, which needs no preparation. Where many bars are
long that would take too much time, so the scan has a budget. When that is spent, `bisection` goes
on from the threshold reached.

The ends of a bar may be known only to lie between a *low* and a *high* value. Costs are then the
worst that they can be, and the result is an upper bound.
"""

from typing import NamedTuple

import numpy as np

from skmorse._support.kernel import NONE, Floats, Ints, fill, inline

# The number of bars that a scan may look at: about as much work as the quickest bisection.
_BUDGET = 300_000
_BUDGET_PER_BAR = 300

_ON_THE_PATHS = -1.0  # in `Scan.cheapest`, marks a bar that the paths have reached


class Ends(NamedTuple):
    """A diagram whose births and deaths are known to lie in intervals.

    For an exact diagram, `low` and `high` are the same array. Bars that never die, the *essential*
    ones, must come in the order of their births.
    """

    low: Floats  # [bar, birth or death]: the lower bounds
    high: Floats  # the upper bounds


class Scan(NamedTuple):
    """The working arrays for matching a diagram a into a diagram b, by the bars of b."""

    budget: int  # how many bars may be looked at for one pair of diagrams
    partner: Ints  # the bar of a that it is matched with, or NONE
    cheapest: Floats  # the cost of the cheapest step to it from the paths so far, or _ON_THE_PATHS
    came_from: Ints  # the bar of b whose partner takes that step; NONE if the paths' first bar does


def blank_scan(n_bars: int) -> Scan:
    return Scan(
        budget=_BUDGET + _BUDGET_PER_BAR * n_bars,
        partner=np.empty(n_bars, np.int64),
        cheapest=np.empty(n_bars),
        came_from=np.empty(n_bars, np.int64),
    )


@inline
def _gap(a: Ends, i: int, b: Ends, j: int, end: int) -> float:
    """Return how far apart the births (end 0) or the deaths (end 1) of two bars can be."""
    return max(a.high[i, end] - b.low[j, end], b.high[j, end] - a.low[i, end])


@inline
def _cost(a: Ends, i: int, b: Ends, j: int) -> float:
    """Return the most that it can cost to match bar i of a with bar j of b."""
    return max(_gap(a, i, b, j, 0), _gap(a, i, b, j, 1))


@inline
def _to_diagonal(a: Ends, i: int) -> float:
    """Return the most that it can cost to leave a bar unmatched: half its length."""
    return (a.high[i, 1] - a.low[i, 0]) / 2


@inline
def _next_essential(a: Ends, i: int) -> int:
    """Return the first bar from i on that never dies, or else the number of bars."""
    while i < len(a.low) and a.low[i, 1] < np.inf:
        i += 1
    return i


@inline
def _match_essential(a: Ends, b: Ends, threshold: float) -> float:
    """Match the bars that never die, in order. Return the threshold, raised to their costs."""
    i = _next_essential(a, 0)
    j = _next_essential(b, 0)
    while i < len(a.low) and j < len(b.low):
        threshold = max(threshold, _gap(a, i, b, j, 0))
        i = _next_essential(a, i + 1)
        j = _next_essential(b, j + 1)
    if i < len(a.low) or j < len(b.low):
        return np.inf
    return threshold


@inline
def _first_free(a: Ends, i: int, b: Ends, threshold: float, partner: Ints) -> int:
    """Return the first unmatched bar of b within the threshold of bar i, or NONE."""
    for j in range(len(partner)):
        if partner[j] == NONE and _cost(a, i, b, j) <= threshold:
            return j
    return NONE


@inline
def _relax(a: Ends, i: int, b: Ends, last: int, scan: Scan) -> tuple[int, float]:
    """Update `scan.cheapest` with the steps from bar i of a, which is the partner of `last`.

    Return the bar of b, off the paths, that is now the cheapest to step to, and that cost.
    """
    step = NONE
    lowest = np.inf
    for j in range(len(b.low)):
        cost = _cost(a, i, b, j)
        cheapest = scan.cheapest[j]
        if cost < cheapest:
            cheapest = cost
            scan.cheapest[j] = cost
            scan.came_from[j] = last
        if cheapest < lowest and cheapest != _ON_THE_PATHS:
            step = j
            lowest = cheapest
    return step, lowest


@inline
def _flip_path(first: int, end: int, scan: Scan) -> None:
    """Rematch along the alternating path from the bar `first` of a to the bar `end` of b.

    Each bar of b on it gets the partner of the one before it, and the earliest gets `first`.
    """
    j = end
    while j != NONE:
        before = scan.came_from[j]
        scan.partner[j] = first if before == NONE else scan.partner[before]
        j = before


@inline
def _augment(
    a: Ends, first: int, b: Ends, threshold: float, budget: int, scan: Scan
) -> tuple[float, int]:
    """Match the bar `first` of a, by growing alternating paths from it, cheapest step first.

    Return the threshold that this takes, and what is left of the budget.
    """
    fill(scan.cheapest[: len(b.low)], np.inf)
    i = first
    last = NONE
    giving_up = NONE  # the bar on the paths whose partner is nearest to the diagonal
    cost_of_giving_up = np.inf
    while budget >= 0:
        budget -= len(b.low)
        if _to_diagonal(a, i) < cost_of_giving_up:
            giving_up = last
            cost_of_giving_up = _to_diagonal(a, i)
        step, cost = _relax(a, i, b, last, scan)
        threshold = max(threshold, min(cost, cost_of_giving_up))
        if cost_of_giving_up <= threshold:
            _flip_path(first, giving_up, scan)
            break
        if scan.partner[step] == NONE:
            _flip_path(first, step, scan)
            break
        scan.cheapest[step] = _ON_THE_PATHS
        i = scan.partner[step]
        last = step
    return threshold, budget


@inline
def _match_into(a: Ends, b: Ends, threshold: float, budget: int, scan: Scan) -> tuple[float, int]:
    """Match the long bars of a into b. Return the threshold that it takes, and the budget left.

    That budget is negative if it ran out before the end.
    """
    partner = scan.partner[: len(b.low)]
    fill(partner, NONE)
    for i in range(len(a.low)):
        if threshold < _to_diagonal(a, i) < np.inf:
            j = _first_free(a, i, b, threshold, partner)
            if j == NONE:
                threshold, budget = _augment(a, i, b, threshold, budget, scan)
            else:
                partner[j] = i
                budget -= j  # the bars that were passed over
            if budget < 0:
                break
    return threshold, budget


@inline
def scan_above(a: Ends, b: Ends, threshold: float, scan: Scan) -> tuple[float, bool]:
    """Return the larger of a threshold and the bottleneck distance, and True.

    If the budget runs out first, return the threshold that has been reached, and False. This is
    quickest with the longest bars first, which raise the threshold most.
    """
    threshold = _match_essential(a, b, threshold)
    budget = scan.budget
    for _ in range(2):  # a into b, and then b into a
        threshold, budget = _match_into(a, b, threshold, budget, scan)
        a, b = b, a
    return threshold, budget >= 0
