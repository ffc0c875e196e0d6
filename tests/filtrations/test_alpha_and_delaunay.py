import gudhi
import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from splits import assert_any_split_gives
from strategies import columns, fields, generators, numbers, random_lines

from skmorse import MultiFiltration
from skmorse.filtrations import Alpha, Delaunay
from skmorse.functions import DTM, Column, Eccentricity
from skmorse.lines import Lines

KINDS = ["uniform", "lattice", "tenths", "sphere", "collinear", "flat", "flat start"]


def points_of_kind(kind, random, n_points, dimension):
    shape = (n_points, dimension)
    side = max(3, int(1.2 * n_points ** (1 / dimension)))
    lattice = random.integers(0, side, shape).astype(float)
    normal = random.normal(size=shape)
    if kind == "flat start":
        lattice[: n_points // 2, 1:] = lattice[: 3 * n_points // 4, 2:] = 0
    if kind == "flat":
        lattice[:, -1] = lattice[:, :-1].sum(axis=1)
    return {
        "uniform": 3 * random.random(shape),
        "tenths": 0.1 * lattice,
        "sphere": normal / np.linalg.norm(normal, axis=1, keepdims=True),
        "collinear": random.random((n_points, 1)) * random.random(dimension)
        + random.random(dimension),
    }.get(kind, lattice)


def alpha_barcodes(points, n_degrees):
    tree = gudhi.AlphaComplex(points=points, precision="exact").create_simplex_tree()
    return [2 * np.sqrt(bars) for bars in oracles.tree_diagrams(tree, n_degrees)]


def long_bars(bars):
    return bars[bars[:, 1] - bars[:, 0] > 1e-9]


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=20)
@given(generators, st.integers(0, 8), st.integers(1, 3), st.booleans(), fields, st.booleans())
def test_delaunay_equals_the_sublevel_cech_complex(kind, random, n, dimension, tied, field, cut):
    points = points_of_kind(kind, random, n, dimension)
    values = numbers(random, (n, 1), tied)
    if kind == "flat start":
        values.sort(axis=0)
    slices = Lines(np.column_stack([np.zeros(n), values]), [1, 0])
    max_scale = 1.7 if cut else np.inf
    cloud = np.hstack([points, values])
    delaunay = Delaunay(Column(dimension), max_scale=max_scale)
    cech = oracles.cech_complex(points, values, dimension + 1, max_scale)
    built = delaunay.build(cloud, dimension + 1)
    MultiFiltration(built.simplices, built.grades)  # it passes the checks on users' filtrations
    for lines in (random_lines(random, 2), slices):
        oracles.assert_matches_gudhi(built.reduce(field=field), *cech, lines, dimension + 1, 1e-9)
        oracles.assert_matches_gudhi(delaunay.reduce(cloud, 1, field), *cech, lines, 2, 1e-9)


@pytest.mark.parametrize("order", ["random", "axis", "dense first"])
@pytest.mark.parametrize(
    ("kind", "n_points", "dimension"),
    [("uniform", 2000, 2), ("uniform", 1000, 3), ("uniform", 1000, 1)]
    + [(kind, 1200 // dimension**2, dimension) for kind in KINDS[1:] for dimension in (2, 3)],
)
def test_a_delaunay_slice_is_the_alpha_barcode_of_its_sublevel_set(
    kind, n_points, dimension, order
):
    random = np.random.default_rng(n_points)
    points = points_of_kind(kind, random, n_points, dimension)
    choices = {
        "random": random.random(n_points),
        "axis": points[:, 0],
        "dense first": DTM()(points),
    }
    values = choices[order]
    morse = Delaunay(Column(-1)).reduce(np.column_stack([points, values]), dimension - 1)
    for level in np.quantile(values, [0.3, 1]):
        for degree, expected in enumerate(alpha_barcodes(points[values <= level], dimension)):
            (ours,) = morse.diagrams(Lines([0, level], [1, 0]), degree)
            oracles.assert_same_diagrams([long_bars(ours)], [long_bars(expected)], 1e-8)


@pytest.mark.parametrize("filtration", [Alpha([]), Delaunay([])])
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (2.0**-400, 0), (2.0**400, 0), (1, 2.0**40)])
def test_ordinary_persistence_at_any_magnitude(filtration, scale, shift):
    points = np.random.default_rng(0).integers(0, 1000, (60, 3)).astype(float)
    morse = filtration.reduce(points * scale + shift, 2)
    ours = [morse.diagrams(Lines([0], [scale]), degree)[0] for degree in range(3)]
    oracles.assert_same_diagrams(ours, alpha_barcodes(points, 3), 1e-2 if shift else 1e-8)


@pytest.mark.parametrize("filtration_type", [Alpha, Delaunay])
@given(generators, st.integers(1, 3), st.integers(0, 2), st.integers(0, 2), fields, st.booleans())
def test_any_split_gives_the_same_complexes(
    filtration_type, random, dimension, n_functions, max_degree, field, cut
):
    if filtration_type is Delaunay:
        n_functions = min(n_functions, 1)
    X = []
    for n_points in random.choice([0, 1, 2, 3, 8, 20], 6):
        points = points_of_kind(random.choice(KINDS), random, n_points, dimension)
        values = numbers(random, (n_points, n_functions), tied=random.random() < 0.5)
        X.append(np.hstack([points, values]))
    filtration = filtration_type(columns(dimension, n_functions), max_scale=1.2 if cut else None)
    alone = [filtration.reduce(cloud, max_degree, field) for cloud in X]
    assert_any_split_gives(alone, filtration, X, random)


