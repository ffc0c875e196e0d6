"""
Can the function itself be learned?
===================================

Each cell of a simulated tissue has five measurements. Cells of one kind form a ring in some samples
and a patch in the others, and no single measurement shows that kind well. A small network turns the
five into the value that filters the cells. It is told each sample's class, but never a cell's
kind. In the picture, dark cells enter first: after training they show the ring and the patch.
"""

import matplotlib.pyplot as plt
import torch
from torch import nn

from skmorse import FiberedLandscape
from skmorse.filtrations import Rips
from skmorse.functions import Column
from skmorse.lines import LineGrid
from skmorse.torch import FiberedLayer

torch.manual_seed(0)
SIGNATURE = torch.tensor([1.0, -1, 1, -1, 0])


def tissue(has_ring):
    """Return rows of x, y and five measurements. Both classes have 50 cells of the rare kind."""
    places = 2 * torch.rand(150, 2) - 1
    distances = (places.norm(dim=1) - (0.7 if has_ring else 0)).abs()
    is_rare = distances.argsort().argsort() < 50
    shared_noise = torch.randn(150, 1)
    measurements = is_rare[:, None] * SIGNATURE + shared_noise + 0.2 * torch.randn(150, 5)
    return torch.cat([places, measurements], dim=1)


class WithFunction(nn.Module):
    """Turns each row into x, y and a value between 0 and 1."""

    def __init__(self):
        super().__init__()
        self.function = nn.Sequential(nn.Linear(5, 8), nn.Tanh(), nn.Linear(8, 1), nn.Sigmoid())

    def forward(self, X):
        return torch.cat([X[..., :2], self.function(X[..., 2:])], dim=-1)


labels = torch.arange(200) % 2
X = torch.stack([tissue(label) for label in labels])
train, test = torch.arange(120), torch.arange(120, 200)

with_function = WithFunction()
before = with_function(X).detach()
landscapes = FiberedLandscape(
    2, 10, filtration=Rips(Column(2)), lines=LineGrid(3, 4), box=[[0, 0], [1.5, 1]]
).fit(before[train])
n_features = len(landscapes.get_feature_names_out())
model = nn.Sequential(
    with_function, FiberedLayer(landscapes), nn.BatchNorm1d(n_features), nn.Linear(n_features, 2)
)

optimizer = torch.optim.Adam(model.parameters(), lr=0.02, weight_decay=0.003)
for _ in range(25):
    for batch in train[torch.randperm(len(train))].split(12):
        optimizer.zero_grad()
        nn.functional.cross_entropy(model(X[batch]), labels[batch]).backward()
        optimizer.step()

model.eval()
with torch.no_grad():
    accuracy = (model(X[test]).argmax(dim=1) == labels[test]).float().mean()
    after = with_function(X)
print(f"Accuracy on new samples: {accuracy:.2f}")

figure, axes = plt.subplots(1, 4, figsize=(11, 3), layout="constrained")
panels = {
    "Patch, before training": before[test[0]],
    "Ring, before training": before[test[1]],
    "Patch, after training": after[test[0]],
    "Ring, after training": after[test[1]],
}
for ax, (title, cloud) in zip(axes, panels.items(), strict=True):
    x, y, values = cloud.T
    ax.scatter(x, y, s=60, c=values, cmap="magma", edgecolors="0.7")
    ax.set(title=title, aspect="equal", xticks=[], yticks=[])
plt.show()
