"""The estimator that only reduces."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from skmorse._complexes.morse import MorseComplex
from skmorse._estimators.base import RaggedOutput, Transformer
from skmorse._estimators.batches.partitions import Partitions, samples_of
from skmorse._estimators.batches.passes import reduce_all
from skmorse._estimators.batches.reader import Reader
from skmorse._estimators.batches.samples import Pass, Samples
from skmorse._estimators.batches.work import Reduce
from skmorse._estimators.cache.reducer import Reducer
from skmorse._estimators.cache.store import store_of
from skmorse._reading.images.layouts import doubt_degrees
from skmorse._support.checks import check_degrees
from skmorse._support.doubts import one_call
from skmorse._support.stored import public

_WAY_OUT = "Pass the samples themselves to an estimator with keep_complexes=False."


@public("skmorse")
class MorseReduction(RaggedOutput, Transformer, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """Reduce each sample to its Morse complex, a small summary with the same bars.

    X is a list of samples, such as clouds or images, and each becomes a `MorseComplex`. That is the
    costly step of every estimator. This one learns nothing, so it may run once outside a
    cross-validation. Every other estimator takes its output as X.

    Parameters
    ----------
    {filtration}
    {shared parameters}

    See Also
    --------
    MorseComplex : What a sample becomes.
    skmorse.io.save : Store the result.

    Examples
    --------
    >>> from skmorse import MorseReduction
    >>> MorseReduction().transform([[[0, 0], [3, 0], [3, 4], [0, 4]]])
    [<MorseComplex: [4, 4, 1] cells by dimension, 2 parameters, over Z/2>]
    """

    @one_call()
    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the options, and the samples as far as they are in memory."""
        reducer = self._reducer()
        with reducer.running():
            samples = self._read(X, reducer)
        if samples.are_all_read:
            reducer.route._doubt_types(samples.agreement.types)
        return self

    def transform(self, X: Any) -> list[MorseComplex]:
        """Return the Morse complex of each sample."""
        return self._reduce(X, is_training_set=False)

    def fit_transform(self, X: Any, y: Any = None) -> list[MorseComplex]:
        """Return the Morse complex of each sample."""
        return self._reduce(X, is_training_set=True)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Return the name of the one thing that a sample becomes."""
        return np.array(["morse_complex"], object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        return tags

    @one_call()
    def _reduce(self, X: Any, is_training_set: bool) -> list[MorseComplex]:
        reducer = self._reducer()
        with reducer.running():
            samples = self._read(X, reducer)
            work = Pass(Reduce(reducer, wants_complexes=True), self.n_jobs, self._title("Reducing"))
            complexes = reduce_all(samples, work, _WAY_OUT).complexes
        if is_training_set:
            reducer.route._doubt_types(samples.agreement.types)
        return complexes

    def _reducer(self) -> Reducer:
        filtration, degrees, field = self._reduction_options()
        return Reducer(filtration, max(degrees), field, self.memory, store_of(self))

    def _read(self, X: Any, reducer: Reducer) -> Samples | Partitions:
        samples = samples_of(X, Reader(reducer, self._new_agreement()))
        degrees = check_degrees(self.homology_dimensions, "homology_dimensions")
        doubt_degrees((legend.shape for legend in samples.agreement.legends), degrees)
        return samples
