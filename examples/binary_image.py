"""
How wide are the holes in a mask?
=================================

A mask has only the values 0 and 1, so all its bars are equally long. Its *signed distance* gives
them sizes: that is the distance to the outline, negative inside the mask. The mask is simulated. It
has a thick ring, a thin ring, and a diamond of pixels that touch only at their corners.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage

from skmorse import plot
from skmorse.filtrations import Cubical
from skmorse.lines import Lines

rows, columns = np.indices((44, 100))
thick = np.abs(np.hypot(rows - 22, columns - 20) - 11) < 5
thin = np.abs(np.hypot(rows - 22, columns - 55) - 13) < 1.5
diamond = np.abs(rows - 22) + np.abs(columns - 85) == 10
mask = thick | thin | diamond
signed = ndimage.distance_transform_edt(~mask) - ndimage.distance_transform_edt(mask)

# %%
# As the threshold rises, the mask first appears from its thickest parts and then swells. So a loop
# is born at about minus half the thickness of its wall, and dies at the radius of its hole. The
# loops of the mask itself are those that are alive at 0.
#
# `Cubical` joins a pixel to those above, below and beside it. To join diagonal neighbours too, put
# a new pixel on every side and corner, with the lowest value that it touches.


def with_diagonals(image):
    doubled = image.repeat(2, axis=0).repeat(2, axis=1)
    padded = np.pad(doubled, (0, 1), mode="edge")
    return ndimage.minimum_filter(padded, size=2, mode="nearest")


threshold = Lines([0], [1])
choices = {"Sides only": signed, "With diagonals": with_diagonals(signed)}
figure, axes = plt.subplots(2, 1, figsize=(8, 7.5), layout="constrained")
for ax, (name, image) in zip(axes, choices.items(), strict=True):
    (bars,) = Cubical().reduce(image).diagrams(threshold, degree=1)
    alive = np.flatnonzero((bars[:, 0] < 0) & (bars[:, 1] > 0))
    print(f"{name}: {len(alive)} holes, with the bars {bars[alive].round(1).tolist()}")
    ax.set(title=name)
    plot.cycles(Cubical(), image, threshold, bars=alive, ax=ax)
plt.show()

# %%
# Dark is low, and only the second picture has a loop on the diamond. For features of many masks,
# give their signed distances to an estimator with ``filtration=Cubical(), lines=ParallelLines(1)``.
# For a stain as a second parameter, stack it on a last axis and take ``Cubical(channel_axis=-1)``.
