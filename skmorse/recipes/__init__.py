"""The features to start from, for each kind of data.

A recipe returns a list of (name, transformer), the *views*. It is the ``features`` of
`FiberedClassifier` or `FiberedRegressor`, and goes into a ``FeatureUnion`` as well. Each
topological view has the option ``lines``, which a search names ``features__<view>__lines``.

What a recipe holds may improve from release to release. A fitted model keeps its own views.
"""

# The classes are private. They are imported because pickles name them here.
from skmorse.filtrations._points import AllBut as _AllBut  # noqa: F401
from skmorse.functions._elements import LogAtomicNumber as _LogAtomicNumber  # noqa: F401
from skmorse.functions._neighbours import NeighbourMean as _NeighbourMean  # noqa: F401
from skmorse.recipes._graphs import graphs
from skmorse.recipes._grids import images, series
from skmorse.recipes._parts import BettiCurves as _BettiCurves  # noqa: F401
from skmorse.recipes._parts import CheckedCubical as _CheckedCubical  # noqa: F401
from skmorse.recipes._parts import SmoothedInPlane as _SmoothedInPlane  # noqa: F401
from skmorse.recipes._parts import StatisticsAndQuantiles as _StatisticsAndQuantiles  # noqa: F401
from skmorse.recipes._points import clouds, crystals, molecules, tissue
from skmorse.recipes._view import View as _View  # noqa: F401

__all__ = ["clouds", "crystals", "graphs", "images", "molecules", "series", "tissue"]
