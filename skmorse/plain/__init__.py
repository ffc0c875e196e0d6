"""Features without topology, to put beside the others and to beat.

Each reads its samples as its filtration does, with the same coordinates, types, cell or channels.
"""

from skmorse.plain._nearest import NearestDistances
from skmorse.plain._pairs import PairDistances
from skmorse.plain._raw import RawValues

__all__ = ["NearestDistances", "PairDistances", "RawValues"]
