"""
Do the T cells surround a tumour, or enter it?
==============================================

The cells of all patients are in one long table, with a position and a type. It goes into the model
as it is, grouped by patient. The tissue is simulated.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from sklearn.ensemble import ExtraTreesClassifier

from skmorse import FiberedClassifier, plot, recipes

random = np.random.default_rng(0)


def slide(excluded):
    """Return a nest of tumour cells in stroma, with T cells at its rim or within, and elsewhere."""
    radius = random.uniform(90, 130)  # micrometres
    rim = radius + random.normal(12, 8, 50)
    within = (radius + 25) * np.sqrt(random.random(50))
    near = np.where(random.random(50) < (1 if excluded else 0.5), rim, within)
    radii = {
        "tumour": radius * np.sqrt(random.random(80)),
        "T cell": np.append(near, random.uniform(radius, 250, 25)),
        "stroma": random.uniform(radius, 250, 50),
    }
    cells = pd.concat(pd.DataFrame({"r": own, "type": kind}) for kind, own in radii.items())
    angles = random.uniform(0, 2 * np.pi, len(cells))
    return cells.assign(x=cells.r * np.cos(angles), y=cells.r * np.sin(angles)).drop(columns="r")


is_excluded = pd.Series({f"P{i:02}": i % 2 == 0 for i in range(16)})
slides = [slide(excluded).assign(patient=patient) for patient, excluded in is_excluded.items()]
table = pd.concat(slides, ignore_index=True)
print(table.sample(3, random_state=0))

# %%
# The view ``types`` has the shape of each type, and ``neighbours`` that of each type by its
# distance to another. ``nearest`` is the plain baseline: the counts, and the distances to the
# nearest cell of each type. Each score is of patients that were left out.

patients = table.groupby("patient")
model = FiberedClassifier(recipes.tissue(types="type", coordinates=["x", "y"]))
model.fit(patients, is_excluded)
for name, accuracy in model.scores_.items():
    print(f"Accuracy, {name}: {accuracy:.2f}")

# %%
# A forest ranks the features of a view. The picture sums that up by line, and by pair of types.

view = dict(model.features_)["neighbours"]
forest = ExtraTreesClassifier(random_state=0).fit(view.transform(patients), is_excluded)
plot.feature_importances(view, forest.feature_importances_)
plt.show()

# %%
# This takes the T cells by their distance to the tumour, and the best feature that is a line's
# longest loop. Where the T cells are excluded, that loop goes around the whole nest, and lasts
# long. Where they enter, it is soon filled, if there is any.

features = pd.DataFrame(view.describe_features()).assign(importance=forest.feature_importances_)
near_tumour = features[features.types == ("T cell", "tumour")]
best = near_tumour.query("degree == 1 and statistic == 'longest'").nlargest(1, "importance").iloc[0]
print(best.to_string())

figure, axes = plt.subplots(2, figsize=(11, 9), layout="constrained")
for ax, patient, title in zip(axes, ("P00", "P01"), ("Excluded", "Entering"), strict=True):
    ax.set(title=title, xlabel="µm", ylabel="µm")
    plot.feature(view, best["name"], patients.get_group(patient), ax=ax)
plt.show()
