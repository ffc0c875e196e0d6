"""Meshes against gudhi, their checks, and their cycles."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from oracles import assert_matches_gudhi
from strategies import columns, fields, generators, numbers, random_lines

from skmorse import FiberedStatistics, plot
from skmorse.filtrations import Mesh
from skmorse.functions import Column, Eccentricity, Height
from skmorse.lines import Lines

ALONE = Lines([0], [1])
CORNERS = np.eye(4, 3)


def torus(n=12):
    """Return a torus that stands upright, with the radii 2 and 1."""
    u, v = np.indices((n, n)).reshape(2, -1)
    around, through = 2 * np.pi * u / n, 2 * np.pi * v / n
    radius = 2 + np.cos(through)
    vertices = np.column_stack([np.sin(through), radius * np.sin(around), radius * np.cos(around)])
    a, b, c, d = ((u + i) % n * n + (v + j) % n for i, j in [(0, 0), (1, 0), (1, 1), (0, 1)])
    return vertices, np.vstack([np.column_stack([a, b, c]), np.column_stack([a, c, d])])


@pytest.mark.filterwarnings("ignore:.*quadrilaterals")
@given(generators, st.integers(0, 9), st.sampled_from([3, 4]), st.integers(1, 3), fields)
def test_the_bars_are_gudhis(random, n_vertices, width, n_functions, field):
    table = numbers(random, (n_vertices, 3 + n_functions), tied=random.random() < 0.5)
    n_faces = random.integers(12) if n_vertices >= width else 0
    faces = [random.permutation(n_vertices)[:width] for _ in range(n_faces)]
    simplices = {(vertex,) for vertex in range(n_vertices)}
    for face in faces:
        for size in range(2, width + 1):
            simplices.update(combinations(sorted(face.tolist()), size))
    simplices = sorted(simplices, key=len)
    grades = [table[list(simplex), 3:].max(axis=0) for simplex in simplices]
    morse = Mesh(columns(3, n_functions)).reduce((table, np.reshape(faces, (-1, width))), 2, field)
    assert_matches_gudhi(morse, simplices, grades, random_lines(random, n_functions), 3)


def test_a_torus_has_the_bars_of_its_four_critical_points():
    morse = Mesh(Height([0, 0, 1])).reduce(torus(), max_degree=2)
    bars = [np.round(own, 9).tolist() for (own,) in morse.diagrams(ALONE, [0, 1, 2])]
    assert bars == [[[-3, np.inf]], [[-1, np.inf], [1, np.inf]], [[3, np.inf]]]


def test_the_box_covers_the_whole_first_function():
    estimator = FiberedStatistics(Mesh([Height([0, 0, 1]), Eccentricity()])).fit([torus()])
    assert estimator.parameter_names_ == ("Height", "Eccentricity")
    assert estimator.box_[0, 0] == -3
    assert estimator.box_[1, 0] >= 3


def test_every_form_of_a_mesh_gives_the_same_row():
    vertices, faces = torus(5)
    frame = pd.DataFrame(vertices, columns=list("xyz"))
    X = [
        (vertices, faces),
        [vertices.tolist(), faces.tolist()],
        (frame, pd.DataFrame(faces[::-1, ::-1])),
        (vertices, np.vstack([faces, faces]).astype(float)),
        SimpleNamespace(vertices=vertices, faces=faces.astype(np.uint8)),
    ]
    rows = FiberedStatistics(Mesh()).fit_transform(X)
    assert rows.any()
    assert (rows == rows[0]).all()


def test_a_mesh_of_trimesh():
    sphere = pytest.importorskip("trimesh").creation.icosphere(2, radius=50)
    (bars,) = Mesh(Height([0, 0, 1])).reduce(sphere, max_degree=2).diagrams(ALONE, 2)
    np.testing.assert_allclose(bars, [[50, np.inf]])


def test_a_column_is_no_coordinate():
    frame = pd.DataFrame(CORNERS, columns=list("xyz")).assign(charge=[0, 9, 0, 1])
    built = Mesh([Column("charge"), Eccentricity()]).build((frame, [[0, 1, 2]]))
    np.testing.assert_array_equal(built.grades[:4, 1], Eccentricity()(CORNERS))
    assert built.grades[-1, 0] == 9


@pytest.mark.parametrize(
    ("mesh", "message"),
    [
        ((CORNERS, [[0, 1, 2], [0, 1, 4]]), r"Face 1 of X\[1\], \(0, 1, 4\), .* out of range"),
        ((CORNERS, [[0, 1, -1]]), r"Face 0 of X\[1\].* out of range"),
        ((CORNERS, [[1, 2, 3], [2, 3, 4]]), "pass faces - 1"),
        ((CORNERS, [[0, 1, 2], [3, 1, 3]]), r"Face 1 of X\[1\].* a vertex twice"),
        ((CORNERS, [[0, 1]]), r"faces of X\[1\] have shape \(1, 2\)"),
        ((CORNERS, [[0, 1, 2], [0, 1, 2, 3]]), r"faces of X\[1\] must be a rectangular"),
        ((CORNERS, [[0, 1, np.nan]]), r"faces of X\[1\] has NaN"),
        (([[0, 1, 2]], CORNERS / 2), "no integers. Vertices come first"),
        ((CORNERS * np.nan, [[0, 1, 2]]), r"X\[1\] has NaN"),
        (CORNERS, r"X\[1\] is no mesh"),
    ],
)
def test_a_bad_mesh_is_named(mesh, message):
    with pytest.raises((TypeError, ValueError), match=message):
        FiberedStatistics(Mesh()).fit([(CORNERS, [[0, 1, 2]]), mesh])


def test_one_mesh_is_no_x():
    with pytest.raises(ValueError, match=r"one mesh.*\[X\]"):
        FiberedStatistics(Mesh()).fit(torus())


@pytest.mark.filterwarnings("error")
def test_quadrilaterals_are_doubted_and_tetrahedra_are_not():
    vertices = np.random.default_rng(0).random((6, 3))
    Mesh().reduce((vertices, [[0, 1, 2, 3], [1, 2, 3, 4]]))
    with pytest.warns(UserWarning, match="quadrilaterals"):
        Mesh().reduce((vertices, [[0, 1, 2, 3], [2, 3, 4, 5]]))


@pytest.mark.parametrize("projection", [None, "3d"])
def test_a_loop_runs_along_edges_and_is_drawn_on_the_surface(projection):
    vertices, faces = mesh = torus()
    filtration = Mesh(Height([0, 0, 1]))
    edges = {frozenset(edge) for face in faces.tolist() for edge in combinations(face, 2)}
    lower, upper = filtration.cycles(mesh, ALONE)
    assert {frozenset(edge) for edge in [*lower.tolist(), *upper.tolist()]} <= edges
    assert vertices[lower, 2].max() == pytest.approx(-1)

    ax = pyplot.figure().add_subplot(projection=projection)
    plot.cycles(filtration, mesh, ALONE, bars=[0, 1], ax=ax).figure.canvas.draw()
    assert [len(drawn.get_paths()) for drawn in ax.collections] == [288, len(lower), len(upper)]
    ax = plot.critical_cells(filtration.reduce(mesh), mesh, ALONE)
    assert len(ax.collections[0].get_paths()) == 288
    pyplot.close("all")
