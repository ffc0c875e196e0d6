"""Lines in the parameter space: explicit ones, and families that an estimator lays out."""

from skmorse.lines._families import LineGrid, ParallelLines, RandomLines, RepresentativeLines
from skmorse.lines._lines import Lines

__all__ = ["LineGrid", "Lines", "ParallelLines", "RandomLines", "RepresentativeLines"]
