"""Images: scikit-learn's handwritten digits, filtered by their ink and by where it is."""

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

ink = Column(0, descending=True)
choices = {
    "ink alone": ([ink], ParallelLines(1)),
    "ink, row and column": ([ink, Height([1, 0]), Height([0, 1])], LineGrid()),
}
for name, (functions, lines) in choices.items():
    features = FiberedImage(resolution=5, filtration=Cubical(functions), lines=lines)
    model = make_pipeline(features, RandomForestClassifier(random_state=0)).fit(train, y_train)
    print(f"Accuracy with {name}: {model.score(test, y_test):.3f}")

# These digits are centred and upright, so their pixels are hard to beat.
forest = RandomForestClassifier(random_state=0).fit(train.reshape(-1, 64), y_train)
print(f"Accuracy with the raw pixels: {forest.score(test.reshape(-1, 64), y_test):.3f}")

zero = digits.images[0]
plot.critical_cells(Cubical(ink).reduce(zero), zero, Lines([0], [1]), degree=1)
plt.savefig("images.png")
