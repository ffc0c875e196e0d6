"""Multi-parameter persistent homology as scikit-learn transformers."""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType

from skmorse import filtrations, functions, lines, plain, recipes
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._distances.matching import matching_distance
from skmorse._estimators.batches.index import _indexed_list  # noqa: F401  (pickles name it here)
from skmorse._estimators.betti import BettiSurface
from skmorse._estimators.by_type import ByType
from skmorse._estimators.diagrams import FiberedDiagrams
from skmorse._estimators.distance import FiberedDistance
from skmorse._estimators.image import FiberedImage
from skmorse._estimators.landscape import FiberedLandscape, MultiparameterLandscape
from skmorse._estimators.quantiles import FiberedQuantiles
from skmorse._estimators.reduction import MorseReduction
from skmorse._estimators.statistics import FiberedStatistics
from skmorse._estimators.vectorizer import FiberedVectorizer
from skmorse._model.classifier import FiberedClassifier
from skmorse._model.regressor import FiberedRegressor
from skmorse._support.stored import _blank  # noqa: F401  (pickles name it here)

__version__ = "0.4.0"

__all__ = [
    "BettiSurface",
    "ByType",
    "FiberedClassifier",
    "FiberedDiagrams",
    "FiberedDistance",
    "FiberedImage",
    "FiberedLandscape",
    "FiberedQuantiles",
    "FiberedRegressor",
    "FiberedStatistics",
    "FiberedVectorizer",
    "MorseComplex",
    "MorseReduction",
    "MultiFiltration",
    "MultiparameterLandscape",
    "filtrations",
    "functions",
    "lines",
    "matching_distance",
    "plain",
    "recipes",
]

_ON_FIRST_USE = ("dask", "io", "plot", "torch")  # are imported, to keep the start-up short


def __getattr__(name: str) -> _ModuleType:
    if name in _ON_FIRST_USE:
        return _import_module(f"skmorse.{name}")
    raise AttributeError(f"module 'skmorse' has no attribute {name!r}")
