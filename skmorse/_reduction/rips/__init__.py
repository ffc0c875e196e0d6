"""The Morse complex of a function-Rips filtration, found without listing its simplices.

Vertices are numbered in the lexicographic order of their function values, or *heights*, and edges
by length. A simplex belongs to its last edge `ab`, and its other vertices lie in the *lune* of that
edge: the vertices joined to both `a` and `b` by earlier edges. The gradient adds to a simplex a
lune vertex that is joined to all of it and not above it, so a pair has one grade. For an edge that
is the first such vertex, its *apex*. For a larger simplex it must come before the simplex's own
lune vertices: by number in `descent`, and for H1 alone in the order in which the lune is
covered from the apex, which leaves far fewer triangles critical.
"""
