"""Where the bars of one line lie, over Z/2.

Along a line each cell has a *time*. Cells of one dimension are numbered by their times, so the last
cell of a chain is the one with the highest number. A *filling* is the boundary of a cell one
dimension above the degree. Reducing the fillings gives each bar a right cycle, but often a
roundabout one: that is `basis`. `loops` searches for short ones in degree 1. The holes of an image
are found as regions, in `rims`, and degree 0 is in `clusters`. The ways in are `listed`, `grids`,
and for a flag complex `flags` and `voids`.
"""
