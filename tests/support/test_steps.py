"""Kernels that run out of room at every chance, and so must start again without a trace."""

from collections import Counter

import numpy as np
import pytest
from oracles import assert_matches_gudhi, cech_complex, distance_matrix, rips_complex
from strategies import columns, numbers, random_lines, random_skeleton

from skmorse import MultiFiltration
from skmorse._fibers import templates
from skmorse._fibers.cycles import basis
from skmorse._reduction.algebra import cancel, flow, prune
from skmorse._reduction.delaunay import history
from skmorse._reduction.rips import descent, lunes, neighbours
from skmorse._support import steps
from skmorse.filtrations import Delaunay, Rips
from skmorse.lines import Lines


def one_row_longer(entries, used):
    """Return a copy in which the rows that are not in use hold rubbish."""
    longer = np.full((len(entries) + 1, entries.shape[1]), 1 << 30, entries.dtype)
    longer[:used] = entries[:used]
    return longer


@pytest.fixture
def restarts(monkeypatch):
    """Give kernels no room at first, and then one row at a time. Count each module's restarts."""
    counts = Counter()

    def cramp(module):
        def fill_in_steps(step, output, n_items, at_once=None):
            def counted_step(output, first, stop):
                done = step(output, first, stop)
                if done < stop:
                    counts[module] += 1
                return done

            full = output._replace(entries=output.entries[: output.used[0]])
            return steps.fill_in_steps(counted_step, full, n_items)

        monkeypatch.setattr(module, "fill_in_steps", fill_in_steps)

    for module in (basis, cancel, descent, flow, history, lunes, neighbours, prune, templates):
        cramp(module)
    monkeypatch.setattr(steps, "_grown", one_row_longer)
    return counts


@pytest.mark.parametrize("field", [2, 5])
@pytest.mark.parametrize(("n_functions", "max_degree"), [(1, 1), (2, 1), (1, 2), (2, 2)])
def test_rips(restarts, route, n_functions, max_degree, field):
    random = np.random.default_rng(field)
    n_points = 20 if max_degree == 1 else 14
    points = random.normal(size=(n_points, max_degree + 2))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    values = numbers(random, (n_points, n_functions), tied=False)
    rips = Rips(columns(points.shape[1], n_functions))
    morse = rips.reduce(np.hstack([points, values]), max_degree, field)
    listed = rips_complex(distance_matrix(points), values, max_degree + 1)
    assert_matches_gudhi(morse, *listed, random_lines(random, n_functions + 1), max_degree + 1)
    matching = lunes if route == "dense" else neighbours
    assert restarts[matching if max_degree == 1 else descent]
    assert restarts[prune]


@pytest.mark.parametrize("field", [2, 5])
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("n_parameters", [2, 3])
def test_a_listed_filtration(restarts, n_parameters, tied, field):
    random = np.random.default_rng(field)
    listed = random_skeleton(random, 9, 2, n_parameters, tied)
    morse = MultiFiltration(*listed).reduce(1, field)
    assert_matches_gudhi(morse, *listed, random_lines(random, n_parameters), 2)
    assert all(restarts[module] for module in (cancel, flow, prune))


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_delaunay(restarts, dimension, tied):
    random = np.random.default_rng(dimension)
    points = numbers(random, (8, dimension), tied)
    values = numbers(random, (8, 1), tied)
    morse = Delaunay(columns(dimension, 1)).reduce(np.hstack([points, values]))
    cech = cech_complex(points, values, 2)
    assert_matches_gudhi(morse, *cech, random_lines(random, 2), 2, tolerance=1e-9)
    assert restarts[history]


@pytest.mark.parametrize("field", [2, 5])
def test_bars_along_lines(restarts, field):
    random = np.random.default_rng(0)
    listed = random_skeleton(random, 9, 2, 3, tied=False)
    morse = MultiFiltration(*listed).reduce(field=field)
    assert_matches_gudhi(morse, *listed, random_lines(random, 3), 3)
    assert restarts[templates]


@pytest.mark.parametrize("degree", [1, 2])
def test_cycles_are_those_found_with_room(restarts, monkeypatch, degree):
    filtration = MultiFiltration(*random_skeleton(np.random.default_rng(0), 9, 2, 1, tied=False))
    cramped = filtration.cycles(Lines([0], [1]), degree)
    assert restarts[basis]
    monkeypatch.undo()
    assert len(cramped) > 1
    np.testing.assert_equal(cramped, filtration.cycles(Lines([0], [1]), degree))
