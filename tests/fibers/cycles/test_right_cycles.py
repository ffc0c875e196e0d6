"""The three conditions on cycles, by ranks over Z/2 on the listed complex.

A complex is a dict from each cell, as a sorted tuple of vertices, to its time on one line.
"""

from collections import Counter
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import degree_rips_complex, distance_matrix, entry_times, rips_complex
from scipy.sparse import csr_array
from strategies import (
    clouds_with_values,
    columns,
    filtrations,
    generators,
    numbers,
    random_lines,
    random_skeleton,
)

from skmorse import MultiFiltration
from skmorse._fibers.cycles.layers import edge_layer, stars_of
from skmorse._fibers.cycles.surfaces import blank_lune, pushed_down
from skmorse.filtrations import Alpha, Cubical, DegreeRips, Delaunay, Graph, Rips
from skmorse.functions import Column, EdgeAttribute
from skmorse.lines import Lines

degrees = st.integers(0, 2)


def timed(cells, grades, line):
    """A cell that is listed several times enters at the earliest."""
    times = {}
    found = entry_times(grades, line.basepoints[0], line.directions[0])
    for cell, time in zip(cells, found.tolist(), strict=True):
        if time < times.get(cell, np.inf):
            times[cell] = time
    return times


def simplex_facets(simplex):
    return list(combinations(simplex, len(simplex) - 1)) if len(simplex) > 1 else []


def rank(chains):
    """Each chain is an integer, with a bit for each cell."""
    by_last = {}
    for chain in chains:
        while chain and chain.bit_length() in by_last:
            chain ^= by_last[chain.bit_length()]
        if chain:
            by_last[chain.bit_length()] = chain
    return len(by_last)


def assert_right_clusters(clusters, bars, times):
    vertices = {cell[0]: time for cell, time in times.items() if len(cell) == 1}
    for cluster, (birth, death) in zip(clusters, bars, strict=True):
        assert cluster.shape[1:] == (1,)
        graph = nx.Graph(cell for cell, time in times.items() if len(cell) == 2 and time < death)
        graph.add_nodes_from(vertex for vertex, time in vertices.items() if time < death)
        members = cluster[:, 0].tolist()
        assert members == sorted(nx.node_connected_component(graph, members[0]))
        assert min(vertices[vertex] for vertex in members) == birth
        if death < np.inf:  # it then joins one that is no younger
            graph.add_edges_from(c for c, time in times.items() if len(c) == 2 and time == death)
            others = nx.node_connected_component(graph, members[0]) - set(members)
            assert min(vertices[vertex] for vertex in others) <= birth
    distinct = {(death, tuple(x[:, 0])) for x, death in zip(clusters, bars[:, 1], strict=True)}
    assert len(distinct) == len(bars)


def assert_fewest_walks(loop):
    """Each connected piece is one closed walk."""
    walks = np.split(loop, 1 + np.flatnonzero(loop[:-1, 1] != loop[1:, 0]))
    assert all(walk[0, 0] == walk[-1, 1] for walk in walks)
    assert len(walks) == nx.number_connected_components(nx.Graph(loop.tolist()))


def assert_right_cycles(cycles, bars, times, degree, facets_of):
    bit = {cell: 1 << i for i, cell in enumerate(times)}
    boundary = {cell: sum(bit[facet] for facet in facets_of(cell)) for cell in times}
    dimension = {}
    for cell in sorted(times, key=len):
        dimension[cell] = 1 + dimension[facets_of(cell)[0]] if len(cell) > 1 else 0

    def boundaries(d, until):
        return [boundary[x] for x, time in times.items() if dimension[x] == d and time <= until]

    chains = []
    for cycle, (birth, death) in zip(cycles, bars, strict=True):
        assert cycle.dtype == np.int64
        cells = [tuple(sorted(row)) for row in cycle.tolist()]
        assert len(set(cells)) == len(cells)
        assert all(dimension[cell] == degree and times[cell] <= birth for cell in cells)
        counts = Counter(facet for cell in cells for facet in facets_of(cell))
        assert all(count % 2 == 0 for count in counts.values())
        chains.append(sum(bit[cell] for cell in cells))
        if death < np.inf:
            fillings = boundaries(degree + 1, death)
            assert rank([*fillings, chains[-1]]) == rank(fillings)
        if degree == 1:
            assert_fewest_walks(cycle)

    for time in {*bars[bars < np.inf], max(times.values(), default=0)}:
        alive = [x for x, (birth, death) in zip(chains, bars, strict=True) if birth <= time < death]
        fillings = boundaries(degree + 1, time)
        own = boundaries(degree, time)
        assert len(alive) == len(own) - rank(own) - rank(fillings)
        assert rank(fillings + alive) == rank(fillings) + len(alive)


