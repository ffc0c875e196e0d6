"""Functions on the points of a cloud. Each adds one parameter to a filtration.

Low values enter first. Any callable ``f(points) -> (n_points,)`` serves as a function too, and
those here that are computed from coordinates can be called in the same way. Within a filtration
they measure with its metric.
"""

from skmorse.functions._base import Column
from skmorse.functions._clouds import DTM, Codensity, Eccentricity, Height

__all__ = ["DTM", "Codensity", "Column", "Eccentricity", "Height"]
