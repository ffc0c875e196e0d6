"""
How much heat does it take to form a molecule?
==============================================

The samples are the small molecules of the G2 set, which ship inside the package ASE with their
measured enthalpies of formation. They go in as ASE's ``Atoms``; those of RDKit or pymatgen would do
as well.
"""

import matplotlib.pyplot as plt
import pandas as pd
from ase.collections import g2
from ase.data import g2_1, g2_2

from skmorse import FiberedRegressor, plot, recipes

known = g2_1.data | g2_2.data
names = [name for name in g2.names if len(g2[name]) > 1]  # no lone atoms
molecules = [g2[name] for name in names]
enthalpies = [known[name]["enthalpy"] for name in names]  # kcal/mol

# %%
# The view ``pairs`` has the shape of each element, and of each two together. In ``elements`` the
# atoms enter by their atomic numbers. The other two are plain baselines: histograms of the
# distances between each two elements. Each score is of molecules that were left out.

model = FiberedRegressor(recipes.molecules()).fit(molecules, enthalpies)
for name, score in model.scores_.items():
    print(f"R², {name}: {score:.2f}")

# %%
# A feature of ``pairs`` is a pixel of a `FiberedImage`. It counts the bars of
# some elements that have about one birth and one length. This takes the pixel for loops of carbon
# and nitrogen on which pyridine is highest, and finds its ring.

view = dict(model.features_)["pairs"]
pyridine = g2["C5H5N"]
features = pd.DataFrame(view.describe_features()).assign(value=view.transform([pyridine])[0])
loops = features[(features.types == ("C", "N")) & (features.degree == 1)]
best = loops.nlargest(1, "value").iloc[0]
print(best.to_string())

ax = plot.feature(view, best["name"], pyridine)
ax.set(xlabel="Å", ylabel="Å")
plt.show()
