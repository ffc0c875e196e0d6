"""
Do two groups differ?
=====================

With ten samples a group, a test says more than a classifier. A *landscape* turns bars into curves,
with a peak for each bar that is as high as half its length. Curves can be averaged, so two groups
can be compared by their mean landscapes. The cells are simulated: in the treated group they leave
three small patches free.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial import KDTree
from scipy.stats import permutation_test

from skmorse import FiberedLandscape
from skmorse.filtrations import Rips
from skmorse.functions import DTM

random = np.random.default_rng(0)


def cells(patch_radius):
    """Return 150 cells outside three patches, and 10 strays that may be anywhere."""
    places = random.random((600, 2))
    to_patch, _ = KDTree(random.uniform(0.2, 0.8, (3, 2))).query(places)
    return np.vstack([places[to_patch > patch_radius][:150], random.random((10, 2))])


samples = [cells(0) for _ in range(10)] + [cells(0.15) for _ in range(10)]
control, treated = np.arange(10), np.arange(10, 20)

# %%
# Both groups need the same lines, so fit once, on all samples. The fit sees no labels, and so does
# not bias the test. The statistic is the distance between the two mean rows, and scipy shuffles the
# samples between the groups. Each sample must be independent: of several from one animal, take the
# mean row first.

features = FiberedLandscape(filtration=Rips(DTM(mass=0.05)), homology_dimensions=1)
rows = features.fit_transform(samples)


def p_value(table):
    def distance(first, second):
        return np.linalg.norm(table[first].mean(axis=0) - table[second].mean(axis=0))

    options = {"n_resamples": 999, "alternative": "greater", "random_state": 0}
    return permutation_test((control, treated), distance, **options).pvalue


to_nearest = np.array([KDTree(sample).query(sample, k=[2])[0].mean() for sample in samples])
print(f"p, mean distance to the nearest cell: {p_value(to_nearest):.3f}")
print(f"p, landscapes: {p_value(rows):.3f}")

# %%
# The test used all lines. The picture has the line on which the means differ most, with a thin
# curve for each sample. The treated group peaks higher and later: its largest hole lasts longer.

curves = rows.reshape(len(samples), len(features.lines_), features.n_landscapes, -1)[:, :, 0]
difference = curves[treated].mean(axis=0) - curves[control].mean(axis=0)
line = np.abs(difference).sum(axis=1).argmax()

figure, axes = plt.subplots(1, 3, figsize=(11, 3.7), layout="constrained")
for ax, name, group, colour in (
    (axes[0], "control", control, "C0"),
    (axes[1], "treated", treated, "C1"),
):
    ax.scatter(*samples[group[0]].T, s=12, color=colour)
    ax.set(title=f"A {name} sample", aspect="equal")
    times, of_group = features.grid_[line], curves[group, line]
    axes[2].plot(times, of_group.T, color=colour, linewidth=0.5, alpha=0.5)
    axes[2].plot(times, of_group.mean(axis=0), color=colour, linewidth=3, label=f"{name}, mean")
axes[2].set(title=f"The first landscape on line {line}", xlabel="t, along the line")
axes[2].legend()
plt.show()
