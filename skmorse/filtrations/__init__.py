"""Ways to turn a point cloud with functions into a one-critical multifiltration.

Parameter 0 is the scale, which is a diameter in every filtration; then comes one parameter for each
function. A simplex takes the largest value of each function on its vertices.
"""

from skmorse.filtrations._alpha import Alpha
from skmorse.filtrations._delaunay import Delaunay
from skmorse.filtrations._rips import Rips

__all__ = ["Alpha", "Delaunay", "Rips"]
