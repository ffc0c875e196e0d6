"""Crystals: the atoms of one cell, repeated without end along the cell's lattice vectors.

With fewer lattice vectors than coordinates, a crystal is a slab or a wire. The *fractions* of a
point are its coordinates in the lattice vectors. An *offset* is a whole number of each lattice
vector, and a *copy* of an atom is the atom moved by an offset. To *wrap* an atom is to take its
copy in one chosen cell, the *home* cell.
"""
