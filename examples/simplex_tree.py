"""
Can I bring a complex of my own?
================================

A `MultiFiltration` is any set of vertices, edges and triangles, each with the place where it
enters. Here it comes from gudhi's ``SimplexTree``, and one line goes back to gudhi. The networks
are simulated: rings with two shortcuts, or with ten.
"""

import gudhi
import matplotlib.pyplot as plt
import numpy as np
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from skmorse import FiberedStatistics, MultiFiltration, plot

random = np.random.default_rng(0)


def network(n_shortcuts):
    """Return a ring with shortcuts, filtered by edge weight and by the number of neighbours."""
    ring = [(i, (i + step) % 40) for i in range(40) for step in (1, 2)]
    edges = np.array(ring + [random.choice(40, 2, replace=False) for _ in range(n_shortcuts)])
    tree = gudhi.SimplexTree()
    tree.insert_batch(np.arange(40)[None], np.zeros(40))
    tree.insert_batch(edges.T, random.random(len(edges)))
    tree.expansion(2)
    return MultiFiltration.from_simplex_tree(tree, vertex_values=np.bincount(edges.ravel()))


labels = [2, 10] * 15
networks = [network(label) for label in labels]

# %%
# These samples need no ``filtration=``. A count of their vertices, edges and triangles is the plain
# baseline.

model = make_pipeline(FiberedStatistics(), StandardScaler(), SVC())
sizes = [[len(sample.simplices)] for sample in networks]
print(f"Accuracy, size: {cross_val_score(model[1:], sizes, labels, cv=3).mean():.2f}")
print(f"Accuracy, skmorse: {cross_val_score(model, networks, labels, cv=3).mean():.2f}")

tree = networks[0].to_simplex_tree(basepoint=[0, 4], direction=[1, 2])
tree.compute_persistence()
print("Clusters and loops at the end of one line, from gudhi:", tree.betti_numbers())

# %%
# The colour is the number of loops. At the top right everything has entered, and there is a loop
# for the ring and one for each shortcut that is not filled by triangles.

figure, axes = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
for ax, sample, label in zip(axes, networks, labels, strict=False):
    plot.betti_numbers(sample, degree=1, box=[[0, 3.5], [1.1, 7.5]], ax=ax)
    ax.set(title=f"{label} shortcuts", xlabel="edge weight", ylabel="number of neighbours")
plt.show()
