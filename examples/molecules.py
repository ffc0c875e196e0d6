"""
Is the nitrogen in the ring, or in the chain?
=============================================

A molecule is a table of atoms. If the carbons enter first and the other elements after them, the
bars tell which elements a ring is made of. The molecules are simulated, without hydrogens: each is
a ring with a chain, and has one nitrogen and one oxygen.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from skmorse import FiberedStatistics, plot
from skmorse.filtrations import Rips
from skmorse.functions import Column
from skmorse.lines import Lines

random = np.random.default_rng(0)
ELEMENTS = pd.CategoricalDtype(["C", "N", "O"], ordered=True)  # they count as 0, 1 and 2


def molecule(nitrogen_in_ring):
    """Return a ring of five or six atoms, with a zigzag chain that ends in oxygen."""
    n_ring, n_chain = random.integers(5, 7), random.integers(3, 6)
    angles = 2 * np.pi * np.arange(n_ring) / n_ring
    radius = 0.7 / np.sin(np.pi / n_ring)  # for bonds of 1.4 Å
    ring = radius * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(n_ring)])
    chain = [[radius + 1.5 + 1.25 * i, 0.8 * (i % 2), 0] for i in range(n_chain)]
    places = np.vstack([ring, chain]) + random.normal(0, 0.04, (n_ring + n_chain, 3))

    elements = ["C"] * (len(places) - 1) + ["O"]
    choices = range(n_ring) if nitrogen_in_ring else range(n_ring, len(places) - 1)
    elements[random.choice(choices)] = "N"
    atoms = pd.DataFrame(places, columns=["x", "y", "z"])
    return atoms.assign(element=pd.Series(elements, dtype=ELEMENTS))


labels = [False, True] * 40
molecules = [molecule(label) for label in labels]

# %%
# The two parameters are the scale and the element. A column of partial charges would be used in the
# same way. The formula cannot tell these classes apart, and distances from the nitrogen can.

filtration = Rips(Column("element"))
forest = RandomForestClassifier(random_state=0)


def around_nitrogen(atoms):
    places = atoms[["x", "y", "z"]]
    return np.sort(cdist(places[atoms.element == "N"], places)[0])[1:8]


choices = {
    "formula": (forest, [atoms.element.value_counts(sort=False) for atoms in molecules]),
    "distances from the nitrogen": (forest, [around_nitrogen(atoms) for atoms in molecules]),
    "skmorse": (make_pipeline(FiberedStatistics(filtration=filtration), forest), molecules),
}
for name, (model, X) in choices.items():
    print(f"Accuracy, {name}: {cross_val_score(model, X, labels, cv=3).mean():.2f}")

# %%
# Each line below lets the scale grow with a fixed set of elements. A ring is born at the length of
# its longest bond. Both molecules have one, drawn in red, but only the first has it among its
# carbons alone.

carbons, all_atoms = Lines([0, 0], [1, 0]), Lines([0, 2], [1, 0])
figure, axes = plt.subplots(1, 2, figsize=(10, 3.4), layout="constrained")
for ax, atoms, title in zip(axes, molecules, ("In the chain", "In the ring"), strict=False):
    (bars,) = filtration.reduce(atoms).diagrams(carbons, degree=1)
    print(f"{title}: the loops of carbons are {bars.round(2).tolist()}")
    ax.set(title=title, xlabel="Å", ylabel="Å")
    ax.margins(0.15)
    plot.cycles(filtration, atoms, all_atoms, positions=atoms[["x", "y"]], ax=ax)
    for atom in atoms.itertuples():
        ax.annotate(atom.element, (atom.x, atom.y), xytext=(5, 5), textcoords="offset points")
plt.show()
