"""A column of a graph's nodes as their neighbours have it, for the recipe of graphs."""

import numpy as np

from skmorse._support.kernel import Floats, Ints
from skmorse._support.stored import public
from skmorse.functions._base import Column


@public("skmorse.recipes", hidden=True)
class NeighbourMean(Column):
    """The mean of a column over each node's neighbours. A node without any has its own value."""

    def _name(self, column: str) -> str:
        return f"neighbours' {super()._name(column)}"

    def _of_column(self, values: Floats, edges: Ints) -> Floats:
        nodes, neighbours = np.concatenate([edges, edges[:, ::-1]]).T
        order = values[neighbours].argsort()  # so that rounding does not go by the nodes' order
        sums = np.bincount(nodes[order], values[neighbours[order]], len(values))
        if not np.isfinite(sums).all():
            raise ValueError(f"The sums of the column {self.key!r} overflow. Scale it down.")
        degrees = np.bincount(nodes, minlength=len(values))
        return np.where(degrees > 0, sums / np.maximum(degrees, 1), values)

    @property
    def _has_gradient(self) -> bool:
        return False
