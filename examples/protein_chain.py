"""
Where along its chain does a protein fold back?
===============================================

A sample is the backbone of a protein: a point for each residue, in order. The position along the
chain is a second parameter, so the features tell where in the chain a loop lies. The chains are
simulated. Each is a helix and a wide loop, and the classes differ only in which comes first.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from sklearn.ensemble import ExtraTreesClassifier

from skmorse import FiberedClassifier, plot, recipes

random = np.random.default_rng(0)


def chain(loop_first):
    """Return residues that are about 3.8 Å apart, with their positions along the chain."""
    steps = np.arange(random.integers(20, 30))
    helix = np.column_stack([1.5 * steps, 2.3 * np.cos(1.75 * steps), 2.3 * np.sin(1.75 * steps)])
    n_around = random.integers(16, 24)
    angles = 2 * np.pi * np.arange(1, n_around) / n_around
    circle = np.column_stack([1 - np.cos(angles), np.sin(angles), 0 * angles])
    loop = helix[-1] + 3.8 * n_around / (2 * np.pi) * circle
    places = np.vstack([helix, loop])[:: -1 if loop_first else 1]
    residues = pd.DataFrame(places + random.normal(0, 0.4, places.shape), columns=["x", "y", "z"])
    return residues.assign(position=np.linspace(0, 1, len(residues)))


labels = [True, False] * 15
chains = [chain(label) for label in labels]

# %%
# Each score is of chains that were left out. The views ``scale`` and ``nearest`` see only the
# points, which are alike in both classes, so they score about as chance does. ``column_position``
# lets the residues enter from either end. ``distances`` is the plain baseline that knows the
# position too.

model = FiberedClassifier(recipes.clouds(columns=["position"])).fit(chains, labels)
for name, accuracy in model.scores_.items():
    print(f"Accuracy, {name}: {accuracy:.2f}")

# %%
# A forest ranks the features of that view. Here is the best of those that are a line's longest
# loop. Residues that have not entered when the loop closes are faint.

view = dict(model.features_)["column_position"]
forest = ExtraTreesClassifier(random_state=0).fit(view.transform(chains), labels)
features = pd.DataFrame(view.describe_features()).assign(importance=forest.feature_importances_)
best = features.query("degree == 1 and statistic == 'longest'").importance.idxmax()

figure, axes = plt.subplots(2, figsize=(11, 8.5), layout="constrained")
for ax, residues, title in zip(axes, chains, ("Loop first", "Helix first"), strict=False):
    ax.set(title=title, xlabel="Å", ylabel="Å")
    ax.plot(residues.x, residues.y, color="0.8", linewidth=1, zorder=0)
    plot.feature(view, best, residues, positions=residues[["x", "y"]], ax=ax)
plt.show()
