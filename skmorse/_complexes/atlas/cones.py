"""Relatively open polyhedral cones with integer rays, and their exact division by hyperplanes."""

import math
from typing import NamedTuple


class Cone(NamedTuple):
    """All sums of positive multiples of the extreme `rays`.

    Bit k of `walls[i]` says that ray i lies on the k-th of the `n_walls` bounding hyperplanes.
    """

    rays: list[tuple[int, ...]]
    walls: list[int]
    n_walls: int
    dimension: int


def divide(cone: Cone, heights: list[int]) -> dict[int, Cone]:
    """Return the non-empty parts of a cone by the sign of a linear form, given on its rays.

    This is one step of the double description method. It answers what a linear program would,
    whether a part is empty, but without rounding, which thin parts would not survive.
    """
    highest, lowest = max(heights), min(heights)
    if lowest >= 0:
        return {1 if highest > 0 else 0: cone}
    if highest <= 0:
        return {-1: cone}
    above = [i for i, height in enumerate(heights) if height > 0]
    below = [i for i, height in enumerate(heights) if height < 0]

    # The part of sign 0 has the rays on the hyperplane, and one for each edge that crosses it.
    on_hyperplane = [i for i, height in enumerate(heights) if height == 0]
    new_wall = 1 << cone.n_walls
    rays = [cone.rays[i] for i in on_hyperplane]
    walls = [cone.walls[i] | new_wall for i in on_hyperplane]
    for i in above:
        for j in below:
            shared = cone.walls[i] & cone.walls[j]
            if shared.bit_count() >= cone.dimension - 2 and _is_edge(shared, cone.walls):
                rays.append(_crossing(cone.rays[i], heights[i], cone.rays[j], heights[j]))
                walls.append(shared | new_wall)

    parts = {0: Cone(rays, walls, cone.n_walls + 1, cone.dimension - 1)}
    for sign, side in ((1, above), (-1, below)):
        parts[sign] = Cone(
            [cone.rays[i] for i in side] + rays,
            [cone.walls[i] for i in side] + walls,
            cone.n_walls + 1,
            cone.dimension,
        )
    return parts


def _is_edge(shared: int, walls: list[int]) -> bool:
    """Two rays span an edge if no third lies on all the walls that they share."""
    on_all = [of_ray for of_ray in walls if (of_ray & shared) == shared]
    return len(on_all) == 2


def _crossing(
    a: tuple[int, ...], height_of_a: int, b: tuple[int, ...], height_of_b: int
) -> tuple[int, ...]:
    """Return the ray of height 0 between the ray a, which is above that, and b, which is below."""
    ray = [height_of_a * y - height_of_b * x for x, y in zip(a, b, strict=True)]
    divisor = math.gcd(*ray)
    return tuple([x // divisor for x in ray])
