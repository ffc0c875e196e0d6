"""DataFrames with measured columns, and three parameters. The tissue is simulated."""

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from skmorse import FiberedStatistics
from skmorse.filtrations import Rips
from skmorse.functions import Column

random = np.random.default_rng(0)


def tissue(together):
    """Return cells whose two markers peak in the same place, or in opposite places."""
    cells = pd.DataFrame(random.uniform(-1, 1, (80, 2)), columns=["x", "y"]).assign(kind="T cell")
    cells["oxygen"] = cells.x + random.normal(0, 0.3, 80)
    cells["stain"] = (cells.x if together else -cells.x) + random.normal(0, 0.3, 80)
    return cells


labels = [0, 1] * 20
samples = pd.Series([tissue(label) for label in labels])
for names in (["oxygen"], ["stain"], ["oxygen", "stain"]):
    filtration = Rips([Column(name, descending=True) for name in names], coordinates=["x", "y"])
    features = FiberedStatistics(filtration=filtration).set_output(transform="pandas")
    model = make_pipeline(features, RandomForestClassifier(random_state=0))
    print(f"Accuracy with {names}: {cross_val_score(model, samples, labels, cv=2).mean():.2f}")

model.fit(samples, labels)
print(pd.Series(model[-1].feature_importances_, model[-1].feature_names_in_).nlargest(3))
