"""Pictures of complexes and features. Each function takes ``ax``, returns it, and never shows."""

from skmorse.plot._cells import critical_cells
from skmorse.plot._cycles import cycles
from skmorse.plot._explore import explore
from skmorse.plot._feature import feature
from skmorse.plot._fiber import diagram
from skmorse.plot._importances import feature_importances
from skmorse.plot._plane import betti_numbers, parameter_plane
from skmorse.plot._rows import image, landscape

__all__ = [
    "betti_numbers",
    "critical_cells",
    "cycles",
    "diagram",
    "explore",
    "feature",
    "feature_importances",
    "image",
    "landscape",
    "parameter_plane",
]
