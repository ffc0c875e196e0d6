"""gudhi SimplexTrees as input: graphs with values on their vertices."""

import gudhi
import numpy as np
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from skmorse import FiberedStatistics, MultiFiltration

random = np.random.default_rng(0)


def network(n_shortcuts):
    """Return a ring lattice with shortcuts, filtered by edge weight and by vertex degree."""
    ring = [(i, (i + step) % 40) for i in range(40) for step in (1, 2)]
    edges = np.array(ring + [random.choice(40, 2, replace=False) for _ in range(n_shortcuts)])
    tree = gudhi.SimplexTree()
    tree.insert_batch(np.arange(40)[None], np.zeros(40))
    tree.insert_batch(edges.T, random.random(len(edges)))
    tree.expansion(2)
    return MultiFiltration.from_simplex_tree(tree, vertex_values=np.bincount(edges.ravel()))


labels = [2, 10] * 15
networks = [network(label) for label in labels]
model = make_pipeline(FiberedStatistics(), StandardScaler(), SVC())
print(f"Accuracy: {cross_val_score(model, networks, labels, cv=3).mean():.2f}")

# And back: one line of the bifiltration, as a SimplexTree.
fiber = networks[0].to_simplex_tree(basepoint=[0, 4], direction=[1, 2])
fiber.compute_persistence()
print("Betti numbers at the end of one line:", fiber.betti_numbers())
