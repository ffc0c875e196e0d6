"""
Which model made this network?
==============================

The graphs are simulated, by three random models with the same number of edges and about the same
number of nodes. They go in as networkx graphs.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from skmorse import BettiSurface, plot
from skmorse.filtrations import Graph

MODELS = {
    "uniform": lambda seed: nx.k_core(nx.gnm_random_graph(41, 80, seed), 1),  # no lone nodes
    "small world": lambda seed: nx.watts_strogatz_graph(40, 4, 0.3, seed),
    "preferential": lambda seed: nx.barabasi_albert_graph(42, 2, seed),
}
graphs = [make(seed) for seed in range(30) for make in MODELS.values()]
labels = list(MODELS) * 30

# %%
# The default parameters are `FormanCurvature`, which is low on edges between hubs, and
# `HeatKernel`, which is how much of the heat put on a node stays there. ``cliques=True`` fills
# triangles, so that they do not count as loops. `BettiSurface` counts the clusters and loops on a
# grid of the two thresholds. The plain baseline is a histogram of the numbers of neighbours.

features = BettiSurface(filtration=Graph(cliques=True))
forest = RandomForestClassifier(random_state=0)
histograms = [np.bincount([n for _, n in graph.degree], minlength=42) for graph in graphs]
choices = {
    "numbers of neighbours": (forest, histograms),
    "skmorse": (make_pipeline(features, forest), graphs),
}
for name, (model, X) in choices.items():
    print(f"Accuracy, {name}: {cross_val_score(model, X, labels, cv=3).mean():.2f}")

# %%
# Below each graph is the mean number of loops of its model. The hubs of the preferential model
# close loops at a low curvature. The uniform model ends with the most, since it has few triangles.

rows = features.fit_transform(graphs)
figure, axes = plt.subplots(2, 3, figsize=(11, 6), layout="constrained")
for i, name in enumerate(MODELS):
    places = nx.spring_layout(graphs[i], seed=0)
    nx.draw(graphs[i], places, ax=axes[0, i], node_size=20, edge_color="0.6")
    axes[0, i].set(title=name)
    plot.image(features, rows[i::3].mean(axis=0), degree=1, ax=axes[1, i])
plt.show()
