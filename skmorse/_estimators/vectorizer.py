"""Any vectorizer of diagrams, along lines."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn import config_context
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from skmorse._checks import check_choice, is_integer
from skmorse._estimators.fibered import Fibered, Summary
from skmorse._kernel import Floats
from skmorse._stored import public
from skmorse._vectors.infinite import all_diagrams, death_of_infinite_bars
from skmorse.filtrations._base import Filtration
from skmorse.lines._lines import time_spans


@public("skmorse")
class FiberedVectorizer(Fibered):
    """A vectorizer of diagrams, such as one of gudhi's, fitted for each degree and line.

    A row of the output is the vectors of each degree and line, one after another, without the
    lines' weights. An empty diagram gives zeros, and so does a value that the vectorizer leaves
    undefined, such as the normalised entropy of one bar.

    Parameters
    ----------
    vectorizer : transformer
        It takes a list of diagrams and returns a row for each, as those of
        ``gudhi.representations`` do. Where no training diagram has a bar, its clone is fitted on
        one bar that spans the box.
    infinite_bars : {"clip", "drop", "keep"}, default="clip"
        Whether a bar that never dies ends where the line leaves the box, is left out, or stays so.
        Most of gudhi's vectorizers cannot take such bars.
    {shared parameters}
    {lines}
    {box}

    Attributes
    ----------
    vectorizers_ : list of list of transformer
        ``vectorizers_[position of degree][line]``.
    {shared attributes}

    Examples
    --------
    >>> import numpy as np
    >>> from gudhi.representations import BettiCurve
    >>> from skmorse import FiberedVectorizer
    >>> clouds = np.random.default_rng(0).normal(size=(3, 40, 2))
    >>> FiberedVectorizer(BettiCurve(resolution=10)).fit_transform(clouds).shape
    (3, 720)
    """

    def __init__(
        self,
        vectorizer: Any,
        infinite_bars: str = "clip",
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
        self.vectorizer = vectorizer
        self.infinite_bars = infinite_bars

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Return a name for each feature, such as ``h1_line3_x7``."""
        check_is_fitted(self)
        fibers = zip(self._names(line=len(self.lines_)), self._widths, strict=True)
        return np.array([f"{fiber}_x{i}" for fiber, width in fibers for i in range(width)], object)

    def _count_features(self, n_degrees: int, n_lines: int, n_parameters: int) -> int:
        check_choice(self.infinite_bars, "infinite_bars", ("clip", "drop", "keep"))
        if isinstance(self.vectorizer, type) or not hasattr(self.vectorizer, "transform"):
            raise TypeError(
                "vectorizer must be a transformer of diagrams, such as "
                f"gudhi.representations.Silhouette(), not {self.vectorizer!r:.80}."
            )
        resolution = getattr(self.vectorizer, "resolution", 1)
        return n_degrees * n_lines * (int(resolution) if is_integer(resolution) else 1)

    def _learn(
        self,
        summaries: Callable[[Summary | None], Iterator[Any]],
        n_samples: int,
        with_output: bool,
    ) -> Any:
        diagrams, n_lines = list(summaries(self._summary())), len(self.lines_)
        spans, fitted, self._widths = time_spans(self.lines_, self.box_), [], []
        for fiber, column in enumerate(zip(*diagrams, strict=True)):
            stand_in = [spans[[fiber % n_lines]]]
            with _plain_output():
                fitted.append(clone(self.vectorizer))
                fitted[-1].fit([diagram.copy() for diagram in column if len(diagram)] or stand_in)
                self._widths.append(np.size(fitted[-1].transform(stand_in)))
        self.vectorizers_ = [fitted[i : i + n_lines] for i in range(0, len(fitted), n_lines)]
        return self._collect(diagrams, n_samples) if with_output else None

    def _summary(self) -> Summary:
        spans = time_spans(self.lines_, self.box_)
        return partial(all_diagrams, deaths=death_of_infinite_bars(self.infinite_bars, spans))

    def _collect(self, summaries: Iterable[Any], n_samples: int) -> Floats:
        output = np.zeros((n_samples, sum(self._widths)))
        blocks = np.hsplit(output, np.cumsum(self._widths)[:-1])
        columns = zip(*summaries, strict=True)
        for vectorizer, column, block in zip(
            chain(*self.vectorizers_), columns, blocks, strict=True
        ):
            if rows := [row for row, diagram in enumerate(column) if len(diagram)]:
                with _plain_output():
                    vectors = vectorizer.transform([column[row] for row in rows])
                block[rows] = np.reshape(vectors, (len(rows), -1))
        if self.infinite_bars == "keep" and not np.isfinite(output).all():
            raise ValueError(
                f"X[{np.isfinite(output).all(axis=1).argmin()}]: {type(self.vectorizer).__name__} "
                "gives NaN or infinity. If it cannot take infinite bars, use infinite_bars='clip'."
            )
        output[np.isnan(output)] = 0
        return output


@contextmanager
def _plain_output() -> Iterator[None]:
    """Have the vectorizers return arrays, and divide zero by zero in silence."""
    with config_context(transform_output="default"), np.errstate(divide="ignore", invalid="ignore"):
        yield
