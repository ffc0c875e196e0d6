"""What the plain features of clouds share: their types, and how far they reach."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from skmorse._estimators.subsets import Groups, groups_among
from skmorse._reading.clouds.types import doubt_absent
from skmorse._support.kernel import Flags
from skmorse.filtrations import Rips
from skmorse.filtrations._cloud import Cloud
from skmorse.filtrations._clouds import CloudFiltration
from skmorse.plain._base import Plain

Counts = dict[Hashable, int]
"""The number of points of each type in a sample."""

_SPACINGS = 4  # that a crystal counts as reaching, in mean distances between its atoms


class PlainOnClouds(Plain):
    _filtration_class = CloudFiltration
    _filtration_names = "Rips, DegreeRips, Alpha or Delaunay"
    among: Any

    def _learn_types(self, counts: list[Counts]) -> None:
        """Set `types_`, and the types that each of those gathers."""
        groups: Groups = groups_among(self.among, counts)
        seen = {name for of_sample in counts for name in of_sample}
        if groups and not seen:
            raise ValueError(
                f"among={self.among!r:.80} names types, but the samples have none. Name the column "
                "that has them with the filtration's types=."
            )
        doubt_absent((name for names in groups.values() for name in names), seen)
        self.types_ = list(groups)
        self._groups = list(groups.values())

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {"filtration": Rips}


def count_types(cloud: Cloud) -> Counts:
    return {} if cloud.types is None else cloud.types.counts()


def reach_of(filtration: CloudFiltration, cloud: Cloud) -> float:
    """Return about the largest distance in a cloud, or a few times the spacing of a crystal."""
    n_points = len(cloud.columns)
    if n_points == 0:
        return 0.0
    if cloud.crystal is not None:
        sides = np.linalg.svd(cloud.crystal.vectors, compute_uv=False)
        spacing = np.exp((np.log(sides).sum() - np.log(n_points)) / len(sides))
        return float(_SPACINGS * spacing)
    space = filtration._space(cloud)
    if space.is_euclidean:
        return 2 * float(np.linalg.norm(space.places - space.places.mean(axis=0), axis=1).max())
    return max(float(block.max(where=np.isfinite(block), initial=0)) for _, block in space.blocks())


def typical(reaches: list[float], quantile: float) -> float:
    """Return a quantile of those that are not 0, or 1 if all are."""
    return float(np.quantile([reach for reach in reaches if reach > 0] or [1.0], quantile))


def members_of(cloud: Cloud, groups: list[list[Hashable]]) -> list[Flags]:
    """Return which points are in each group of types. Without groups, all are in one."""
    if not groups:
        return [np.ones(len(cloud.columns), bool)]
    if cloud.types is None:
        raise ValueError("It has no types, but the training samples had.")
    return [cloud.types.among(names) for names in groups]
