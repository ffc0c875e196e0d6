"""
How many rings are in a periodic box?
=====================================

A simulation box wraps around, so a molecule may lie across its wall. Plain coordinates cut it
apart. Distances that wrap around keep it whole, and scipy gives the short ones as a sparse matrix.
The atoms are simulated: three ring polymers, of which two cross a wall.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial import KDTree

from skmorse import plot
from skmorse.filtrations import Rips
from skmorse.lines import Lines

SIDE, CUTOFF = 30.0, 9.0
random = np.random.default_rng(0)


def ring(centre, radius):
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    circle = radius * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(30)])
    return centre + circle + random.normal(0, 0.15, circle.shape)


atoms = np.vstack([ring([15, 15, 15], 3), ring([0, 15, 5], 4), ring([0, 0, 25], 5)]) % SIDE

# %%
# A pair that is absent from the matrix is never joined. So choose a cut-off above the width of the
# holes, and below a third of the box, where loops around the box itself would begin to be filled.

tree = KDTree(atoms, boxsize=SIDE)
distances = tree.sparse_distance_matrix(tree, CUTOFF, output_type="coo_matrix")
choices = {
    "Plain coordinates": (Rips([], max_scale=CUTOFF), atoms),
    "Periodic distances": (Rips([], metric="precomputed"), distances),
}

# %%
# Each point in a diagram is a loop, and the further it is above the diagonal, the longer it lasts.
# Only the periodic distances find all three rings. The wider a ring is, the later it dies.

scale = Lines([0], [1])
figure, axes = plt.subplots(1, 3, figsize=(11, 3.7), layout="constrained")
axes[0].scatter(atoms[:, 0], atoms[:, 1], s=10, color="0.3")
axes[0].set(title="The box, from above", xlim=(0, SIDE), ylim=(0, SIDE), aspect="equal")
for ax, (name, (filtration, sample)) in zip(axes[1:], choices.items(), strict=True):
    morse = filtration.reduce(sample)
    (bars,) = morse.diagrams(scale, degree=1)
    print(f"Rings found by {name.lower()}: {(bars[:, 1] - bars[:, 0] > 2).sum()}")
    plot.diagram(morse, scale, degree=1, ax=ax).set(title=name)
plt.show()

# %%
# A box that is full of atoms has a shape of its own. It has a loop around it in each direction,
# and those never die. And the last cavity to be filled has no bar in degree 2, since its wall also
# encloses the rest of the box. The same goes for the last pore of a periodic layer, in degree 1.
