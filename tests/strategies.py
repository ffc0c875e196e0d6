"""Small random inputs, rich in ties, duplicates and emptiness."""

from itertools import combinations

import numpy as np
from hypothesis import strategies as st

from skmorse.functions import Column
from skmorse.lines import Lines

generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)
fields = st.sampled_from([2, 2, 3, 7])


def numbers(random, shape, tied):
    return random.integers(0, 4, shape).astype(float) if tied else 3 * random.random(shape)


def columns(dimension, n_functions):
    return [Column(dimension + i) for i in range(n_functions)]


def random_lines(random, n_parameters, n_lines=8, slices=True):
    """Return lines of which half are on the integer lattice, and so meet tied grades exactly."""
    shape = (n_lines // 2, n_parameters)
    directions = random.integers(0 if slices else 1, 4, shape)
    directions[~directions.any(axis=1), 0] = 1
    return Lines(
        np.vstack([random.integers(-1, 5, shape), random.uniform(-1, 3, shape)]),
        np.vstack([directions, random.uniform(0.1, 2, shape)]),
    )


@st.composite
def clouds_with_values(draw, max_points=14, max_functions=3):
    """Return points, function values and lines."""
    random, n_points = draw(generators), draw(st.integers(0, max_points))
    points = numbers(random, (n_points, draw(st.integers(1, 4))), draw(st.booleans()))
    if draw(st.booleans()):  # on a sphere, for homology in higher degrees
        points = 1.5 * (points - 1.4) / np.linalg.norm(points - 1.4, axis=1, keepdims=True)
    values = numbers(random, (n_points, draw(st.integers(0, max_functions))), draw(st.booleans()))
    return points, values, random_lines(random, values.shape[1] + 1)


@st.composite
def filtrations(draw, min_parameters=1, max_parameters=4, max_vertices=7, tied=None):
    """Return the simplices and grades of any small one-critical filtration."""
    random, n_vertices = draw(generators), draw(st.integers(0, max_vertices))
    n_parameters = draw(st.integers(min_parameters, max_parameters))
    tied = draw(st.booleans()) if tied is None else tied
    grades = {}
    for size in range(1, 5):
        for simplex in combinations(range(n_vertices), size):
            faces = [face for face in combinations(simplex, size - 1) if face]
            if all(face in grades for face in faces) and (size == 1 or random.random() < 0.8):
                own = numbers(random, n_parameters, tied) * (size == 1 or random.random() < 0.5)
                grades[simplex] = np.max([own, *(grades[face] for face in faces)], axis=0)
    return list(grades), np.reshape(list(grades.values()), (len(grades), n_parameters))


def random_skeleton(random, n_vertices, max_dimension, n_parameters, tied):
    """Return all simplices up to a dimension, and grades under which they have many bars."""
    grades = {}
    for size in range(1, max_dimension + 2):
        for simplex in combinations(range(n_vertices), size):
            faces = [grades[face] for face in combinations(simplex, size - 1) if face]
            own = size + numbers(random, n_parameters, tied) - 1
            grades[simplex] = np.max([own, *faces], axis=0)
    return list(grades), np.array(list(grades.values()))


def noisy_circle(n_points, seed=0):
    random = np.random.default_rng(seed)
    angles = random.uniform(0, 2 * np.pi, n_points)
    return np.column_stack([np.cos(angles), np.sin(angles)]) + random.normal(0, 0.15, (n_points, 2))