def check(cycles_of, morse, cells, grades, lines, degree, facets_of=simplex_facets):
    random = np.random.default_rng(0)
    for line in lines:
        (bars,) = morse.diagrams(line, degree)
        cycles = cycles_of(line, degree, None)
        times = timed(cells, grades, line)
        if degree == 0:
            assert_right_clusters(cycles, bars, times)
        else:
            assert_right_cycles(cycles, bars, times, degree, facets_of)
        rows = random.integers(len(bars), size=3) if len(bars) else []
        for row, cycle in zip(rows, cycles_of(line, degree, rows), strict=True):
            np.testing.assert_array_equal(cycle, cycles[row])


def check_filtration(filtration, sample, *rest, degree, **options):
    def cycles_of(*arguments):
        return filtration.cycles(sample, *arguments)

    check(cycles_of, filtration.reduce(sample, degree), *rest, degree, **options)


def with_late_lines(lines):
    """Add a line along the scale on which all else has entered, since it has most bars."""
    n_others = lines.basepoints.shape[1] - 1
    return [*lines[::2], Lines([0] + [9] * n_others, [1] + [0] * n_others)]


def random_distances(random, n_points, tied):
    """Unlike those of points in space, these make many bars that overlap, in every degree."""
    upper = np.triu(numbers(random, (n_points, n_points), tied), 1)
    return upper + upper.T


@given(filtrations(), generators, degrees)
def test_an_explicit_filtration_with_any_labels(filtration, random, degree):
    simplices, grades = filtration
    simplices = [tuple(1000 * vertex - 2000 for vertex in simplex) for simplex in simplices]
    explicit = MultiFiltration(simplices, grades)
    lines = random_lines(random, grades.shape[1])
    check(explicit.cycles, explicit.reduce(), simplices, grades, lines, degree)


@given(clouds_with_values(), degrees, st.sampled_from([None, 2.0]))
def test_rips(cloud, degree, max_scale):
    points, values, lines = cloud
    rips = Rips(columns(points.shape[1], values.shape[1]), max_scale=max_scale)
    listed = rips_complex(distance_matrix(points), values, degree + 1, max_scale)
    sample = np.hstack([points, values])
    check_filtration(rips, sample, *listed, with_late_lines(lines), degree=degree)


@given(generators, st.integers(1, 3), st.booleans(), st.booleans())
def test_rips_of_any_distances_with_some_missing(random, degree, tied, is_sparse):
    distances = random_distances(random, 14, tied)
    listed = rips_complex(distances, np.empty((14, 0)), degree + 1, max_scale=2)
    given = np.where(distances <= 2, distances, np.inf)
    if is_sparse:
        present = np.nonzero(given < np.inf)
        given = csr_array((given[present], present), given.shape)
    rips = Rips([], metric="precomputed")
    check_filtration(rips, given, *listed, [Lines([0], [1])], degree=degree)


@given(clouds_with_values(max_points=12, max_functions=1), degrees, st.sampled_from([None, 2.0]))
def test_degree_rips(cloud, degree, max_scale):
    points, values, lines = cloud
    counts = [0, 2, 3, 5]
    functions = columns(points.shape[1], values.shape[1])
    filtration = DegreeRips(counts, functions=functions, max_scale=max_scale)
    distances = distance_matrix(points)
    listed = degree_rips_complex(
        distances, values, counts, np.negative(counts), degree + 1, max_scale
    )
    basepoints = np.insert(lines.basepoints, 1, [-5, -4, -3, -2, -6, -3, -2.5, -1], axis=1)
    directions = np.insert(lines.directions, 1, [1, 2, 0, 0, 3, 1, 0, 0.5], axis=1)
    sample = np.hstack([points, values])
    check_filtration(filtration, sample, *listed, Lines(basepoints, directions), degree=degree)


@pytest.mark.parametrize(("kind", "max_functions"), [(Alpha, 2), (Delaunay, 1)])
@given(data=st.data(), degree=degrees, max_scale=st.sampled_from([None, 2.5]))
def test_alpha_and_delaunay(kind, max_functions, data, degree, max_scale):
    points, values, lines = data.draw(clouds_with_values(20, max_functions))
    points = points[:, :3]
    filtration = kind(columns(points.shape[1], values.shape[1]), max_scale=max_scale)
    sample = np.hstack([points, values])
    built = filtration.build(sample, degree + 1)
    listed = built.simplices, built.grades
    check_filtration(filtration, sample, *listed, with_late_lines(lines), degree=degree)


@given(generators, st.integers(0, 12), degrees, st.booleans(), st.booleans())
def test_graphs(random, n_nodes, degree, tied, cliques):
    graph = nx.gnp_random_graph(n_nodes, random.uniform(0.2, 0.8), int(random.integers(1000)))
    nx.set_node_attributes(graph, dict(enumerate(numbers(random, n_nodes, tied))), "value")
    for edge in graph.edges:
        graph.edges[edge]["weight"] = float(numbers(random, (), tied))
    filtration = Graph([Column("value"), EdgeAttribute()], cliques=cliques)
    built = filtration.build(graph, degree + 1)
    lines = with_late_lines(random_lines(random, 2))
    check_filtration(filtration, graph, built.simplices, built.grades, lines, degree=degree)


