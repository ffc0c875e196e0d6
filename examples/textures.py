"""
Is it brick, grass or gravel?
=============================

The samples are small patches of three photographs that ship inside the package scikit-image. The
model learns on patches from their left halves, and is tested on the right halves.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data
from sklearn.ensemble import ExtraTreesClassifier

from skmorse import FiberedClassifier, plot, recipes

photographs = {"brick": data.brick(), "grass": data.grass(), "gravel": data.gravel()}


def patches(columns):
    """Return 16 patches of 32 x 32 pixels from each photograph, and their labels."""
    corners = [(row, column) for row in range(0, 512, 128) for column in columns]
    X = [photo[y : y + 32, x : x + 32] for photo in photographs.values() for y, x in corners]
    return np.array(X), np.repeat(list(photographs), len(corners))


train, y_train = patches(range(0, 256, 64))
test, y_test = patches(range(256, 512, 64))

# %%
# Each view of the recipe has the dark and bright spots and rings under one filter, such as the
# slope or the Laplacian. ``raw`` is the plain baseline: the pixels as they are. It does badly,
# because a texture has no pixel that always means the same.

model = FiberedClassifier(recipes.images()).fit(train, y_train)
plain = FiberedClassifier(dict(recipes.images())["raw"]).fit(train, y_train)
print(f"Held-out accuracy, raw pixels: {plain.score(test, y_test):.2f}")
print(f"Held-out accuracy, all views: {model.score(test, y_test):.2f}")

# %%
# A forest ranks the features of the unfiltered values. Here is its best one about loops, in a patch
# of each texture. With one parameter, the picture on the left is the barcode.

view = dict(model.features_)["value"]
forest = ExtraTreesClassifier(random_state=0).fit(view.transform(train), y_train)
is_of_loops = np.equal(view.describe_features()["degree"], 1)
best = np.argmax(forest.feature_importances_ * is_of_loops)

figure, axes = plt.subplots(3, figsize=(9, 11), layout="constrained")
for ax, patch, name in zip(axes, train[5::16], photographs, strict=True):
    ax.set(title=name)
    plot.feature(view, best, patch, ax=ax)
plt.show()
