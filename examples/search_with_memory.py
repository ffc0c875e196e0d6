"""
How do I search without repeating the work?
===========================================

A search fits many times on the same samples. With ``memory=``, the costly step is done once for
each sample and kept on disk. The clouds are simulated: one ring or two, among outliers.
"""

import tempfile

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial.distance import pdist
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from skmorse import FiberedStatistics, plot
from skmorse.filtrations import Rips
from skmorse.functions import DTM
from skmorse.lines import LineGrid, ParallelLines, RepresentativeLines

random = np.random.default_rng(0)


def rings(n_rings):
    """Return points on some rings, among outliers."""
    angles = random.uniform(0, 2 * np.pi, 120)
    centres = 2 * random.integers(n_rings, size=120)
    points = np.column_stack([centres + np.cos(angles), np.sin(angles)]) / n_rings
    return np.vstack([points + random.normal(0, 0.04, (120, 2)), random.uniform(-1, 1, (30, 2))])


labels = [1, 2] * 15
clouds = [rings(label) for label in labels]

# %%
# Any callable can be a function. This one also counts its calls. There are three sets of lines in
# three folds, and a last fit, yet it is called once for each cloud.

evaluations = []


def sparseness(points):
    evaluations.append(len(points))
    return DTM(mass=0.05)(points)


line_sets = [ParallelLines(6), LineGrid(), RepresentativeLines(24, n_bins=8)]
with tempfile.TemporaryDirectory() as folder:
    features = FiberedStatistics(filtration=Rips(sparseness), memory=folder)
    model = Pipeline([("tda", features), ("scale", StandardScaler()), ("svc", SVC())])
    search = GridSearchCV(model, {"tda__lines": line_sets}, cv=3).fit(clouds, labels)
print(f"{len(evaluations)} evaluations for {len(clouds)} clouds")

plain = [np.quantile(pdist(cloud), [0.1, 0.5, 0.9]) for cloud in clouds]
baseline = cross_val_score(model[1:], plain, labels, cv=3).mean()
print(f"Accuracy, quantiles of the distances: {baseline:.2f}")
for lines, accuracy in zip(line_sets, search.cv_results_["mean_test_score"], strict=True):
    print(f"Accuracy, {lines}: {accuracy:.2f}")

# %%
# These are the three sets of lines, with the loops of a cloud of two rings as orange bars. Each set
# has lines with two long bars side by side. The marks are the places where bars can start or end.

figure, axes = plt.subplots(1, 3, figsize=(12, 3.8), layout="constrained")
for ax, lines in zip(axes, line_sets, strict=True):
    fitted = FiberedStatistics(filtration=Rips(DTM(mass=0.05)), lines=lines).fit(clouds)
    morse = fitted.morse_complexes_[1]
    plot.parameter_plane(morse, fitted.lines_, box=fitted.box_, max_bars=2, ax=ax)
    ax.get_legend().remove()
    ax.set(title=type(lines).__name__)
plt.show()
