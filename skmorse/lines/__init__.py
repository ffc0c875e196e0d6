"""Paths through the parameters, along which bars are found. Pass them as ``lines=``.

A family is a rule that an estimator uses to spread lines over its box, the range of each parameter.
`Lines` are given one by one.
"""

from skmorse.lines._families import LineGrid, ParallelLines, RandomLines, RepresentativeLines
from skmorse.lines._lines import Lines

__all__ = ["LineGrid", "Lines", "ParallelLines", "RandomLines", "RepresentativeLines"]
