"""Functions of the types of the points."""

from collections.abc import Hashable
from typing import Any

from skmorse._reading.clouds.types import check_types
from skmorse._support.stored import public
from skmorse.functions._base import BuiltIn


@public("skmorse.functions")
class DistanceTo(BuiltIn):
    """The distance from each point to the nearest other point of a type.

    It sees all points of a sample, also those that the filtration's ``only`` keeps out. In a
    crystal it sees their copies too. A point that has no such neighbour never enters, so where a
    sample has none of the type, nothing does. The filtration must have ``types``.

    Parameters
    ----------
    type : a type, or list of types
        Of a list, the nearest point of any counts.
    descending : bool, default=False
        Whether far points enter first. The parameter is then the negated distance.

    See Also
    --------
    skmorse.ByType : This function for each two types, under "neighbours".
    skmorse.plain.NearestDistances : The same distances, without topology.

    Examples
    --------
    >>> import pandas as pd
    >>> from skmorse.filtrations import Rips
    >>> from skmorse.functions import DistanceTo
    >>> cells = pd.DataFrame({"x": [0, 1, 5], "kind": ["tumour", "T cell", "T cell"]})
    >>> rips = Rips(DistanceTo("tumour"), types="kind", only="T cell")
    >>> built = rips.build(cells)
    >>> built.simplices, built.grades.tolist()
    ([(1,), (2,), (1, 2)], [[0.0, 1.0], [0.0, 5.0], [4.0, 5.0]])
    """

    def __init__(self, type: Any, descending: bool = False) -> None:
        self.type = type
        self.descending = descending

    @property
    def _targets(self) -> list[Hashable]:
        return check_types(self.type, "The type of DistanceTo")

    def _name(self, column: str) -> str:
        return f"distance to {' or '.join(map(str, self._targets))}"
