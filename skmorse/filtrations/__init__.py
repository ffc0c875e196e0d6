"""Ways in which a sample grows. Pass one to an estimator as ``filtration=``.

For a cloud, parameter 0 is the scale, which is a diameter in every filtration; then comes one
parameter for each function. Images, graphs and meshes have no scale: their parameters are their
functions. For a filtration of your own, derive from `Filtration`.
"""

from skmorse.filtrations._alpha import Alpha
from skmorse.filtrations._base import Filtration
from skmorse.filtrations._cubical import Cubical
from skmorse.filtrations._degree_rips import DegreeRips
from skmorse.filtrations._delaunay import Delaunay
from skmorse.filtrations._graph import Graph
from skmorse.filtrations._mesh import Mesh
from skmorse.filtrations._rips import Rips

__all__ = ["Alpha", "Cubical", "DegreeRips", "Delaunay", "Filtration", "Graph", "Mesh", "Rips"]
