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
from sklearn.feature_selection import r_regression
from sklearn.preprocessing import FunctionTransformer

from skmorse import FiberedClassifier, FiberedStatistics, plot
from skmorse.filtrations import Rips
from skmorse.functions import Column

random = np.random.default_rng(0)


def tissue(together):
    """Return cells whose two markers peak in the same place, or in opposite places."""
    cells = pd.DataFrame(random.uniform(-1, 1, (80, 2)), columns=["x", "y"])
    cells["oxygen"] = cells.x + random.normal(0, 0.3, 80)
    cells["stain"] = (cells.x if together else -cells.x) + random.normal(0, 0.3, 80)
    return cells


labels = [0, 1] * 20
samples = [tissue(label) for label in labels]

figure, axes = plt.subplots(1, 4, figsize=(11, 3), layout="constrained")
for pair, cells, name in (axes[:2], samples[0], "Apart"), (axes[2:], samples[1], "Together"):
    for ax, marker in zip(pair, ["oxygen", "stain"], strict=True):
        ax.scatter(cells.x, cells.y, c=cells[marker], cmap="magma_r", edgecolors="0.7")
        ax.set(title=f"{name}: {marker}", aspect="equal", xticks=[], yticks=[])
plt.show()

# %%
# Dark is high. With ``descending=True`` high cells enter first, and a cell enters only when it
# passes both thresholds. Where the markers are apart, few cells do so early. The correlation of the
# markers is the plain baseline, and in so simple a case it is enough. Each score is of samples that
# were left out.


def view(*markers):
    functions = [Column(marker, descending=True) for marker in markers]
    return FiberedStatistics(filtration=Rips(functions, coordinates=["x", "y"]))


def correlations(X):
    return [[cells.oxygen.corr(cells.stain)] for cells in X]


views = {
    "oxygen": view("oxygen"),
    "stain": view("stain"),
    "both": view("oxygen", "stain"),
    "correlation": FunctionTransformer(correlations),
}
model = FiberedClassifier(list(views.items())).fit(samples, labels)
for name, accuracy in model.scores_.items():
    print(f"Accuracy, {name}: {accuracy:.2f}")

# %%
# Of the features about loops, this one goes most closely with the label. Its line is seen in the
# plane of the two markers. Cells that are low in either marker have not entered, and are faint.

both = dict(model.features_)["both"]
is_of_loops = np.equal(both.describe_features()["degree"], 1)
best = np.argmax(r_regression(both.transform(samples), labels) * is_of_loops)
plot.feature(both, best, samples[1], parameters=(1, 2))
plt.show()
