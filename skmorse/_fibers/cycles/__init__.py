"""Representative cycles over Z/2 for the bars of one sample along one line.

Along a line, each cell enters at a *time*. The cells of one dimension are numbered in the order of
their times, so the *last* cell of a chain is the one with the highest number. A bar is *essential*
if it never dies.

| module     | what it does                                                                 |
| ---------- | ---------------------------------------------------------------------------- |
| `listed`   | starts from a complex whose cells are all listed                             |
| `grids`    | starts from a series, an image or a volume                                   |
| `flags`    | starts from the edges of a flag complex, in degree 1                         |
| `voids`    | does the same in degree 2, with the help of `surfaces`                       |
| `clusters` | finds the components, in degree 0                                            |
| `basis`    | finds a valid cycle for each bar by matrix reduction, often a long one       |
| `loops`    | looks for shorter ones in degree 1, with the help of `search`                |
| `rims`     | finds the holes of an image and the cavities of a volume, by flooding them   |
| `walks`    | puts the edges of a loop in order                                            |
| `limits`   | refuses what cannot fit in memory                                            |
| `layers`   | has the types that they all share                                            |
"""
