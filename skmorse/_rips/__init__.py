"""The Morse complex of a function-Rips filtration, found without listing its simplices.

Vertices are numbered in the lexicographic order of their function values, or *heights*, and edges
by length. A simplex belongs to its last edge `ab`, and its other vertices lie in the *lune* of that
edge: the vertices joined to both `a` and `b` by earlier edges. The gradient adds to a simplex the
first lune vertex that is joined to all of it and not above it, if that vertex comes before the
simplex's own lune vertices. The two simplices of a pair have the same grade.
"""