@pytest.mark.parametrize("filtration_type", [Alpha, Delaunay])
def test_points_at_one_place_hang_from_the_lowest(filtration_type):
    filtration = filtration_type(Column(2))
    cloud = [[1, 1, 5], [1, 1, 3], [1, 1, 4]]
    assert filtration.build(cloud).simplices == [(0,), (1,), (2,), (0, 1), (1, 2)]
    assert filtration.build(cloud, 0).simplices == [(0,), (1,), (2,)]
    assert filtration.reduce(cloud).cells == ((1,),)


def test_delaunay_points_to_other_filtrations():
    with pytest.raises(ValueError, match="one function, not 2. Rips and Alpha"):
        Delaunay([DTM(), Eccentricity()]).reduce(np.eye(3))
    with pytest.raises(ValueError, match="4 coordinates.*Rips or Alpha"):
        Delaunay().build(np.eye(4))


@given(generators, st.integers(1, 25), st.integers(1, 3), st.integers(0, 3), st.booleans())
def test_alpha_is_gudhis_complex_with_diameters(random, n_points, dimension, n_functions, cut):
    points = random.random((n_points, dimension))
    values = random.random((n_points, n_functions))
    max_scale = 0.5 if cut else np.inf
    alpha = Alpha(columns(dimension, n_functions), max_scale=max_scale)
    built = alpha.build(np.hstack([points, values]), 3)
    tree = gudhi.AlphaComplex(points=points).create_simplex_tree()
    expected = {
        tuple(simplex): [2 * np.sqrt(square), *values[simplex].max(axis=0)]
        for simplex, square in tree.get_simplices()
        if 2 * np.sqrt(square) <= max_scale
    }
    assert set(built.simplices) == set(expected)
    np.testing.assert_allclose(built.grades, [expected[x] for x in built.simplices], rtol=1e-5)
    morse = alpha.reduce(np.hstack([points, values]), 2)
    lines = random_lines(random, n_functions + 1)
    oracles.assert_matches_gudhi(morse, built.simplices, built.grades, lines, 3)


@given(generators, st.sampled_from(KINDS), st.integers(1, 10), st.integers(2, 3), st.integers(1, 3))
def test_in_alpha_a_place_is_there_once_any_point_at_it_is(random, kind, n, dimension, n_functions):
    places = np.unique(points_of_kind(kind, random, n, dimension), axis=0)
    place_of = np.append(np.arange(len(places)), random.integers(len(places), size=5))
    values = numbers(random, (len(place_of), n_functions), tied=True)
    alpha = Alpha(columns(dimension, n_functions))
    cloud = np.hstack([places[place_of], values])
    built = alpha.build(cloud, 3)
    plain = Alpha([]).build(places, 3)
    MultiFiltration(built.simplices, built.grades)
    np.testing.assert_array_equal(built.grades[: len(values), 1:], values)
    level = numbers(random, n_functions, tied=True) + 1
    present = set(place_of[(values <= level).all(axis=1)].tolist())
    kept = [i for i, simplex in enumerate(plain.simplices) if present.issuperset(simplex)]
    simplices = [plain.simplices[i] for i in kept]
    line = Lines([0, *level], np.eye(len(level) + 1)[0])
    expected = oracles.gudhi_diagrams(simplices, plain.grades[kept], Lines([0], [1]), 3)
    morse = alpha.reduce(cloud, 2)
    # A flat cloud is projected onto axes that its duplicates have a say in, which rounds otherwise.
    for degree in range(3):
        oracles.assert_same_diagrams(morse.diagrams(line, degree), expected[degree], 1e-12)


def test_alpha_refuses_a_triangulation_that_cannot_fit():
    with pytest.raises(ValueError, match="in 12 dimensions.*GiB.*use Rips"):
        Alpha().reduce(np.random.default_rng(0).random((500, 12)))


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-9), (np.float32, 1e-4)])
@pytest.mark.parametrize("dimension", [3, 5, 40])
@pytest.mark.parametrize("offset", [0, 7])
def test_alpha_triangulates_a_flat_cloud_in_its_flat(dimension, offset, dtype, tolerance):
    random = np.random.default_rng(0)
    plane = random.random((200, 3))
    plane[-1, :2] = plane[0, :2]
    rotation = np.linalg.qr(random.normal(size=(dimension, 2)))[0].T
    rotated = np.column_stack(
        [plane[:, :1] * rotation[0] + plane[:, 1:2] * rotation[1] + offset, plane[:, 2]]
    )
    ours, theirs = (Alpha(Column(-1)).build(cloud, 5) for cloud in (rotated.astype(dtype), plane))
    assert ours.simplices == theirs.simplices
    is_small = theirs.grades[:, 0] < 1  # slivers on the hull magnify any rounding
    np.testing.assert_allclose(ours.grades[is_small], theirs.grades[is_small], atol=tolerance)


@pytest.mark.parametrize(
    "change", [lambda x: x * [1, 1, 1e-9], lambda x: x + np.array([0, 0, 2.0**50])]
)
def test_a_thin_or_distant_cloud_is_not_flat(change):
    points = np.random.default_rng(0).integers(0, 9, (30, 3)).astype(float)
    assert max(map(len, Alpha([]).build(change(points), 3).simplices)) == 4
