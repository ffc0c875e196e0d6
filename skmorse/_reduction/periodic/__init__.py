"""The Morse complex of an endless crystal, with the bars of one cell.

Of each simplex of the crystal one copy is kept, whose first vertex is in the home cell. A face that
must be moved by (a, b, c) lattice vectors to come home has the coefficient x^a y^b z^c in the
boundary, besides its sign. For unknowns x, y and z, the ranks of that complex are the limits of the
ranks of ever larger tori, divided by their numbers of cells (Lück's approximation). Three fixed
numbers modulo a large prime stand in for the unknowns. They give the same ranks unless they are a
root of a minor, for which the odds are about its degree over the prime.

Such a complex is no graph: an edge may have one end, or two whose coefficients do not cancel. So an
endless component has no bar that never dies, and no loop goes around the cell.
"""
