"""Quantiles of the bars on each line."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skmorse._estimators.fibered import FeatureAxes, Fibered
from skmorse._fibers.summaries import Summary
from skmorse._support.checks import check_numbers
from skmorse._support.kernel import Floats
from skmorse._support.stored import public
from skmorse._vectors.quantiles import QUANTITIES, Quantiles
from skmorse.filtrations._base import Filtration
from skmorse.lines._lines import time_spans

USUAL_QUANTILES = (0, 0.1, 0.25, 0.5, 0.75, 0.9, 1)


@public("skmorse")
class FiberedQuantiles(Fibered):
    """Quantiles of the births, deaths and lengths of the bars of each sample along each line.

    X is a list of samples, such as clouds or images, and each becomes a row. Every bar counts the
    same, so these see the many short bars that `FiberedStatistics` passes over, and do not grow
    with the size of a sample.

    A row runs over (degree, line, quantity, quantile), with names such as ``h1_line3_death_q0.5``.
    Only the part of a bar that lies inside the box counts. The values are in t, the position along
    the line, and are 0 where no bar is left. They follow numpy's method "averaged_inverted_cdf", so
    repeating every bar changes nothing.

    Parameters
    ----------
    quantiles : sequence of float in [0, 1], default=(0, 0.1, 0.25, 0.5, 0.75, 0.9, 1)
        0 is the least value, 0.5 the median and 1 the greatest.
    {filtration}
    {lines}
    {box}
    {shared parameters}
    {on_error}

    Attributes
    ----------
    {shared attributes}

    See Also
    --------
    FiberedStatistics : Numbers in which long bars count most.
    skmorse.plot.feature : One of its features, on a sample.

    Examples
    --------
    >>> from skmorse import FiberedQuantiles
    >>> from skmorse.filtrations import Rips
    >>> from skmorse.lines import Lines
    >>> scale = {"filtration": Rips([]), "lines": Lines([0], [1]), "box": [[0], [10]]}
    >>> estimator = FiberedQuantiles([0, 0.5], homology_dimensions=0, **scale)
    >>> estimator.fit_transform([[[0], [1], [4], [9]]]).tolist()  # bars up to 1, 3, 5 and 10
    [[0.0, 0.0, 1.0, 4.0, 1.0, 4.0]]
    """

    _is_of_one_kind = False

    def __init__(
        self,
        quantiles: ArrayLike = USUAL_QUANTILES,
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
        self.quantiles = quantiles

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        names = quantile_names(check_quantiles(self.quantiles))
        return {"line": n_lines, "quantity": QUANTITIES, "quantile": names}

    def _marks(self) -> dict[str, Floats]:
        return {"quantile": np.tile(check_quantiles(self.quantiles), (len(self.lines_), 1))}

    def _summary(self) -> Summary:
        return Quantiles(time_spans(self.lines_, self.box_), check_quantiles(self.quantiles))


def check_quantiles(quantiles: Any) -> Floats:
    """Return one level or several as an array."""
    levels = np.atleast_1d(check_numbers(quantiles, "quantiles"))
    are_shares = levels.ndim == 1 and len(levels) > 0 and ((levels >= 0) & (levels <= 1)).all()
    if not are_shares or len(set(quantile_names(levels))) < len(levels):
        raise ValueError(
            f"quantiles must be one or more distinct numbers from 0 to 1, not {quantiles!r:.80}."
        )
    return levels


def quantile_names(levels: Floats) -> list[str]:
    return [f"q{level:g}" for level in levels.tolist()]
