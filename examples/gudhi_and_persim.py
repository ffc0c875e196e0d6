"""
Can I keep using gudhi and persim?
==================================

Yes. The diagram of one line is a plain array of births and deaths, which both libraries take as it
is. The two clouds are simulated: a ring and a figure of eight, each among outliers.
"""

import matplotlib.pyplot as plt
import numpy as np
import persim
from gudhi.hera import bottleneck_distance
from gudhi.representations import BettiCurve

from skmorse import FiberedDiagrams, FiberedVectorizer
from skmorse.filtrations import Rips
from skmorse.functions import DTM
from skmorse.lines import Lines

random = np.random.default_rng(0)
angles = np.linspace(0, 2 * np.pi, 150, endpoint=False)
ring = np.column_stack([np.cos(angles), np.sin(angles)])
eight = np.column_stack([1.3 * np.cos(angles), 0.6 * np.sin(2 * angles)])
clouds = [
    np.vstack([curve + random.normal(0, 0.04, curve.shape), random.uniform(-1.3, 1.3, (30, 2))])
    for curve in (ring, eight)
]

# %%
# The output is indexed by sample, degree and line. The *bottleneck distance* says how far the ends
# of bars must move to turn one diagram into another.

shared = {"filtration": Rips(DTM(mass=0.05)), "lines": Lines([0, 0.15], [1, 0.1])}
diagrams = FiberedDiagrams(**shared).fit_transform(clouds)
ring_loops, eight_loops = diagrams[0][1][0], diagrams[1][1][0]
print(f"Bottleneck distance, gudhi: {bottleneck_distance(ring_loops, eight_loops, 0):.4f}")
print(f"Bottleneck distance, persim: {persim.bottleneck(ring_loops, eight_loops):.4f}")

# %%
# `FiberedVectorizer` runs one of their vectorizers on every line, inside a scikit-learn pipeline.
# gudhi's ``BettiCurve`` counts the bars that are alive. Both it and persim's plot show one lasting
# loop in the ring, and two in the eight.

times = np.linspace(0, 1.8, 100)
features = FiberedVectorizer(BettiCurve(predefined_grid=times), homology_dimensions=1, **shared)
curves = features.fit_transform(clouds)

figure, axes = plt.subplots(1, 3, figsize=(11, 3.7), layout="constrained")
persim.plot_diagrams([ring_loops, eight_loops], labels=["ring", "eight"], ax=axes[1])
axes[1].set(title="persim's plot of the loops")
for cloud, curve, shift in zip(clouds, curves, (0, 3), strict=True):
    axes[0].scatter(cloud[:, 0] + shift, cloud[:, 1], s=6)
    axes[2].plot(times, curve)
axes[0].set(title="The clouds")
axes[0].axis("equal")
axes[2].set(title="gudhi's Betti curves", xlabel="t, along the line", ylabel="loops")
plt.show()
