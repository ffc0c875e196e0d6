"""Write the files of the current format version. Those of a released version never change.

Usage: python tests/stored/write.py
"""

import pickle
from pathlib import Path

import numpy as np
from gudhi.representations import BettiCurve

import skmorse
from skmorse import plain, recipes
from skmorse._support.stored import FORMAT_VERSION
from skmorse.filtrations import Alpha, Cubical, DegreeRips, Delaunay, Graph, Mesh, Rips
from skmorse.functions import (
    DTM,
    Codensity,
    Column,
    Degree,
    DistanceTo,
    Eccentricity,
    EdgeAttribute,
    FormanCurvature,
    HeatKernel,
    Height,
    Smoothed,
)
from skmorse.lines import LineGrid, Lines, ParallelLines, RandomLines, RepresentativeLines

clouds = list(np.random.default_rng(0).random((3, 9, 3)))
explicit = skmorse.MultiFiltration(
    [[4], [7], [9], [4, 7]], [[0.1, 0.3], [0.2, 0.6], [0.3, 0.9], [1, 0.7]]
)
complexes = [explicit, explicit.reduce(), Rips().reduce(clouds[0], field=3)]
classes = complexes[1].representative_lines()
lines = [
    LineGrid(1, 2),
    ParallelLines(1),
    RandomLines(1, 0),
    RepresentativeLines(1, 2),
    Lines([0, 0], [1, 1]),
]
estimators = [
    skmorse.FiberedLandscape(2, 3, filtration=Rips(Column(2)), lines=lines),
    skmorse.FiberedImage(2, filtration=Alpha([Codensity(), Height([1, 0, 0])]), lines=lines[0]),
    skmorse.FiberedVectorizer(BettiCurve(3), filtration=Delaunay(DTM(0.3)), lines=lines[0]),
    skmorse.FiberedDistance(filtration=Rips(Eccentricity()), lines=lines[0]),
    skmorse.MultiparameterLandscape(1, 3),
    skmorse.FiberedStatistics(Cubical([Column(0), Height([1, 0])]), lines=lines[0]),
    skmorse.BettiSurface(3, filtration=Rips(DTM(0.3))),
    skmorse.FiberedStatistics(DegreeRips([0, 2]), lines=lines[0]),
    skmorse.FiberedDiagrams(lines=lines[0], homology_dimensions=0),
]
typed = [np.column_stack([cloud, np.arange(9) % 2]) for cloud in clouds]
crystals = [(cloud, [1, 1, 1]) for cloud in clouds]
meshes = [(cloud, [[0, 1, 2], [2, 3, 4], [4, 5, 0]]) for cloud in clouds]
few = {"lines": lines[0]}
on_other_samples = [
    (skmorse.FiberedStatistics(Rips(DistanceTo(1), types=3, only=0), **few), typed),
    (skmorse.ByType(skmorse.FiberedStatistics(Rips(types=3), on_error="nan", **few)), typed),
    (skmorse.FiberedStatistics(Alpha(periodic=True), lines=lines[1]), crystals),
    (skmorse.FiberedStatistics(Mesh(), lines=lines[1]), meshes),
    (skmorse.FiberedQuantiles([0.5], filtration=Cubical(Smoothed()), lines=lines[1]), clouds),
    (plain.PairDistances(Rips(types=3), n_bins=3), typed),
    (plain.PairDistances(Rips(Column(3)), n_bins=2, by="columns"), typed),
    (plain.NearestDistances(Rips(types=3), log=True), typed),
    (plain.RawValues(max_pixels=6), clouds),
]
# Between them, these views have each private class of the recipes.
elements = dict(recipes.molecules(types=3, columns=[2]))["elements"]
elements.set_params(estimator__resolution=2, lines=lines[0])
slopes = dict(recipes.images())["slopes"]
neighbours = dict(recipes.graphs(columns=[0]))["column_0_neighbours"]
graphs = [(np.tri(size), np.arange(size)) for size in (3, 4, 6)]
classifier = skmorse.FiberedClassifier([("elements", elements), ("slopes", slopes)])
regressor = skmorse.FiberedRegressor([("neighbours", neighbours)])
content = {
    "on other samples": [(x.fit(X[:2]), X, x.transform(X)) for x, X in on_other_samples],
    "classifier": (classifier.fit(typed, list("aab")), typed, classifier.predict_proba(typed)),
    "regressor": (regressor.fit(graphs, [1, 2, 4]), graphs, regressor.predict(graphs)),
    "clouds": clouds,
    "estimators": [(x.fit(clouds[:2]), x.transform(clouds)) for x in estimators],
    "reduction": skmorse.MorseReduction(field=3),
    "graph": Graph([Degree(), EdgeAttribute(), FormanCurvature(), HeatKernel()], cliques=True),
    "complexes": complexes,
    "lines": classes,
    "diagrams": [[morse.diagrams(classes[::9], d) for d in (0, 1)] for morse in complexes[1:]],
    "atlas": complexes[1].atlas(),
}
stem = Path(__file__).with_name(f"format_{FORMAT_VERSION}")
with stem.with_suffix(".pickle").open("xb") as file:
    pickle.dump(content, file, protocol=4)
skmorse.io.save(stem.with_suffix(".npz"), complexes)
