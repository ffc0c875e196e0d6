"""
How many bumps does a surface have?
===================================

A sample is a mesh: its vertices, and the triangles between them. The surfaces are simulated. Each
is a sphere with four or five bumps, of any height and anywhere on it.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial import ConvexHull
from sklearn.preprocessing import FunctionTransformer

from skmorse import FiberedClassifier, FiberedLandscape, plot
from skmorse.filtrations import Mesh
from skmorse.lines import ParallelLines

random = np.random.default_rng(0)
heights = np.linspace(-1, 1, 600)  # a spiral of evenly spread directions
turns = np.exp(2.4j * np.arange(600)) * np.sqrt(1 - heights**2)
sphere = np.column_stack([turns.real, turns.imag, heights])
faces = ConvexHull(sphere).simplices


def surface(n_bumps):
    peaks = [random.choice(sphere)]
    while len(peaks) < n_bumps:
        peaks.append(random.choice(sphere[(sphere @ np.transpose(peaks)).max(axis=1) < 0.5]))
    widths = random.uniform(0.02, 0.05, n_bumps)
    bumps = np.exp((sphere @ np.transpose(peaks) - 1) / widths) @ random.uniform(0.3, 0.7, n_bumps)
    return sphere * (1 + bumps + random.normal(0, 0.01, 600))[:, None], faces


labels = [4, 5] * 15
meshes = [surface(label) for label in labels]

# %%
# Any callable can be a function. Under this one the vertices enter from the outside in, so each
# bump starts a cluster, which lasts until it meets the others. The k-th landscape shows the k-th
# longest of those bars. The plain baseline has quantiles of the same function.


def minus_radius(vertices):
    return -np.linalg.norm(vertices, axis=1)


def quantiles(X):
    return np.array([np.quantile(minus_radius(v), np.linspace(0, 1, 21)) for v, _ in X])


bumps = FiberedLandscape(
    filtration=Mesh(minus_radius), lines=ParallelLines(1), homology_dimensions=0
)
model = FiberedClassifier([("bumps", bumps), ("quantiles", FunctionTransformer(quantiles))])
model.fit(meshes, labels)
for name, accuracy in model.scores_.items():
    print(f"Accuracy, {name}: {accuracy:.2f}")

# %%
# The feature on which the classes differ most is a value of the fifth landscape, which has the
# number 4. Its bar is the lowest of five bumps.

view = dict(model.features_)["bumps"]
rows = view.transform(meshes)
best = np.argmax(rows[1::2].mean(axis=0) - rows[::2].mean(axis=0))
ax = plt.figure(figsize=(11, 5), layout="constrained").add_subplot(projection="3d")
plot.feature(view, best, meshes[1], ax=ax)
plt.show()
