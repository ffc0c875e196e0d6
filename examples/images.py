"""
Which digit is it?
==================

The images are scikit-learn's handwritten digits. The ink alone tells how many loops a digit has.
With the row and the column as further parameters, the features also tell where those are. This is a
case where skmorse loses: the digits are centred and upright, so their pixels are hard to beat.
"""

import matplotlib.pyplot as plt
from sklearn.datasets import load_digits
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline

from skmorse import FiberedImage, plot
from skmorse.filtrations import Cubical
from skmorse.functions import Column, Height
from skmorse.lines import LineGrid, Lines, ParallelLines

digits = load_digits()
train, test, y_train, y_test = train_test_split(digits.images, digits.target, random_state=0)

forest = RandomForestClassifier(random_state=0).fit(train.reshape(-1, 64), y_train)
print(f"Accuracy, raw pixels: {forest.score(test.reshape(-1, 64), y_test):.3f}")

ink = Column(0, descending=True)  # the only channel, with the most ink first
choices = {
    "ink alone": ([ink], ParallelLines(1)),
    "ink, row and column": ([ink, Height([1, 0]), Height([0, 1])], LineGrid()),
}
for name, (functions, lines) in choices.items():
    features = FiberedImage(resolution=5, filtration=Cubical(functions), lines=lines)
    model = make_pipeline(features, RandomForestClassifier(random_state=0)).fit(train, y_train)
    print(f"Accuracy, {name}: {model.score(test, y_test):.3f}")

# %%
# Here is the longest-lived loop of a 0, a 6 and a 9, with the ink in white. Each has one, so the
# ink alone confuses them.

figure, axes = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
for ax, index in zip(axes, (0, 34, 9), strict=True):
    plot.cycles(Cubical(ink), digits.images[index], Lines([0], [1]), ax=ax)
plt.show()
