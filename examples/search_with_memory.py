"""A search over sets of lines that reduces each cloud once, thanks to memory=."""

import tempfile

import numpy as np
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from skmorse import FiberedStatistics
from skmorse.filtrations import Rips
from skmorse.functions import DTM
from skmorse.lines import LineGrid, ParallelLines, RepresentativeLines

random, evaluations = np.random.default_rng(0), []


def rings(n_rings):
    """Return points on some rings, among outliers."""
    angles, centres = random.uniform(0, 2 * np.pi, 120), 2 * random.integers(n_rings, size=120)
    points = np.column_stack([centres + np.cos(angles), np.sin(angles)]) / n_rings
    return np.vstack([points + random.normal(0, 0.04, (120, 2)), random.uniform(-1, 1, (30, 2))])


def codensity(points):
    evaluations.append(len(points))
    return DTM(mass=0.05)(points)


labels = [1, 2] * 15
clouds = [rings(label) for label in labels]
with tempfile.TemporaryDirectory() as folder:
    features = FiberedStatistics(Rips(codensity), memory=folder)
    model = Pipeline([("tda", features), ("scale", StandardScaler()), ("svc", SVC())])
    grid = {"tda__lines": [ParallelLines(6), LineGrid(), RepresentativeLines(24, n_bins=8)]}
    search = GridSearchCV(model, grid, cv=3).fit(clouds, labels)
print(f"Best: {search.best_params_}, accuracy {search.best_score_:.2f}")
print(f"{len(evaluations)} evaluations for {len(clouds)} clouds")
