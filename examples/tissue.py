"""
Do the T cells surround a tumour, or enter it?
==============================================

The cells of all patients are in one long table, with a position, a type and a marker. This example
cuts the slides into windows, looks at one cell type by its distance to another, and keeps each
patient within one fold. The tissue is simulated.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from sklearn.model_selection import StratifiedGroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from skmorse import FiberedStatistics, plot
from skmorse.filtrations import Rips
from skmorse.functions import Column
from skmorse.lines import Lines

random = np.random.default_rng(0)
WINDOW = 400  # micrometres, as are all lengths here


def slide(excluded):
    """Return four nests of tumour cells, with T cells at their rims or within, and elsewhere."""
    parts = []
    for corner in [0, 0], [0, WINDOW], [WINDOW, 0], [WINDOW, WINDOW]:
        centre = corner + random.uniform(170, 230, 2)
        radius = random.uniform(60, 110)
        tumour = radius * np.sqrt(random.random(60))
        rim = radius + random.normal(12, 10, 40)
        within = (radius + 25) * np.sqrt(random.random(40))
        near = np.where(random.random(40) < (0.97 if excluded else 0.5), rim, within)
        elsewhere = random.uniform(radius, 170, 25)
        for kind, radii in ("tumour", tumour), ("T cell", near), ("T cell", elsewhere):
            angles = random.uniform(0, 2 * np.pi, len(radii))
            x = centre[0] + radii * np.cos(angles)
            y = centre[1] + radii * np.sin(angles)
            parts.append(pd.DataFrame({"x": x, "y": y, "type": kind}))
    cells = pd.concat(parts)
    return cells.assign(CD8=random.lognormal(0, 0.3, len(cells)))


is_excluded = pd.Series({f"P{i:02}": i % 2 == 0 for i in range(24)})
slides = [slide(excluded).assign(patient=patient) for patient, excluded in is_excluded.items()]
table = pd.concat(slides, ignore_index=True)
print(table.head(3))

# %%
# A sample is the T cells of one window. Each gets its distance to the nearest tumour cell. That is
# measured on the whole slide, so that the edge of a window hides no tumour. For the baseline, it
# also gets the number of tumour cells within 50 µm.

samples = []
patients = []
for patient, cells in table.groupby("patient"):
    tumour = KDTree(cells.loc[cells.type == "tumour", ["x", "y"]])
    t_cells = cells[cells.type == "T cell"]
    distances, _ = tumour.query(t_cells[["x", "y"]])
    n_tumour = tumour.query_ball_point(t_cells[["x", "y"]], r=50, return_length=True)
    t_cells = t_cells.assign(to_tumour=distances, n_tumour=n_tumour)
    for _, window in t_cells.groupby([t_cells.x // WINDOW, t_cells.y // WINDOW]):
        samples.append(window)
        patients.append(patient)
labels = is_excluded[patients].to_numpy()

# %%
# Cells near the tumour enter first. To add the marker as a third parameter, pass
# ``[Column("to_tumour"), Column("CD8", descending=True)]``; here it is only noise.
#
# The windows of one patient are alike, so ``groups`` keeps them in the same fold. Otherwise a model
# could score by recognising the patient.

filtration = Rips(Column("to_tumour"), coordinates=["x", "y"])
folds = StratifiedGroupKFold(4)


def accuracy(X, *steps):
    model = make_pipeline(*steps, StandardScaler(), SVC())
    return cross_val_score(model, X, labels, groups=patients, cv=folds).mean()


def quantiles(window):
    return window[["to_tumour", "n_tumour"]].quantile([0.1, 0.25, 0.5, 0.75, 0.9]).stack()


plain = [quantiles(window) for window in samples]
print(f"Accuracy, quantiles of the distance and the count: {accuracy(plain):.2f}")
print(f"Accuracy, skmorse: {accuracy(samples, FiberedStatistics(filtration=filtration)):.2f}")

# %%
# The picture has the longest-lived loop among the T cells within 50 µm of the tumour. It goes
# around the whole nest where they are excluded, and around a mere gap where they enter.

near_tumour = Lines([0, 50], [1, 0])  # the scale grows, and the distance stays at 50
figure, axes = plt.subplots(1, 2, figsize=(10, 4.8), layout="constrained")
for ax, index, title in zip(axes, (0, 4), ("Excluded", "Entering"), strict=True):
    ax.set(title=f"{title}: T cells, and the tumour in purple")
    plot.cycles(filtration, samples[index], near_tumour, ax=ax)
    nests = table[(table.patient == patients[index]) & (table.type == "tumour")]
    ax.scatter(nests.x, nests.y, s=60, color="C4", alpha=0.2, linewidths=0, zorder=0)
    ax.set_adjustable("box")
    ax.set(xlim=(0, WINDOW), ylim=(0, WINDOW), xlabel="µm", ylabel="µm")
plt.show()
