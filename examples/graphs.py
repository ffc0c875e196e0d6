"""
Which model made this network?
==============================

The graphs are simulated, by three random models with the same number of edges and about the same
number of nodes. They go in as networkx graphs.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from sklearn.preprocessing import FunctionTransformer

from skmorse import FiberedClassifier, plot, recipes

MODELS = {
    "uniform": lambda seed: nx.k_core(nx.gnm_random_graph(41, 80, seed), 1),  # no lone nodes
    "small world": lambda seed: nx.watts_strogatz_graph(40, 4, 0.3, seed),
    "preferential": lambda seed: nx.barabasi_albert_graph(42, 2, seed),
}
graphs = [make(seed) for seed in range(12) for make in MODELS.values()]
labels = list(MODELS) * 12

# %%
# The recipe lets nodes and edges enter by their `Degree`, by `HeatKernel`, which is how much of the
# heat put on a node stays there, and by `FormanCurvature`, which is low on edges between hubs. It
# has no plain view, but any transformer can be one. Each score is of graphs that were left out.


def histograms(X):
    """Return the number of nodes with 0, 1, 2, ... neighbours."""
    return np.array([np.bincount([n for _, n in graph.degree], minlength=42) for graph in X])


model = FiberedClassifier([*recipes.graphs(), ("histogram", FunctionTransformer(histograms))])
model.fit(graphs, labels)
for name, accuracy in model.scores_.items():
    print(f"Accuracy, {name}: {accuracy:.2f}")

# %%
# A feature counts the clusters or loops at one place on its line. This takes the one on which the
# preferential model is furthest above the uniform one. Its hubs close loops at a low curvature.

view = dict(model.features_)["curvature"]
rows = view.transform(graphs)
is_of_loops = np.equal(view.describe_features()["degree"], 1)
best = np.argmax((rows[2::3].mean(axis=0) - rows[::3].mean(axis=0)) * is_of_loops)

figure, axes = plt.subplots(2, figsize=(11, 8.5), layout="constrained")
for ax, index in zip(axes, (2, 0), strict=True):
    ax.set(title=labels[index], xticks=[], yticks=[])
    places = nx.spring_layout(graphs[index], seed=0)
    plot.feature(view, best, graphs[index], positions=places, ax=ax)
plt.show()
