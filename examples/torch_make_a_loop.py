"""
Can a cloud be moved until its dense part has a loop?
=====================================================

The cloud starts as a blob among outliers. Gradient descent moves the points so that the first
landscape of the loops grows. With the scale alone, the widest loop runs through the outliers, and
they are pushed apart. With the density as a second parameter, the blob opens into a ring, and the
outliers stay where they are. Grey lines show how far each point has gone.
"""

import matplotlib.pyplot as plt
import torch

from skmorse import FiberedLandscape
from skmorse.filtrations import Rips
from skmorse.functions import DTM
from skmorse.lines import Lines
from skmorse.torch import FiberedLayer

torch.manual_seed(0)
blob = 0.25 * torch.randn(150, 2)
outliers = 4 * torch.rand(60, 2) - 2
outliers = outliers[outliers.norm(dim=1) > 1.3]
start = torch.cat([blob, outliers])


def moved(filtration, lines, box):
    """Return the points after steps that raise the first landscape in degree 1."""
    landscape = FiberedLandscape(1, 50, filtration=filtration, lines=lines, box=box)
    layer = FiberedLayer(landscape.set_params(homology_dimensions=1).fit([start]))
    points = start.clone().requires_grad_()
    optimizer = torch.optim.Adam([points], lr=0.01)
    for _ in range(300):
        optimizer.zero_grad()
        loss = -layer([points]).mean()
        loss.backward()
        optimizer.step()
    return points.detach()


# Each of these lines lets the scale grow at a fixed DTM, so that it sees dense points only.
dense_only = Lines([[0, 0.1], [0, 0.15], [0, 0.2]], [1, 0])
results = {
    "Start": start,
    "Scale alone": moved(Rips([]), Lines([0], [1]), [[0], [2]]),
    "Scale and density": moved(Rips(DTM(0.04)), dense_only, [[0, 0], [1, 1]]),
}

figure, axes = plt.subplots(1, 3, figsize=(10, 3.6), sharex=True, sharey=True, layout="constrained")
for ax, (title, points) in zip(axes, results.items(), strict=True):
    ax.plot(*torch.stack([start, points]).permute(2, 0, 1), color="0.85", linewidth=0.7, zorder=0)
    ax.scatter(*points[: len(blob)].T, s=10, label="blob")
    ax.scatter(*points[len(blob) :].T, s=10, label="outliers")
    ax.set(title=title, aspect="equal", xticks=[], yticks=[])
    distance = (points - start)[len(blob) :].norm(dim=1).max()
    print(f"{title}: the outliers have moved by at most {distance:.2f}")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
plt.show()
