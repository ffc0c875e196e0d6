"""The estimator that returns the diagrams themselves."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike, NDArray

from skmorse._estimators.base import RaggedOutput
from skmorse._estimators.fibered import FeatureAxes, Fibered
from skmorse._fibers.summaries import Summary, as_diagrams
from skmorse._support.checks import is_integer
from skmorse._support.stored import public
from skmorse.filtrations._base import Filtration


@public("skmorse")
class FiberedDiagrams(RaggedOutput, Fibered, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """The bars of each sample along lines, as persistence diagrams.

    X is a list of samples, such as clouds or images. ``transform`` returns
    ``out[sample][position of degree][line]``, each an array of (birth, death) in t, the position
    along the line. An int ``homology_dimensions`` drops the middle level, as in gudhi.

    Parameters
    ----------
    {filtration}
    {lines}
    {box}
    {shared parameters}

    Attributes
    ----------
    {shared attributes}

    See Also
    --------
    FiberedVectorizer : Features of those diagrams, by another library.
    skmorse.plot.diagram : The picture of one.

    Examples
    --------
    >>> from skmorse import FiberedDiagrams
    >>> from skmorse.lines import Lines
    >>> rectangle = [[0, 0], [3, 0], [3, 4], [0, 4]]
    >>> estimator = FiberedDiagrams(lines=Lines([0, 0], [1, 1]), homology_dimensions=1)
    >>> estimator.fit_transform([rectangle])
    [[array([[4., 5.]])]]
    """

    _bytes_per_feature = 160  # what even an empty array takes
    _has_features = False

    def __init__(
        self,
        filtration: Filtration | None = None,
        *,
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

    def fit_transform(self, X: Any, y: Any = None) -> list[Any]:
        """Fit to X and return its diagrams, doing nothing twice."""
        return self._fit(X, with_output=True)

    def transform(self, X: Any) -> list[Any]:
        """Return the diagrams of each sample of X. Training samples are not reduced again."""
        return self._transform(X)

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        return {"line": n_lines}

    def _summary(self) -> Summary:
        return as_diagrams

    def _output(self, summaries: NDArray[Any]) -> list[Any]:
        if is_integer(self.homology_dimensions):
            return summaries[:, 0].tolist()
        return summaries.tolist()
