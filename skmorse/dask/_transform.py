"""A fitted estimator's `transform`, partition by partition."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from skmorse._estimators.base import RaggedOutput
from skmorse._estimators.batches.partitions import is_partitioned, partitions_of, renumbered
from skmorse._support.doubts import collected_doubts, doubt


def transform(estimator: Any, X: Any) -> Any:
    """Return an estimator's rows for a Dask collection, as a lazy dask array.

    Each partition is read and transformed by a worker, once the array is computed. So the output
    may be larger than any one machine, and can be stored with ``to_zarr`` or be worked on further.

    Parameters
    ----------
    estimator : any of skmorse's whose output is a table
        It must be fitted. Workers get a copy without the training complexes.
    X : dask array, bag or series
        An array has the samples first. The lengths of the chunks are those of an array's, and are
        unknown for a bag or a series.

    Returns
    -------
    dask array of shape (n_samples, n_features)

    See Also
    --------
    skmorse.FiberedStatistics.transform : The rows in memory, also from a Dask collection.

    Examples
    --------
    >>> import dask.array
    >>> import skmorse
    >>> from skmorse.filtrations import Cubical
    >>> from skmorse.lines import ParallelLines
    >>> images = dask.array.random.default_rng(0).random((1000, 8, 8), chunks=(250, 8, 8))
    >>> estimator = skmorse.FiberedStatistics(Cubical(), lines=ParallelLines(1)).fit(images[:100])
    >>> skmorse.dask.transform(estimator, images).chunks
    ((250, 250, 250, 250), (18,))
    """
    import dask.array

    if not hasattr(estimator, "_without_training_set") or isinstance(estimator, RaggedOutput):
        raise TypeError(
            "estimator must be one of skmorse's whose output is a table, such as "
            f"FiberedStatistics, not {estimator!r:.80}."
        )
    check_is_fitted(estimator)
    if not is_partitioned(X):
        raise TypeError(
            f"X must be a dask array, bag or series, not a {type(X).__name__}. For other samples, "
            "call estimator.transform."
        )
    partitions = partitions_of(X, fused=False)  # the returned array fuses them when it is computed
    lengths = X.chunks[0] if hasattr(X, "chunks") else [np.nan] * len(partitions)
    offsets = np.cumsum([0, *lengths[:-1]]).tolist()
    n_features = len(estimator.get_feature_names_out())
    # The estimator is inside each task, not a second input, so that Dask can fuse the task with the
    # one that makes its partition. No task of X's then keeps its name with a new definition.
    rows_of = dask.delayed(_Rows(estimator, n_features).transform, pure=False)
    blocks = []
    for i, partition in enumerate(partitions):
        rows = rows_of(partition, i, offsets[i])
        blocks.append(dask.array.from_delayed(rows, (lengths[i], n_features), np.float64))
    return dask.array.concatenate(blocks, allow_unknown_chunksizes=True)


class _Rows:
    """The part of a fitted estimator that a worker needs to transform a partition."""

    def __init__(self, estimator: Any, n_features: int) -> None:
        self._estimator = estimator._without_training_set(n_jobs=1, verbose=False)
        self._n_features = n_features

    def transform(self, partition: Any, number: int, offset: float) -> Any:
        """`offset` is the index of the partition's first sample, or NaN if that is unknown."""

        def placed(message: str) -> str:
            if np.isnan(offset):
                return f"In partition {number}, counting from its start: {message}"
            return renumbered(message, int(offset))

        if not hasattr(partition, "__len__"):  # a bag may give an iterator
            partition = list(partition)
        if len(partition) == 0:
            return np.empty((0, self._n_features))
        try:
            with collected_doubts() as doubts:
                rows = self._estimator._transform(partition)
        except (TypeError, ValueError) as error:
            kind = ValueError if isinstance(error, ValueError) else TypeError
            raise kind(placed(str(error))) from None
        for kind_of_doubt, message in doubts.items():
            doubt(kind_of_doubt, placed(message))
        return rows
