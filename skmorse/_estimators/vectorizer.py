"""Any vectorizer of diagrams, along lines."""

import warnings
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain, product
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils.validation import check_is_fitted

from skmorse._estimators.fibered import FeatureAxes, Fibered
from skmorse._fibers.barcodes import Barcodes
from skmorse._fibers.summaries import Summary
from skmorse._support.checks import check_choice, is_integer
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory
from skmorse._support.stored import public
from skmorse._vectors.foreign import (
    check_vectorizer,
    fit_clone,
    needing_finite_bars,
    vector_of_empty_diagram,
    vectors_of,
)
from skmorse._vectors.from_persim import imager_options, is_imager, set_imager_option
from skmorse._vectors.infinite import death_of_infinite_bars, diagrams_with_deaths
from skmorse.filtrations._base import Filtration
from skmorse.lines._lines import distinct_lines, time_spans


@public("skmorse")
class FiberedVectorizer(Fibered):
    """A vectorizer of diagrams, such as gudhi's or persim's, fitted for each degree and line.

    X is a list of samples, such as clouds or images, and each becomes a row. A vectorizer turns the
    bars of one line into a fixed number of features.

    A row is the vectors of each degree and line, one after another, without the lines' weights. A
    value that the vectorizer leaves undefined is 0, as is the normalised entropy of one bar, and
    the vector of an empty diagram if it cannot take one. Complex numbers give their real and then
    their imaginary parts.

    Parameters
    ----------
    vectorizer : transformer
        It takes a list of diagrams and returns a row for each, as those of
        ``gudhi.representations`` do. It may also be persim's ``PersistenceImager`` or
        ``PersistenceLandscaper``, or a pipeline or union of any of these. Its clones are fitted on
        the training diagrams that have a bar, so a kernel or a distance has a column for each of
        those. Where none has, the clone is fitted on one bar that spans the box.
    infinite_bars : {"clip", "drop", "keep"}, default="clip"
        Whether a bar that never dies ends where the line leaves the box, is left out, or stays so.
        Most vectorizers cannot take such bars, and are refused if they meet one.
    {filtration}
    {lines}
    {box}
    {shared parameters}
    {on_error}

    Attributes
    ----------
    vectorizers_ : list of list of transformer
        ``vectorizers_[position of degree][line]``.
    {shared attributes}

    See Also
    --------
    FiberedDiagrams : The diagrams themselves.
    FiberedImage, FiberedLandscape : Built in, and quicker.

    Examples
    --------
    >>> import numpy as np
    >>> from gudhi.representations import BettiCurve
    >>> from skmorse import FiberedVectorizer
    >>> clouds = np.random.default_rng(0).normal(size=(3, 40, 2))
    >>> FiberedVectorizer(BettiCurve(resolution=10)).fit_transform(clouds).shape
    (3, 720)
    """

    _learns = True
    _is_of_one_kind = False

    def __init__(
        self,
        vectorizer: Any,
        infinite_bars: str = "clip",
        *,
        filtration: Filtration | None = None,
        lines: Any = None,
        box: ArrayLike | None = None,
        keep_complexes: bool = True,
        homology_dimensions: int | Sequence[int] = (0, 1),
        field: int = 2,
        n_jobs: int | None = None,
        memory: Any = None,
        verbose: bool | int = False,
        on_error: str = "raise",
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
            on_error=on_error,
        )
        self.vectorizer = vectorizer
        self.infinite_bars = infinite_bars

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the options by name; with `deep`, those of nested objects too."""
        params = super().get_params(deep)
        for path, transformer in list(params.items()):
            if deep and is_imager(transformer):
                for name, value in imager_options(transformer).items():
                    params[f"{path}__{name}"] = value
        return params

    def set_params(self, **params: Any) -> Self:
        """Set options by name, nested ones as ``outer__inner``, and return the object."""
        nested = [key for key in params if key.startswith("vectorizer__")]
        super().set_params(**{key: params[key] for key in params if key not in nested})
        for key in sorted(nested, key=len):  # a transformer comes before its options
            path, _, name = key.rpartition("__")
            owner = self.get_params().get(path)
            if is_imager(owner):
                set_imager_option(owner, name, params[key])
            else:
                super().set_params(**{key: params[key]})
        return self

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Return a name for each feature, such as ``h1_line3_x7``."""
        check_is_fitted(self)
        degrees_and_lines = product(self._degrees, range(len(self.lines_)))
        names = []
        for (degree, line), width in zip(degrees_and_lines, self._widths, strict=True):
            names += [f"h{degree}_line{line}_x{i}" for i in range(width)]
        return np.array(names, object)

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        check_choice(self.infinite_bars, "infinite_bars", ("clip", "drop", "keep"))
        check_vectorizer(self.vectorizer)
        resolution = getattr(self.vectorizer, "resolution", 1)
        return {"line": n_lines, "x": int(resolution) if is_integer(resolution) else 1}  # a guess

    def _indices(self) -> dict[str, Ints]:
        fibers = np.repeat(np.arange(len(self._widths)), self._widths)
        positions, lines = np.divmod(fibers, len(self.lines_))
        entries = np.arange(len(fibers)) - fibers.searchsorted(fibers)
        return {"degree": positions, "line": lines, "x": entries}

    def _vectors(self, barcodes: Barcodes, position: int, line: int) -> Floats:
        diagrams = self._summary()(barcodes, np.array([line]))
        block = np.zeros((len(diagrams), self._widths[position * len(self.lines_) + line]))
        self._write_vectors(self.vectorizers_[position][line], diagrams, block)
        return np.nan_to_num(block)

    def _by_axes(self, row: Floats) -> Floats:
        """Return [degree, line, 1], with the sum of each vector, since their lengths differ."""
        starts = np.cumsum([0, *self._widths[:-1]])
        return np.add.reduceat(row, starts).reshape(len(self._degrees), -1, 1)

    def _summary(self) -> Summary:
        spans = time_spans(self.lines_, self.box_)
        deaths = death_of_infinite_bars(self.infinite_bars, spans)
        return partial(diagrams_with_deaths, deaths=deaths)

    def _learn(self, summaries: NDArray[Any]) -> None:
        spans = time_spans(self.lines_, self.box_)
        distinct, original_of = distinct_lines(self.lines_)
        self.vectorizers_ = []
        self._widths = []
        for of_degree in summaries.swapaxes(0, 1):
            fitted = [self._fitted_clone(of_degree[:, line], spans[line]) for line in distinct]
            clones, widths = zip(*fitted, strict=True)
            self.vectorizers_.append([clones[i] for i in original_of])
            self._widths += [widths[i] for i in original_of]

    def _fitted_clone(self, diagrams: Iterable[Floats], span: Floats) -> tuple[Any, int]:
        """Return the vectorizer of one degree and line, and the length of its vectors."""
        self._check_finite(diagrams)
        stand_in = [np.array([span])]  # for a line on which no sample has a bar
        clipped = [np.where(bars < np.inf, bars, span[1]) for bars in diagrams]
        clipped = [bars[bars[:, 0] < bars[:, 1]] for bars in clipped]
        fitted = fit_clone(
            self.vectorizer,
            [bars for bars in diagrams if len(bars)] or stand_in,
            [bars for bars in clipped if len(bars)] or stand_in,
        )
        return fitted, vectors_of(fitted, stand_in).size

    def _output(self, summaries: NDArray[Any]) -> Floats:
        n_samples = len(summaries)
        n_features = sum(self._widths)
        require_memory(
            8 * n_samples * n_features,
            f"An output of {n_samples:,} samples by {n_features:,} features",
            "Use fewer lines or a smaller vectorizer.",
        )
        output = np.zeros((n_samples, n_features))
        blocks = np.hsplit(output, np.cumsum(self._widths)[:-1])
        columns = summaries.reshape(n_samples, -1).T
        first_block_of: dict[int, Floats] = {}  # equal lines share their vectorizer
        for fitted, column, block in zip(chain(*self.vectorizers_), columns, blocks, strict=True):
            if id(fitted) in first_block_of:
                block[:] = first_block_of[id(fitted)]
            else:
                self._write_vectors(fitted, column, block)
                first_block_of[id(fitted)] = block
        if self.infinite_bars != "keep":
            output[np.isnan(output)] = 0
        self._check_output(output)
        return output

    def _write_vectors(self, fitted: Any, diagrams: NDArray[np.object_], block: Floats) -> None:
        self._check_finite(diagrams)
        width = block.shape[1]
        has_bars = np.array([len(bars) > 0 for bars in diagrams])
        if has_bars.any():
            vectors = vectors_of(fitted, diagrams[has_bars].tolist())
            block[has_bars] = self._of_width(vectors, width)
        if not has_bars.all():
            vector = vector_of_empty_diagram(fitted)
            if vector is not None:
                block[~has_bars] = np.nan_to_num(vector[:width], posinf=np.inf, neginf=-np.inf)

    def _check_output(self, output: Floats) -> None:
        is_finite = np.isfinite(output).all(axis=1)
        if is_finite.all():
            return
        way_out = "Its values may overflow."
        if self.infinite_bars == "keep":
            way_out = "If it cannot take infinite bars, use infinite_bars='clip'."
        name = type(self.vectorizer).__name__
        raise ValueError(f"X[{is_finite.argmin()}]: {name} gives NaN or infinity. {way_out}")

    def _check_finite(self, diagrams: Iterable[Floats]) -> None:
        if self.infinite_bars != "keep":
            return
        name = needing_finite_bars(self.vectorizer)
        if not name:
            return
        for sample, bars in enumerate(diagrams):
            if np.isinf(bars).any():
                raise ValueError(
                    f"X[{sample}]: {name} gives NaN or wrong numbers for a bar that never dies. "
                    "Use infinite_bars='clip' or 'drop'."
                )

    def _of_width(self, vectors: Floats, width: int) -> Floats:
        if vectors.shape[1] == 2 * width and "ComplexPolynomial" in repr(self.vectorizer):
            warnings.warn(
                "This estimator was fitted by skmorse 0.1, and has no columns for imaginary parts. "
                "Fit it again.",
                stacklevel=2,
            )
            return vectors[:, :width]
        if vectors.shape[1] != width:
            raise ValueError(
                f"{type(self.vectorizer).__name__} gives {width} numbers for one diagram and "
                f"{vectors.shape[1]} for others. The number must be fixed once it is fitted."
            )
        return vectors
