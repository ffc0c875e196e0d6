"""Graphs: three random models with about the same numbers of nodes and edges."""

import matplotlib.pyplot as plt
import networkx as nx
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from skmorse import BettiSurface, FiberedDiagrams, plot
from skmorse.filtrations import Graph

MODELS = {
    "uniform": lambda seed: nx.gnm_random_graph(40, 80, seed),
    "small world": lambda seed: nx.watts_strogatz_graph(40, 4, 0.3, seed),
    "preferential": lambda seed: nx.barabasi_albert_graph(42, 2, seed),
}
graphs = [make(seed) for seed in range(30) for make in MODELS.values()]
labels = list(MODELS) * 30

# The default functions are the curvature of the edges and the heat kernel of the nodes.
filtration = Graph(cliques=True)
model = make_pipeline(BettiSurface(filtration=filtration), RandomForestClassifier(random_state=0))
print(f"Accuracy: {cross_val_score(model, graphs, labels, cv=3).mean():.2f}")

features = FiberedDiagrams(filtration).fit(graphs)
plot.critical_cells(features.morse_complexes_[1], graphs[1], features.lines_[18], degree=1)
plt.savefig("graphs.png")
