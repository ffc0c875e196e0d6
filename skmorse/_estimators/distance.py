"""Distances between samples, from their diagrams along lines."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils.validation import check_is_fitted

from skmorse._estimators.fibered import FeatureAxes, Learning, Summary
from skmorse._support.checks import check_choice
from skmorse._support.kernel import Floats
from skmorse._support.stored import public
from skmorse._vectors.distances import matching_distance, sliced_wasserstein_distance
from skmorse._vectors.infinite import all_diagrams, death_of_infinite_bars
from skmorse.filtrations._base import Filtration
from skmorse.lines._lines import time_spans

_METRICS = {"bottleneck": matching_distance, "sliced_wasserstein": sliced_wasserstein_distance}
_SIZE_OF_A_DISTANCE = 100  # as much work as reducing this many points

_Distance = Callable[[list[Floats], list[Floats]], float]


@public("skmorse")
class FiberedDistance(Learning):
    """The distances from each cloud to the training clouds, for ``metric="precomputed"``.

    The distance is the largest, over degrees and lines, of the line's weight times the distance of
    the two diagrams. With "bottleneck" and a family of lines, that is the matching distance over
    those lines, in units of the box. The true matching distance is the supremum over all lines, so
    on a finite family this only bounds it from below.

    Parameters
    ----------
    metric : {"bottleneck", "sliced_wasserstein"}, default="bottleneck"
        The exact bottleneck distance, or the sliced Wasserstein distance on persim's 50 directions.
    infinite_bars : {"keep", "clip", "drop"}, default=None
        Whether a bar that never dies stays so, ends where the line leaves the box, or is left out.
        None is "keep" for "bottleneck", under which samples with different numbers of such bars are
        infinitely far apart, and "clip" for "sliced_wasserstein", which cannot keep them.
    {shared parameters}
    {lines}
    {box}

    Attributes
    ----------
    {shared attributes}

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import FiberedDistance
    >>> clouds = np.random.default_rng(0).normal(size=(5, 20, 2))
    >>> FiberedDistance().fit(clouds[:3]).transform(clouds[3:]).shape
    (2, 3)
    """

    def __init__(
        self,
        metric: str = "bottleneck",
        infinite_bars: str | None = None,
        *,
        filtration: Filtration | None = None,
        lines: Any = None,
        box: ArrayLike | None = None,
        homology_dimensions: int | Sequence[int] = (0, 1),
        field: int = 2,
        n_jobs: int | None = None,
        memory: Any = None,
        verbose: bool | int = False,
    ) -> None:
        super().__init__(
            filtration,
            lines=lines,
            box=box,
            homology_dimensions=homology_dimensions,
            field=field,
            n_jobs=n_jobs,
            memory=memory,
            verbose=verbose,
        )
        self.metric = metric
        self.infinite_bars = infinite_bars

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Return a name for each training sample, such as ``distance_to_3``."""
        check_is_fitted(self)
        return np.array([f"distance_to_{i}" for i in range(len(self._diagrams))], object)

    def _policy(self) -> str:
        keeps = check_choice(self.metric, "metric", _METRICS) == "bottleneck"
        choices = ("keep", "clip", "drop") if keeps else ("clip", "drop")
        return check_choice(self.infinite_bars or choices[0], "infinite_bars", choices)

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        self._policy()
        return {"line": n_lines}

    def _summary(self) -> Summary:
        spans = time_spans(self.lines_, self.box_)
        return partial(all_diagrams, deaths=death_of_infinite_bars(self._policy(), spans))

    def _learn(self, diagrams: list[list[Floats]]) -> None:
        self._diagrams = diagrams

    def _collect(self, summaries: Iterable[Any], n_samples: int) -> Floats:
        is_training, n_training = summaries is self._diagrams, len(self._diagrams)
        items = [(x, row if is_training else n_training) for row, x in enumerate(summaries)]
        weights = np.tile(self.lines_.weights, len(self._degrees))
        task = partial(_distances, partial(_METRICS[self.metric], weights=weights), self._diagrams)
        output, sizes = (
            np.zeros((n_samples, n_training)),
            [_SIZE_OF_A_DISTANCE * n for _, n in items],
        )
        for row, distances in enumerate(self._map(task, items, sizes, "Distances")):
            output[row, : len(distances)] = distances
        return _warn_if_infinite(output + output.T if is_training else output)


def _distances(
    distance: _Distance, training: list[list[Floats]], item: tuple[list[Floats], int]
) -> list[float]:
    diagrams, n_columns = item
    return [distance(diagrams, other) for other in training[:n_columns]]


def _warn_if_infinite(distances: Floats) -> Floats:
    if np.isinf(distances).any():
        row, column = np.argwhere(np.isinf(distances))[0]
        warnings.warn(
            f"X[{row}] is infinitely far from training sample {column}, because they have "
            "different numbers of bars that never die. infinite_bars='clip' avoids that.",
            stacklevel=2,
        )
    return distances
