"""The estimator that only reduces."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from skmorse._complexes.morse import MorseComplex
from skmorse._estimators.base import RaggedOutput, Transformer
from skmorse._estimators.batches.samples import Sample, check_axes, read_samples, size_of
from skmorse._estimators.cache.reducer import Reducer
from skmorse._support.doubts import one_call
from skmorse._support.stored import public


@public("skmorse")
class MorseReduction(RaggedOutput, Transformer, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """Reduce each sample to its Morse complex, a small summary with the same bars.

    X is a list of samples, such as clouds or images, and each becomes a `MorseComplex`. That is the
    costly step of every estimator. This one learns nothing, so it may run once outside a
    cross-validation. Every other estimator takes its output as X.

    Parameters
    ----------
    {shared parameters}

    Examples
    --------
    >>> from skmorse import MorseReduction
    >>> MorseReduction().transform([[[0, 0], [3, 0], [3, 4], [0, 4]]])
    [<MorseComplex: [4, 4, 1] cells by dimension, 2 parameters, over Z/2>]
    """

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the options and the samples."""
        self._read(X)
        return self

    @one_call()
    def transform(self, X: Any) -> list[MorseComplex]:
        """Return the Morse complex of each sample."""
        samples, reducer = self._read(X)
        sizes = [size_of(sample) for sample in samples]
        with reducer.running():
            batches = self._map(reducer, samples, sizes, "Reducing")
            return [morse for _, complexes in batches for morse in complexes]

    def fit_transform(self, X: Any, y: Any = None) -> list[MorseComplex]:
        """Return the Morse complex of each sample."""
        return self.transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Return the name of the one thing that a sample becomes."""
        return np.array(["morse_complex"], object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        return tags

    def _read(self, X: Any) -> tuple[list[Sample], Reducer]:
        filtration, degrees, field = self._reduction_options()
        samples = read_samples(X, filtration, degrees, field, {})
        check_axes(samples, None, self.filtration)
        return samples, Reducer(filtration, max(degrees), field, self.memory)