def cubes_of(shape):
    """Return a dict from each cube to its facets."""
    indices = np.arange(np.prod(shape)).reshape(shape)
    facets = {}
    for base in np.ndindex(*shape):
        for sizes in product((1, 2), repeat=len(shape)):
            cube = indices[tuple(slice(i, i + size) for i, size in zip(base, sizes, strict=True))]
            sides = [cube.take(i, axis) for axis in np.flatnonzero(np.array(cube.shape) == 2)
                     for i in (0, 1)]  # fmt: skip
            facets[tuple(cube.ravel().tolist())] = [tuple(x.ravel().tolist()) for x in sides]
    return facets


@pytest.mark.parametrize(
    ("shape", "degree"),
    [
        *product([(0,), (9,), (1, 1), (0, 3)], (0, 1)),
        *product([(9, 8), (6, 1, 7)], (0, 1, 2)),
        *product([(4, 5, 4)], (0, 1, 2)),
    ],
)
@given(random=generators, n_channels=st.integers(1, 2), tied=st.booleans(), masked=st.booleans())
def test_series_images_and_volumes(shape, degree, random, n_channels, tied, masked):
    image = numbers(random, (*shape, n_channels), tied)
    is_out = random.random(shape) < (0.1 if masked else 0)
    facets = cubes_of(shape)
    cubes = [cube for cube in facets if not is_out.ravel()[list(cube)].any()]
    grades = [image.reshape(-1, n_channels)[list(cube)].max(axis=0) for cube in cubes]
    sample = np.ma.masked_array(image, np.repeat(is_out[..., None], n_channels, axis=-1))
    lines = random_lines(random, n_channels, 2)
    listed = cubes, grades, lines
    check_filtration(Cubical(channel_axis=-1), sample, *listed, degree=degree, facets_of=facets.get)


@given(generators, st.integers(1, 3))
def test_images_of_rings_within_rings(random, n_levels):
    distances = np.abs(np.indices((13, 13)) - 6).max(axis=0)
    image = random.integers(0, n_levels + 1, 7)[distances].astype(float)
    image[tuple(random.integers(0, 13, (2, 3)))] = random.choice([0, 1, np.inf], 3)
    facets = cubes_of(image.shape)
    grades = [image.ravel()[list(cube)].max() for cube in facets]
    listed = list(facets), grades, [Lines([0], [1])]
    check_filtration(Cubical(), image, *listed, degree=1, facets_of=facets.get)


@pytest.mark.parametrize(
    ("degree", "n_points", "max_scale"), [(0, 8, 3), (1, 12, 1.2), (2, 12, 2.2), (2, 14, 3)]
)
def test_a_few_points_with_bars_that_overlap(degree, n_points, max_scale):
    distances = random_distances(np.random.default_rng(0), n_points, False).round(1)
    listed = rips_complex(distances, np.empty((n_points, 0)), degree + 1, max_scale)
    rips = Rips([], metric="precomputed", max_scale=max_scale)
    assert len(rips.cycles(distances, Lines([0], [1]), degree)) > 1
    check_filtration(rips, distances, *listed, [Lines([0], [1])], degree=degree)


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("tied", [False, True])
def test_listed_simplices_that_enter_in_any_order(degree, tied):
    listed = random_skeleton(np.random.default_rng(0), 7, degree + 1, 1, tied)
    explicit = MultiFiltration(*listed)
    assert len(explicit.cycles(Lines([0], [1]), degree)) > 1
    check(explicit.cycles, explicit.reduce(), *listed, [Lines([0], [1])], degree)


def test_four_triangles_on_an_edge_are_pushed_off_it_and_keep_their_boundary():
    ends = np.array(list(combinations(range(6), 2)), np.int32)
    stars = stars_of(edge_layer(np.zeros(len(ends)), ends), 6)

    def boundary(keys):
        triangles = [sorted([*ends[key // 6].tolist(), key % 6]) for key in keys.tolist()]
        counts = Counter(side for triangle in triangles for side in simplex_facets(triangle))
        return {side for side, count in counts.items() if count % 2}

    last_edge = len(ends) - 1
    keys = 6 * last_edge + np.arange(4)
    pushed = pushed_down(keys, ends, stars, blank_lune(6))
    assert pushed.max() // 6 < last_edge
    assert boundary(pushed) == boundary(keys)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("degree", "n_points", "max_scale"), [(1, 45, 0.9), (2, 22, 1.9)])
@pytest.mark.parametrize("decimals", [1, 9])
def test_many_holes_at_once_where_the_shortest_cycle_is_often_wrong(
    seed, degree, n_points, max_scale, decimals
):
    distances = random_distances(np.random.default_rng(seed), n_points, False).round(decimals)
    listed = rips_complex(distances, np.empty((n_points, 0)), degree + 1, max_scale)
    rips = Rips([], metric="precomputed", max_scale=max_scale)
    assert len(rips.cycles(distances, Lines([0], [1]), degree)) > 10
    check_filtration(rips, distances, *listed, [Lines([0], [1])], degree=degree)
