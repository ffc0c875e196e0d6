"""
How stiff is a crystal?
=======================

The samples are the crystals of 71 elements, which ship inside the package ASE with their computed
bulk moduli. Each is one cell, and skmorse gives the bars of the endless crystal. The model is not
told the element, only where the atoms are.
"""

import matplotlib.pyplot as plt
import numpy as np
from ase.collections import dcdft

from skmorse import FiberedRegressor, plot, recipes
from skmorse.filtrations import Alpha
from skmorse.lines import Lines

crystals = [(atoms.positions, atoms.cell) for atoms in dcdft]
moduli = [dcdft.data[element]["wien2k_B"] for element in dcdft.names]  # GPa

# %%
# The view ``bonds`` sees the near neighbours and their rings, and ``pores`` the voids too.
# ``distances`` is the plain baseline, a histogram of the distances. Each score is of crystals that
# were left out. ``elements`` would have nothing to go by here.

views = [(name, view) for name, view in recipes.crystals() if name != "elements"]
model = FiberedRegressor(views).fit(crystals, np.log(moduli))
for name, score in model.scores_.items():
    print(f"R² of the logarithm, {name}: {score:.2f}")

# %%
# A crystal has few different bars, each many times. On the left are those of silicon's cell of 8
# atoms: a loop for each atom, which closes at the length of a bond.
#
# An endless crystal has no cycles, so to see one of these loops, take a patch of it as an ordinary
# cloud. The loop is a ring of six atoms, and has the same bar there.

silicon = dcdft["Si"]
scale = Lines([0], [1])
figure = plt.figure(figsize=(11, 4.8), layout="constrained")
morse = Alpha(periodic=True).reduce(silicon, max_degree=2)
plot.diagram(morse, scale, ax=figure.add_subplot(1, 2, 1)).set(title="The bars of one cell, in Å")

patch = silicon.repeat(2).positions
(of_cell,) = morse.diagrams(scale, degree=1)
(of_patch,) = Alpha([]).reduce(patch).diagrams(scale, degree=1)
same = np.flatnonzero(np.isclose(of_patch, of_cell[0]).all(axis=1))
print(
    f"Silicon has {len(of_cell)} loops in a cell, from {of_cell[0, 0]:.2f} to {of_cell[0, 1]:.2f} Å"
)
ax = figure.add_subplot(1, 2, 2, projection="3d")
plot.cycles(Alpha([]), patch, scale, bars=same[:1], ax=ax)
plt.show()
