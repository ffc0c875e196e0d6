"""Relatively open polyhedral cones with integer rays, and their exact division by hyperplanes."""

import math
from typing import NamedTuple


class Cone(NamedTuple):
    """A cone that consists of all sums of positive multiples of its extreme rays.

    A *wall* is one of the hyperplanes that bound it.
    """

    rays: list[tuple[int, ...]]  # the extreme rays, as integer vectors
    walls: list[int]  # for each ray, a bit mask of the walls that it lies on
    n_walls: int  # the number of bits that are in use
    dimension: int  # that of the space which the rays span


def divide(cone: Cone, form_values: list[int]) -> dict[int, Cone]:
    """Split a cone by the sign of a linear form. Return the non-empty pieces by their signs.

    `form_values` are the form's values on the rays. This is one step of the double description
    method. A linear program could also tell whether a piece is empty, but its rounding would lose
    thin ones.
    """
    highest, lowest = max(form_values), min(form_values)
    if lowest >= 0:
        return {1 if highest > 0 else 0: cone}
    if highest <= 0:
        return {-1: cone}
    above = [i for i, form_value in enumerate(form_values) if form_value > 0]
    below = [i for i, form_value in enumerate(form_values) if form_value < 0]

    # The piece of sign 0 has the rays on the hyperplane, and one for each edge that crosses it.
    on_hyperplane = [i for i, form_value in enumerate(form_values) if form_value == 0]
    new_wall = 1 << cone.n_walls
    rays = [cone.rays[i] for i in on_hyperplane]
    walls = [cone.walls[i] | new_wall for i in on_hyperplane]
    for i in above:
        for j in below:
            shared = cone.walls[i] & cone.walls[j]
            if shared.bit_count() >= cone.dimension - 2 and _is_edge(shared, cone.walls):
                rays.append(_crossing(cone.rays[i], form_values[i], cone.rays[j], form_values[j]))
                walls.append(shared | new_wall)

    pieces = {0: Cone(rays, walls, cone.n_walls + 1, cone.dimension - 1)}
    for sign, side in ((1, above), (-1, below)):
        pieces[sign] = Cone(
            [cone.rays[i] for i in side] + rays,
            [cone.walls[i] for i in side] + walls,
            cone.n_walls + 1,
            cone.dimension,
        )
    return pieces


def _is_edge(shared: int, walls: list[int]) -> bool:
    """Return whether two rays span an edge: no third ray lies on all their `shared` walls."""
    on_all = [of_ray for of_ray in walls if (of_ray & shared) == shared]
    return len(on_all) == 2


def _crossing(
    a: tuple[int, ...], value_at_a: int, b: tuple[int, ...], value_at_b: int
) -> tuple[int, ...]:
    """Return the ray between a and b on which a form is 0. It is positive at a, negative at b."""
    ray = [value_at_a * y - value_at_b * x for x, y in zip(a, b, strict=True)]
    divisor = math.gcd(*ray)
    return tuple([x // divisor for x in ray])
