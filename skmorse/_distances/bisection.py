"""The exact bottleneck distance where many bars are long, by trying thresholds.

The words are those of `bottleneck`. Each *trial* asks whether the long bars of one diagram can be
matched into the other within a threshold, and keeps as much as it can of the last matching.

- If they can, the cost of that matching is an upper bound.
- If not, the alternating paths from some bar get stuck. Their cheapest way out is a lower bound.

Both bounds are costs of pairs, so they meet exactly at the distance. Near bars are found in trees,
and Python has a turn after each pass over the bars.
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
    """Of the bars of one diagram into the places of the other's tree."""

    queries: Floats  # of each bar
    to_diagonal: Floats  # of each bar
    place: Ints  # of each bar, or NONE
    partner: Ints  # of each place, or NONE
    came_from: Ints  # for each place on a path, the bar that stepped to it
    root: Ints  # for each bar on a path, the unmatched one that the path starts from
    queue: Ints  # of the bars whose turn it is to take a step


def scan_or_bisect(
    scan: Callable[[int, int], tuple[int, float]],
    bisect: Callable[[int, float], None],
    n_items: int,
    at_once: int,
) -> None:
    """Work through a range of pairs of diagrams, in steps between which Ctrl-C can act.

    `scan(first, stop)` returns `stop`, or else the item at which its budget ran out. With either
    comes the threshold that it reached, and `bisect(item, threshold)` finishes such an item.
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
    dies = bars.low[:, 1] < np.inf
    return Ends(bars.low[dies], bars.high[dies])


def _blank_matching(queries: Floats, n_places: int) -> _Matching:
    n_bars = len(queries)
    return _Matching(
        queries=queries,
        to_diagonal=(queries[:, 3] + queries[:, 0]) / 2,  # the high death less the low birth
        place=np.full(n_bars, NONE, np.int64),
        partner=np.full(n_places, NONE, np.int64),
        came_from=np.empty(n_places, np.int64),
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
    """Return an upper bound that is at most the threshold, or a lower bound that is above it."""
    stop_if_abandoned()
    free = tree.copy()
    _match_greedily(matching, free, threshold)
    is_long = matching.to_diagonal > threshold
    while True:
        stop_if_abandoned()
        roots = np.flatnonzero(is_long & (matching.place == NONE))
        if len(roots) == 0:
            return _largest_cost(matching, tree)
        if not _augment(matching, roots, free, tree.copy(), threshold):
            break
    # All roots are stuck. One alone reaches fewer bars, and so gives a higher bound.
    unvisited = tree.copy()
    _augment(matching, roots[:1], free, unvisited, threshold)
    return _cheapest_way_out(matching, roots[0], unvisited)


@subroutine
def _end_path(matching: _Matching, bar: int, free: Tree, threshold: float) -> bool:
    """Give a bar a free place if one is near, and its old place to the bar before it, and so on."""
    place = find_within(free, matching.queries[bar], threshold)
    if place == NONE:
        return False
    take_out(free, place)
    while True:
        old_place = matching.place[bar]
        matching.place[bar] = place
        matching.partner[place] = bar
        if old_place == NONE:
            return True
        place = old_place
        bar = matching.came_from[old_place]


@kernel
def _match_greedily(matching: _Matching, free: Tree, threshold: float) -> None:
    """Keep the pairs that are needed and within the threshold, and add those that need no path."""
    for bar in range(len(matching.place)):
        place = matching.place[bar]
        if place == NONE:
            continue
        cost = cost_of(matching.queries[bar], free.keys, place)
        if cost <= threshold < matching.to_diagonal[bar]:
            take_out(free, place)
        else:
            matching.place[bar] = NONE
            matching.partner[place] = NONE
    for bar in range(len(matching.place)):
        if matching.place[bar] == NONE and matching.to_diagonal[bar] > threshold:
            _end_path(matching, bar, free, threshold)


@kernel
def _augment(
    matching: _Matching, roots: Ints, free: Tree, unvisited: Tree, threshold: float
) -> bool:
    """Grow disjoint paths from all roots at once, and return whether any found a free place.

    A bar takes one step a turn. If it took all that it can, it would leave none to other roots.
    No bar that takes a step is near a free place, so each step leads to a partner.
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
        if matching.place[root] != NONE:
            continue
        place = find_within(unvisited, matching.queries[bar], threshold)
        if place == NONE:
            continue
        take_out(unvisited, place)
        matching.came_from[place] = bar
        partner = matching.partner[place]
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
    largest = 0.0
    for bar in range(len(matching.place)):
        place = matching.place[bar]
        if place == NONE:
            largest = max(largest, matching.to_diagonal[bar])
        else:
            largest = max(largest, cost_of(matching.queries[bar], tree.keys, place))
    return largest


@kernel
def _cheapest_way_out(matching: _Matching, root: int, unvisited: Tree) -> float:
    """Return the least cost from a bar on the root's paths to the diagonal or to a new place."""
    cheapest = np.inf
    for bar in range(len(matching.place)):
        place = matching.place[bar]
        is_reached = place != NONE and not unvisited.is_present[place]
        if bar == root or is_reached:
            cheapest = min(cheapest, matching.to_diagonal[bar])
            cheapest = least_cost(unvisited, matching.queries[bar], cheapest)
    return cheapest
