"""The Morse complex of a function-Rips filtration, found without listing its simplices.

A Morse *matching* pairs simplices with cofacets of the same grade. The simplices in no pair are
*critical*, and they form a much smaller complex with the same homology. Here the matching is given
by a rule, so only the critical simplices are ever stored. All modules use these words:

- The *heights* of a vertex are its function values. Vertices are numbered in the lexicographic
  order of their heights, and edges in the order of their lengths. *Earlier* means a lower number.
- A vertex is *not above* a simplex if, in every function, its height is at most the largest on that
  simplex.
- The *lune* of an edge `ab` is the set of vertices that earlier edges join to both `a` and `b`.
  Each simplex belongs to its last edge, and its other vertices lie in the lune of that edge.
- A lune vertex *cones off* a simplex if it is not above the simplex, and is joined to all its
  vertices by edges before its last edge. Adding the vertex then gives a cofacet of the same grade.
- The *apex* of a simplex is the vertex that the matching adds to it.

The apex of an edge is the first vertex that cones it off. The apex of a larger simplex must also
come before that simplex's own lune vertices. For H2 and above, that goes by their numbers
(`descent`). For H1 it goes by the order in which a search from the edge's apex reaches them, which
leaves far fewer triangles critical (`lunes`, `neighbours`).

`ways` chooses the algorithms for a sample, and `stages` runs them: the edges are sorted
(`skeleton`, `dense`), the critical simplices are found, and their boundaries are followed down to
critical simplices (`low_degree`, `high_degree`).
"""
