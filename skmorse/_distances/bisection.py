"""The exact bottleneck distance where many bars are long, by bisecting the threshold.

`bottleneck` explains *cost* and *long*. Each *trial* asks whether the long bars of one diagram can
be matched into the other within a threshold. It starts from what is still valid of the last trial's
matching.

- If they can, the largest cost in that matching is an upper bound on the distance.
- If not, the alternating paths from some bar reach no free bar. The cheapest step that would take
  them further is a lower bound.

Both bounds are costs of pairs, so they meet exactly at the distance. Near bars are found in the k-d
trees of `nearby`. Ctrl-C can act after each pass over the bars.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skmorse._distances.bottleneck import Ends
from skmorse._distances.nearby import (
    Tree,
    cost_of,
    find_within,
    least_cost,
    queries_of,
    take_out,
    tree_of,
)
from skmorse._support.kernel import NONE, Floats, Ints, kernel, subroutine
from skmorse._support.steps import stop_if_abandoned


class _Matching(NamedTuple):
    """A matching of the bars of one diagram to the slots of the other diagram's `Tree`.

    A *root* is a long bar that is unmatched. Alternating paths start from roots.
    """

    queries: Floats  # [bar, 4]: each bar in the form in which the tree is searched
    to_diagonal: Floats  # for each bar, the cost of leaving it unmatched
    slot: Ints  # for each bar, the slot that it is matched with, or NONE
    partner: Ints  # for each slot, the bar that it is matched with, or NONE
    came_from: Ints  # for each slot on a path, the bar that stepped to it
    root: Ints  # for each bar on a path, the root of that path
    queue: Ints  # the bars that are waiting to take a step


def scan_or_bisect(
    scan: Callable[[int, int], tuple[int, float]],
    bisect: Callable[[int, float], None],
    n_items: int,
    at_once: int,
) -> None:
    """Work through `n_items` pairs of diagrams: by a scan, or by bisection where that gives up.

    `scan(first, stop)` works on a range of at most `at_once` items. It returns `stop`, or else the
    item at which its budget ran out, together with the threshold that it had reached.
    `bisect(item, threshold)` finishes such an item. Ctrl-C can act between the calls.
    """
    done = 0
    while done < n_items:
        stop_if_abandoned()
        stop = min(n_items, done + at_once)
        done, threshold = scan(done, stop)
        if done < stop:
            bisect(done, threshold)
            done += 1


def bisect_above(a: Ends, b: Ends, threshold: float) -> float:
    """Return the bottleneck distance of the finite bars or the threshold, whichever is larger."""
    ours = tree_of(_finite(a))
    theirs = tree_of(_finite(b))
    threshold = _match_into(queries_of(ours), theirs, threshold)
    return _match_into(queries_of(theirs), ours, threshold)


def _finite(bars: Ends) -> Ends:
    """Return the bars that die."""
    dies = bars.low[:, 1] < np.inf
    return Ends(bars.low[dies], bars.high[dies])


def _blank_matching(queries: Floats, n_slots: int) -> _Matching:
    n_bars = len(queries)
    return _Matching(
        queries=queries,
        to_diagonal=(queries[:, 3] + queries[:, 0]) / 2,  # the high death less the low birth
        slot=np.full(n_bars, NONE, np.int64),
        partner=np.full(n_slots, NONE, np.int64),
        came_from=np.empty(n_slots, np.int64),
        root=np.empty(n_bars, np.int64),
        queue=np.empty(2 * n_bars, np.int64),  # each root once, and two entries for each other bar
    )


def _match_into(queries: Floats, tree: Tree, lower: float) -> float:
    """Return the least threshold from `lower` on at which all long bars can be matched."""
    matching = _blank_matching(queries, len(tree.keys))
    upper = matching.to_diagonal.max(initial=0)
    threshold = lower
    while lower < upper:
        bound = _trial(matching, tree, threshold)
        if bound <= threshold:
            upper = bound
        else:
            lower = bound
        threshold = math.sqrt(lower) * math.sqrt(upper)  # they may be orders of magnitude apart
        if not lower <= threshold < upper:  # by rounding
            threshold = lower
    return lower


def _trial(matching: _Matching, tree: Tree, threshold: float) -> float:
    """Try a threshold. Return an upper bound at or below it, or else a lower bound above it."""
    stop_if_abandoned()
    free = tree.copy()
    _match_greedily(matching, free, threshold)
    is_long = matching.to_diagonal > threshold
    while True:
        stop_if_abandoned()
        roots = np.flatnonzero(is_long & (matching.slot == NONE))
        if len(roots) == 0:
            return _largest_cost(matching, tree)
        if not _augment(matching, roots, free, tree.copy(), threshold):
            break
    # All roots are stuck. One alone reaches fewer bars, and so gives a higher bound.
    unvisited = tree.copy()
    _augment(matching, roots[:1], free, unvisited, threshold)
    return _cheapest_exit(matching, roots[0], unvisited)


@subroutine
def _end_path(matching: _Matching, bar: int, free: Tree, threshold: float) -> bool:
    """If a free slot is within the threshold of a bar, rematch the bar's path and return True.

    The bar takes that slot, the bar before it on the path takes its old one, and so on to the root.
    """
    slot = find_within(free, matching.queries[bar], threshold)
    if slot == NONE:
        return False
    take_out(free, slot)
    while True:
        old_slot = matching.slot[bar]
        matching.slot[bar] = slot
        matching.partner[slot] = bar
        if old_slot == NONE:
            return True
        slot = old_slot
        bar = matching.came_from[old_slot]


@kernel
def _match_greedily(matching: _Matching, free: Tree, threshold: float) -> None:
    """Start a trial from the last matching, and take the matched slots out of the tree `free`.

    Pairs are dropped if they now cost too much, or if their bar is no longer long. Then each root
    takes a free slot, if one is within the threshold.
    """
    for bar in range(len(matching.slot)):
        slot = matching.slot[bar]
        if slot == NONE:
            continue
        cost = cost_of(matching.queries[bar], free.keys, slot)
        if cost <= threshold < matching.to_diagonal[bar]:
            take_out(free, slot)
        else:
            matching.slot[bar] = NONE
            matching.partner[slot] = NONE
    for bar in range(len(matching.slot)):
        if matching.slot[bar] == NONE and matching.to_diagonal[bar] > threshold:
            _end_path(matching, bar, free, threshold)


@kernel
def _augment(
    matching: _Matching, roots: Ints, free: Tree, unvisited: Tree, threshold: float
) -> bool:
    """Grow disjoint alternating paths from all roots at once. Return whether any got matched.

    The bars take turns, with one step each. If one took all its steps at once, it would leave none
    for other roots. A bar only steps if no free slot is near it, so each step leads to a matched
    slot.
    """
    queue = matching.queue
    for turn in range(len(roots)):
        queue[turn] = roots[turn]
        matching.root[roots[turn]] = roots[turn]
    n_turns = len(roots)
    has_grown = False
    turn = 0
    while turn < n_turns:
        bar = queue[turn]
        turn += 1
        root = matching.root[bar]
        if matching.slot[root] != NONE:
            continue
        slot = find_within(unvisited, matching.queries[bar], threshold)
        if slot == NONE:
            continue
        take_out(unvisited, slot)
        matching.came_from[slot] = bar
        partner = matching.partner[slot]
        matching.root[partner] = root
        if _end_path(matching, partner, free, threshold):
            has_grown = True
        else:
            queue[n_turns] = partner
            queue[n_turns + 1] = bar
            n_turns += 2
    return has_grown


@kernel
def _largest_cost(matching: _Matching, tree: Tree) -> float:
    """Return the bottleneck cost of a matching, in which an unmatched bar goes to the diagonal."""
    largest = 0.0
    for bar in range(len(matching.slot)):
        slot = matching.slot[bar]
        if slot == NONE:
            largest = max(largest, matching.to_diagonal[bar])
        else:
            largest = max(largest, cost_of(matching.queries[bar], tree.keys, slot))
    return largest


@kernel
def _cheapest_exit(matching: _Matching, root: int, unvisited: Tree) -> float:
    """Return the least cost from a bar on the root's paths to the diagonal or an unvisited slot."""
    cheapest = np.inf
    for bar in range(len(matching.slot)):
        slot = matching.slot[bar]
        is_reached = slot != NONE and not unvisited.is_present[slot]
        if bar == root or is_reached:
            cheapest = min(cheapest, matching.to_diagonal[bar])
            cheapest = least_cost(unvisited, matching.queries[bar], cheapest)
    return cheapest
