"""
How many rings are in a periodic box?
=====================================

A simulation box wraps around, so a molecule may lie across its wall. Plain coordinates cut it
apart, and ``periodic=True`` keeps it whole. The atoms are simulated: three ring polymers, of which
two cross a wall.
"""

import matplotlib.pyplot as plt
import numpy as np

from skmorse import plot
from skmorse.filtrations import Rips
from skmorse.lines import Lines

SIDE = 30.0
random = np.random.default_rng(0)


def ring(centre, radius):
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    circle = radius * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(30)])
    return centre + circle + random.normal(0, 0.15, circle.shape)


atoms = np.vstack([ring([15, 15, 15], 3), ring([0, 15, 5], 4), ring([0, 0, 25], 5)]) % SIDE

# %%
# A periodic sample is a pair of the atoms and their cell, here the sides of the box. ``max_scale``
# must be above the width of the holes, or their loops never die.

choices = {
    "Plain coordinates": (Rips([], max_scale=9), atoms),
    "The periodic box": (Rips([], max_scale=9, periodic=True), (atoms, [SIDE] * 3)),
}

# %%
# Each dot in a diagram is a loop, and the further it is above the diagonal, the longer it lasts.
# Only the periodic box has all three rings. The wider a ring is, the later it dies.

scale = Lines([0], [1])
figure, axes = plt.subplots(1, 3, figsize=(11, 3.7), layout="constrained")
for ax, (name, (filtration, sample)) in zip(axes, choices.items(), strict=False):
    morse = filtration.reduce(sample)
    (bars,) = morse.diagrams(scale, degree=1)
    print(f"{name}: {(bars[:, 1] - bars[:, 0] > 2).sum()} of 3 rings")
    plot.diagram(morse, scale, degree=1, ax=ax).set(title=name)
axes[2].scatter(atoms[:, 0], atoms[:, 1], s=10, color="0.3")
axes[2].set(title="The box, from above", xlim=(0, SIDE), ylim=(0, SIDE), aspect="equal")
plt.show()
