"""The Rips filtration of endless crystals, with any number of functions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skmorse._reading.crystals.cell import Crystal
from skmorse._reading.crystals.neighbours import close_pairs
from skmorse._reduction.algebra.cancel import reduce_chains
from skmorse._reduction.algebra.chains import Chains, with_functions
from skmorse._reduction.algebra.sorting import sample_of_rows, starts_of
from skmorse._reduction.periodic.limits import require_rips
from skmorse._reduction.periodic.lunes import cliques_of, graph_of
from skmorse._reduction.periodic.simplices import (
    atom_of,
    codes_of,
    ends_of,
    home_code,
    twisted_chains,
    with_facets,
)
from skmorse._support.kernel import Floats, Index, Ints


class Skeleton(NamedTuple):
    """The vertices and edges of one crystal's Rips filtration."""

    rows: Ints  # of the atoms in their sample
    values: Floats  # [atom, function]
    edges: Ints  # as codes, at home, shortest first
    lengths: Floats


def skeleton_of(crystal: Crystal, values: Floats, max_scale: float, max_degree: int) -> Skeleton:
    """Return the skeleton, or raise ValueError if the complex on it would be too large."""
    require_rips(crystal, max_scale, max_degree)
    pairs = close_pairs(crystal, max_scale)
    edges = np.column_stack([home_code(pairs.first), codes_of(pairs.second, pairs.offsets)])
    return Skeleton(crystal.rows, values, edges, pairs.lengths)


def rough_size(skeleton: Skeleton, max_degree: int) -> int:
    """Return roughly how many simplices `rips_chains` lists for a skeleton."""
    n_atoms = len(skeleton.rows)
    n_edges = len(skeleton.edges)
    growth = max(n_edges // (3 * n_atoms + 1), 1)  # from one dimension to the next
    return n_atoms + 3 * n_edges * growth ** min(max(max_degree - 1, 0), 8)


def rips_chains(skeletons: Sequence[Skeleton], max_degree: int) -> Chains:
    """Return the reduced union of the Rips filtrations on some skeletons."""
    values = np.concatenate([own.values for own in skeletons], dtype=np.float64)
    values = np.ascontiguousarray(values)
    lengths = np.concatenate([own.lengths for own in skeletons])
    atom_starts = starts_of([len(own.rows) for own in skeletons])
    edge_starts = starts_of([len(own.edges) for own in skeletons])
    edges = np.concatenate([own.edges for own in skeletons])
    edges += home_code(atom_starts[sample_of_rows(edge_starts)])[:, None]

    simplices = [home_code(np.arange(len(values)))[:, None], edges]
    facets = [np.empty((len(values), 0), Index), ends_of(edges)]
    scales = [np.zeros(len(values)), lengths]
    starts = [atom_starts, edge_starts]
    graph = graph_of(edges, values)
    for dimension in range(2, max_degree + 2):
        cliques, last_edges = cliques_of(graph, dimension, is_top=dimension > max_degree)
        if len(cliques) == 0:
            break
        facets.append(with_facets(cliques, simplices[-1])[1])
        simplices.append(cliques)
        scales.append(lengths[last_edges])
        starts.append(last_edges.searchsorted(edge_starts))

    atoms = [atom_of(codes) for codes in simplices]
    grades = [with_functions(*own, values) for own in zip(scales, atoms, strict=True)]
    rows = np.concatenate([own.rows for own in skeletons]).astype(Index)
    chains = twisted_chains([rows[own] for own in atoms], edges, facets, grades, starts)
    return reduce_chains(chains, max_degree)
