"""
Are two markers high in the same place?
=======================================

Each sample is a DataFrame of cells with two measurements. Neither says anything alone: the label is
whether they rise in the same direction. So both go into one filtration, which then has three
parameters. The tissue is simulated.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from skmorse import FiberedStatistics
from skmorse.filtrations import Rips
from skmorse.functions import Column

random = np.random.default_rng(0)


def tissue(together):
    """Return cells whose two markers peak in the same place, or in opposite places."""
    cells = pd.DataFrame(random.uniform(-1, 1, (80, 2)), columns=["x", "y"]).assign(kind="T cell")
    cells["oxygen"] = cells.x + random.normal(0, 0.3, 80)
    cells["stain"] = (cells.x if together else -cells.x) + random.normal(0, 0.3, 80)
    return cells


labels = [0, 1] * 20
samples = pd.Series([tissue(label) for label in labels])

figure, axes = plt.subplots(1, 4, figsize=(11, 3), layout="constrained")
for pair, cells, name in (axes[:2], samples[0], "Apart"), (axes[2:], samples[1], "Together"):
    for ax, marker in zip(pair, ["oxygen", "stain"], strict=True):
        ax.scatter(cells.x, cells.y, c=cells[marker], cmap="magma_r", edgecolors="0.7")
        ax.set(title=f"{name}: {marker}", aspect="equal", xticks=[], yticks=[])
plt.show()

# %%
# Dark is high. With ``descending=True`` high cells enter first, and a cell enters only when it
# passes both thresholds. Where the markers are apart, few cells do so early. The correlation of the
# markers is the plain baseline, and in so simple a case it is enough.

forest = RandomForestClassifier(random_state=0)
correlations = [[cells.oxygen.corr(cells.stain)] for cells in samples]
print(f"Accuracy, correlation: {cross_val_score(forest, correlations, labels, cv=2).mean():.2f}")

for names in (["oxygen"], ["stain"], ["oxygen", "stain"]):
    filtration = Rips([Column(name, descending=True) for name in names], coordinates=["x", "y"])
    features = FiberedStatistics(filtration=filtration).set_output(transform="pandas")
    model = make_pipeline(features, forest)
    print(f"Accuracy, {names}: {cross_val_score(model, samples, labels, cv=2).mean():.2f}")

# %%
# With pandas output the features have names: the degree, the line and the statistic.

model.fit(samples, labels)
print(pd.Series(forest.feature_importances_, forest.feature_names_in_).nlargest(3))
