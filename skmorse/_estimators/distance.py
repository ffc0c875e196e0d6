"""Distances between samples, from their diagrams along lines."""

import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils.validation import check_is_fitted

from skmorse._distances.packed import Packed, pack_diagrams, stacked
from skmorse._distances.samples import METRICS, Measure, distance_matrix
from skmorse._estimators.batches.parallel import count_workers, run_jobs
from skmorse._estimators.fibered import FeatureAxes, Fibered
from skmorse._fibers.summaries import Summary
from skmorse._support.checks import check_choice
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory
from skmorse._support.progress import Progress
from skmorse._support.stored import public
from skmorse._vectors.infinite import death_of_infinite_bars, diagrams_with_deaths
from skmorse.filtrations._base import Filtration
from skmorse.lines._lines import distinct_lines, time_spans

_ROWS_AT_ONCE = 32  # that share the work of preparing the training diagrams
_BLOCKS_PER_WORKER = 4


@public("skmorse")
class FiberedDistance(Fibered):
    """The distances from each sample to the training samples, for ``metric="precomputed"``.

    X is a list of samples, such as clouds or images. Each becomes a row with a column for each
    training sample, as nearest neighbours or a clustering need.

    The distance is the largest or the mean, over degrees and lines, of the line's weight times the
    distance of the two diagrams. The default is the matching distance over those lines, in units of
    the box. That only bounds the true one from below; `matching_distance` bounds it from above too.

    Parameters
    ----------
    metric : {"bottleneck", "sliced_wasserstein", "wasserstein"}, default="bottleneck"
        How two diagrams are compared: by the exact bottleneck distance; the sliced Wasserstein
        distance on persim's 50 directions; or the exact Wasserstein distance of order 1, as gudhi
        defines it, which is much slower.
    infinite_bars : {"keep", "clip", "drop"}, default=None
        Whether a bar that never dies stays so, ends where the line leaves the box, or is left out.
        Under "keep", samples with different numbers of such bars are infinitely far apart. None is
        "keep", but "clip" for "sliced_wasserstein", which cannot keep them.
    aggregate : {"max", "mean"}, default="max"
        How the distances on all degrees and lines become one.
    {filtration}
    {lines}
    {box}
    {shared parameters}

    Attributes
    ----------
    {shared attributes}

    See Also
    --------
    matching_distance : The distance of two samples over all lines.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import FiberedDistance
    >>> clouds = np.random.default_rng(0).normal(size=(5, 20, 2))
    >>> FiberedDistance().fit(clouds[:3]).transform(clouds[3:]).shape
    (2, 3)
    """

    _learns = True
    _has_features = False

    def __init__(
        self,
        metric: str = "bottleneck",
        infinite_bars: str | None = None,
        *,
        aggregate: str = "max",
        filtration: Filtration | None = None,
        lines: Any = None,
        box: ArrayLike | None = None,
        keep_complexes: bool = True,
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
            keep_complexes=keep_complexes,
            homology_dimensions=homology_dimensions,
            field=field,
            n_jobs=n_jobs,
            memory=memory,
            verbose=verbose,
        )
        self.metric = metric
        self.infinite_bars = infinite_bars
        self.aggregate = aggregate

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Return a name for each training sample, such as ``distance_to_3``."""
        check_is_fitted(self)
        return np.array([f"distance_to_{i}" for i in range(len(self._first))], object)

    def _policy(self) -> str:
        keeps = check_choice(self.metric, "metric", METRICS) != "sliced_wasserstein"
        choices = ("keep", "clip", "drop") if keeps else ("clip", "drop")
        return check_choice(self.infinite_bars or choices[0], "infinite_bars", choices)

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        self._policy()
        check_choice(self.aggregate, "aggregate", ("max", "mean"))
        return {"line": n_lines}

    def _check_size(self, n_samples: int, n_lines: int, with_output: bool) -> None:
        super()._check_size(n_samples, n_lines, with_output)
        if self.__sklearn_is_fitted__():
            n_columns = len(self._first)
        elif with_output:
            n_columns = n_samples
        else:
            return  # `fit` alone computes no distance
        require_memory(
            16.0 * n_samples * n_columns,
            f"The distances of {n_samples:,} samples to {n_columns:,}",
            "Use fewer samples, or features instead of distances.",
        )

    def _summary(self) -> Summary:
        deaths = death_of_infinite_bars(self._policy(), time_spans(self.lines_, self.box_))
        return partial(diagrams_with_deaths, deaths=deaths)

    def _learn(self, summaries: NDArray[Any]) -> None:
        self._first, self._bars = _packed(summaries)

    def _output(self, summaries: NDArray[Any]) -> Floats:
        rows = _packed(summaries)
        training = Packed(self._first, self._bars)
        is_training = all(map(np.array_equal, rows, training))
        columns, measure = self._distinct_diagrams()
        rows = rows.columns(columns)
        training = rows if is_training else training.columns(columns)

        n_rows = len(rows.first)
        n_columns = len(training.first)
        step = min(_ROWS_AT_ONCE, n_rows // (_BLOCKS_PER_WORKER * count_workers(self.n_jobs)) + 1)
        firsts = range(0, n_rows, step)[::-1]  # of a triangle, the largest blocks first
        jobs = (
            partial(
                _distances,
                measure,
                rows.samples(first, first + step),
                training,
                first + step if is_training else n_columns,
            )
            for first in firsts
        )
        output = np.zeros((n_rows, n_columns))
        with Progress(self._title("Distances"), n_rows) as progress:
            blocks = run_jobs(jobs, count_workers(self.n_jobs))
            for first, block in zip(firsts, blocks, strict=True):
                output[first : first + step, : block.shape[1]] = block
                progress.update(len(block))
        return _warn_if_infinite(np.maximum(output, output.T) if is_training else output)

    def _distinct_diagrams(self) -> tuple[Ints, Measure]:
        """Return which diagrams of a sample are on distinct lines, and their measure."""
        distinct, original_of = distinct_lines(self.lines_)
        weights = self.lines_.weights[distinct]
        is_mean = self.aggregate == "mean"
        if is_mean:  # a line counts as often as it occurs
            weights = weights * (np.bincount(original_of) * len(distinct) / len(original_of))
        origins = time_spans(self.lines_, self.box_)[distinct, 0]
        n_degrees = len(self._degrees)
        columns = np.add.outer(np.arange(n_degrees) * len(original_of), distinct).ravel()
        measure = Measure(
            self.metric, is_mean, np.tile(weights, n_degrees), np.tile(origins, n_degrees)
        )
        return columns, measure

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "_diagrams" in state:  # format 1 had a list of arrays for each sample
            samples = [pack_diagrams(diagrams) for diagrams in self.__dict__.pop("_diagrams")]
            self._first, self._bars = stacked(samples)


def _packed(diagrams: NDArray[Any]) -> Packed:
    """Pack an array of [sample, degree, line]."""
    return stacked([pack_diagrams(of_sample.ravel().tolist()) for of_sample in diagrams])


def _distances(measure: Measure, rows: Packed, training: Packed, n_columns: int) -> Floats:
    """Return the distances of some samples to the first `n_columns` training samples."""
    return distance_matrix(
        measure, rows.samples(0, len(rows.first)), training.samples(0, n_columns)
    )


def _warn_if_infinite(distances: Floats) -> Floats:
    if np.isinf(distances).any():
        row, column = np.argwhere(np.isinf(distances))[0]
        warnings.warn(
            f"X[{row}] is infinitely far from training sample {column}, because they have "
            "different numbers of bars that never die. infinite_bars='clip' avoids that.",
            stacklevel=2,
        )
    return distances
