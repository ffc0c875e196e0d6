"""The exact bottleneck distance, by raising a threshold only as far as each bar needs.

A bar is *long* at the threshold d if it is more than d from the diagonal. Two diagrams are within d
exactly when the long bars of each can be matched into the other: the two matchings can always be
merged into one (Mendelsohn and Dulmage). Few bars are long, so few are looked at.

A long bar is matched along an alternating path, which ends at a free bar, or at one that is not
long and gives up its partner. If no path is within d, then d rises to the cheapest step that leads
further. So d is always the cost of some pair, and the result is exact.

The ends of a bar may be known only to lie between a *low* and a *high* value. Costs are then the
worst that they can be, and the result is an upper bound.
"""

from typing import NamedTuple

import numpy as np

from skmorse._support.kernel import NONE, Floats, Ints, fill, inline, subroutine


class Ends(NamedTuple):
    """The (birth, death) of each bar. Those that never die come in the order of their births."""

    low: Floats
    high: Floats


class Matching(NamedTuple):
    """The buffers, with an entry for each bar of the diagram that is matched into."""

    partner: Ints
    cheapest: Floats  # step to it from the paths so far; -1 once it is on them
    came_from: Ints  # the bar whose partner takes that step, or NONE for the first of the paths


def blank_matching(n_bars: int) -> Matching:
    return Matching(np.empty(n_bars, np.int64), np.empty(n_bars), np.empty(n_bars, np.int64))


@inline
def _gap(a: Ends, i: int, b: Ends, j: int, end: int) -> float:
    return max(a.high[i, end] - b.low[j, end], b.high[j, end] - a.low[i, end])


@inline
def _cost(a: Ends, i: int, b: Ends, j: int) -> float:
    return max(_gap(a, i, b, j, 0), _gap(a, i, b, j, 1))


@inline
def _to_diagonal(a: Ends, i: int) -> float:
    return (a.high[i, 1] - a.low[i, 0]) / 2


@inline
def _next_lasting(a: Ends, i: int) -> int:
    while i < len(a.low) and a.low[i, 1] < np.inf:
        i += 1
    return i


@inline
def _match_lasting(a: Ends, b: Ends, threshold: float) -> float:
    """Match the bars that never die, in order."""
    i, j = _next_lasting(a, 0), _next_lasting(b, 0)
    while i < len(a.low) and j < len(b.low):
        threshold = max(threshold, _gap(a, i, b, j, 0))
        i, j = _next_lasting(a, i + 1), _next_lasting(b, j + 1)
    return threshold if i == len(a.low) and j == len(b.low) else np.inf


@inline
def _take_free(a: Ends, i: int, b: Ends, threshold: float, partner: Ints) -> bool:
    """Match a bar with a free one within the threshold, if there is one, as there mostly is."""
    for j in range(len(partner)):
        if partner[j] == NONE and _cost(a, i, b, j) <= threshold:
            partner[j] = i
            return True
    return False


@inline
def _augment(a: Ends, first: int, b: Ends, threshold: float, matching: Matching) -> float:
    """Grow alternating paths from a bar by their cheapest step, until one can end."""
    partner, cheapest, came_from = matching
    fill(cheapest[: len(b.low)], np.inf)
    i, last, giving_up, cost_of_giving_up = first, NONE, NONE, np.inf
    while True:
        if _to_diagonal(a, i) < cost_of_giving_up:
            giving_up, cost_of_giving_up = last, _to_diagonal(a, i)
        step, cost = NONE, np.inf
        for j in range(len(b.low)):
            if _cost(a, i, b, j) < cheapest[j]:
                cheapest[j], came_from[j] = _cost(a, i, b, j), last
            if 0 <= cheapest[j] < cost:
                step, cost = j, cheapest[j]
        threshold = max(threshold, min(cost, cost_of_giving_up))
        if cost_of_giving_up <= threshold:
            step = giving_up
            break
        if partner[step] == NONE:
            break
        i, last, cheapest[step] = partner[step], step, -1.0
    while step != NONE:
        partner[step] = first if came_from[step] == NONE else partner[came_from[step]]
        step = came_from[step]
    return threshold


@subroutine
def _match_into(a: Ends, b: Ends, threshold: float, matching: Matching) -> float:
    partner = matching.partner[: len(b.low)]
    fill(partner, NONE)
    for i in range(len(a.low)):
        if threshold < _to_diagonal(a, i) < np.inf and not _take_free(a, i, b, threshold, partner):
            threshold = _augment(a, i, b, threshold, matching)
    return threshold


@inline
def bottleneck_above(a: Ends, b: Ends, threshold: float, matching: Matching) -> float:
    """Return the bottleneck distance or the threshold, whichever is larger.

    It is quickest with the longest bars first, which raise the threshold most.
    """
    threshold = _match_lasting(a, b, threshold)
    return _match_into(b, a, _match_into(a, b, threshold, matching), matching)
