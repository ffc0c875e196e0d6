"""Functions on the points of a cloud, the pixels of an image, or the nodes or edges of a graph.

Each adds one parameter to a filtration, and low values enter first. Any callable that returns a
value for each point, pixel or node serves as a function too. Those here that are computed from
coordinates can be called in the same way; within a filtration they measure with its metric.
"""

from skmorse.functions._base import Column
from skmorse.functions._clouds import DTM, Codensity, Eccentricity, Height
from skmorse.functions._graphs import Degree, EdgeAttribute, FormanCurvature, HeatKernel
from skmorse.functions._images import Smoothed
from skmorse.functions._types import DistanceTo

__all__ = [
    "DTM",
    "Codensity",
    "Column",
    "Degree",
    "DistanceTo",
    "Eccentricity",
    "EdgeAttribute",
    "FormanCurvature",
    "HeatKernel",
    "Height",
    "Smoothed",
]
