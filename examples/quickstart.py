"""Classify handwritten digits by their shape, with a cross-validated search over sets of lines.

Usage: python examples/quickstart.py [number of digits]
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import load_digits
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.pipeline import Pipeline

from skmorse import FiberedLandscape, MorseReduction, plot
from skmorse.filtrations import Rips
from skmorse.functions import Column, Height
from skmorse.lines import LineGrid, ParallelLines, RandomLines

# A digit is the cloud of its inked pixels, a row (x, y, ink) for each.
digits, n_digits = load_digits(), int(sys.argv[1]) if sys.argv[1:] else None
images = digits.images[:n_digits, ::-1].transpose(0, 2, 1)
clouds = [np.column_stack([np.argwhere(image), image[image > 0]]) for image in images]

# Four parameters: the scale, the ink from dark to light, the height, and left to right.
filtration = Rips([Column(2, descending=True), Height([0, 1]), Height([1, 0])])

# The reduction learns nothing, so it can run once, outside the cross-validation.
print(f"Reducing {len(clouds)} clouds (the first run also compiles the kernels)")
complexes = MorseReduction(filtration).transform(clouds)
labels = digits.target[:n_digits]
train, test, y_train, y_test = train_test_split(complexes, labels, stratify=labels, random_state=0)

model = Pipeline(
    [
        ("tda", FiberedLandscape(n_landscapes=3, resolution=10)),
        ("forest", RandomForestClassifier(random_state=0)),
    ]
)
line_sets = [
    LineGrid(),
    RandomLines(36, random_state=0),
    [ParallelLines(40, direction) for direction in np.eye(4).tolist()],  # slices along each axis
]
search = GridSearchCV(model, {"tda__lines": line_sets}, cv=3).fit(train, y_train)
for name, score in zip(
    ("grid", "random", "slices"), search.cv_results_["mean_test_score"], strict=True
):
    print(f"Cross-validated accuracy, {name}: {score:.3f}")
print(f"Held-out accuracy: {search.score(test, y_test):.3f}")

features, forest = search.best_estimator_
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
plot.betti_numbers(complexes[8], degree=1, ax=left).set(title="Loops of an 8", ylabel="minus ink")
plot.feature_importances(features, forest.feature_importances_, parameters=(3, 2), ax=right)
right.set(title="Where the forest looks", xlabel="left to right", ylabel="height")
figure.savefig("quickstart.png")
print("Saved quickstart.png")
