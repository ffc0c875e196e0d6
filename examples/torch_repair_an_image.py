"""
Can a noisy ring be repaired by its topology?
=============================================

The noisy image has specks, and a gap in its ring. The loss is the distance from its features to
those of a clean ring, which is in another place, so no pixel is compared with a pixel. Gradient
descent closes the gap and flattens the specks. Some grain remains, since only the 20 most
prominent components and loops at each level count.
"""

import matplotlib.pyplot as plt
import torch

from skmorse import FiberedLandscape
from skmorse.filtrations import Cubical
from skmorse.functions import Column
from skmorse.lines import Lines
from skmorse.torch import FiberedLayer, diagrams

torch.manual_seed(0)
rows, columns = torch.meshgrid(torch.arange(32), torch.arange(32), indexing="ij")


def ring(row, column, radius):
    distances = torch.hypot(rows - float(row), columns - float(column))
    return torch.exp(-(((distances - radius) / 2) ** 2))


def with_blur(image):
    """Return two channels: the image, and its local mean, in which specks are faint."""
    mean = torch.nn.functional.avg_pool2d(image[None], 3, 1, 1, count_include_pad=False)
    return torch.cat([image[None], mean])


clean = ring(13, 18, 8)
is_in_gap = ((rows - 16).abs() < 3) & (columns > 16)
noisy = ring(16, 15, 10) * torch.where(is_in_gap, 0.2, 1) + 0.15 * torch.randn(32, 32)

# Bright pixels enter first, in both channels.
bright = Cubical([Column(0, descending=True), Column(1, descending=True)], channel_axis=0)
landscapes = FiberedLandscape(20, 40, filtration=bright).fit([with_blur(clean), with_blur(noisy)])
layer = FiberedLayer(landscapes)
target = layer([with_blur(clean)])

image = noisy.clone().requires_grad_()
optimizer = torch.optim.Adam([image], lr=0.02)
losses = []
for _ in range(300):
    optimizer.zero_grad()
    loss = (layer([with_blur(image)]) - target).norm()
    loss.backward()
    optimizer.step()
    losses.append(loss.item())
print(f"The distance has fallen from {losses[0]:.2f} to {losses[-1]:.2f}")

images = {"Clean, elsewhere": clean, "Noisy": noisy, "Repaired": image.detach()}
figure, axes = plt.subplots(1, 3, figsize=(9, 3.3), layout="constrained")
for ax, (title, pixels) in zip(axes, images.items(), strict=True):
    ax.imshow(pixels.numpy(), cmap="gray", vmin=-0.2, vmax=1)
    ax.set(title=title, xticks=[], yticks=[])
    bars, mask = diagrams(Cubical(), [-pixels], Lines([0], [1]), degree=1)
    print(f"{title}: the longest loop lasts {bars[mask].diff().max():.2f}")
plt.show()
