"""Landscapes: along any lines, and Vipond's on a grid."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skmorse._estimators.batches.work import Arrangement
from skmorse._estimators.fibered import FeatureAxes, Fibered, grid_axes
from skmorse._fibers.summaries import Summary
from skmorse._support.checks import check_choice, check_integer
from skmorse._support.kernel import Floats, Ints
from skmorse._support.stored import public
from skmorse._vectors.infinite import death_of_infinite_bars
from skmorse._vectors.landscapes import Landscapes
from skmorse.filtrations._base import Filtration
from skmorse.lines._grids import GridDiagonals, diagonals
from skmorse.lines._lines import time_spans


@public("skmorse")
class FiberedLandscape(Fibered):
    """Persistence landscapes: the bars of each sample along lines, as curves.

    X is a list of samples, such as clouds or images, and each becomes a row. Each bar is a peak
    over t, the position along the line, and the k-th landscape follows the k-th highest peak. So
    landscapes show the longest bars, and where they lie.

    A row runs over (degree, line, landscape, t). Its entry is the line's weight times the k-th
    largest ``max(0, min(t - birth, death - t))`` at ``t = grid_[line]``. gudhi's landscapes are
    ``sqrt(2)`` times larger.

    Parameters
    ----------
    n_landscapes : int, default=5
        The number of landscapes on each line.
    resolution : int, default=20
        The number of values of t on each line.
    infinite_bars : {"keep", "clip", "drop"}, default="keep"
        Whether a bar that never dies stays so, ends where the line leaves the box, or is left out.
    {filtration}
    {lines}
    {box}
    {shared parameters}
    {on_error}

    Attributes
    ----------
    grid_ : ndarray of shape (n_lines, resolution)
        The values of t: the midpoints of equal parts of each line's way through the box.
    {shared attributes}

    See Also
    --------
    MultiparameterLandscape : Landscapes on a grid over the box.
    skmorse.plot.landscape : The landscapes of one line.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import FiberedLandscape
    >>> clouds = np.random.default_rng(0).normal(size=(3, 40, 2))
    >>> FiberedLandscape().fit_transform(clouds).shape  # 2 degrees, 36 lines, 5 landscapes, 20 t
    (3, 7200)
    """

    _time_axis = "t"

    def __init__(
        self,
        n_landscapes: int = 5,
        resolution: int = 20,
        infinite_bars: str = "keep",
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
        self.n_landscapes = n_landscapes
        self.resolution = resolution
        self.infinite_bars = infinite_bars

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        check_choice(self.infinite_bars, "infinite_bars", ("keep", "clip", "drop"))
        return {
            "line": n_lines,
            "landscape": check_integer(self.n_landscapes, "n_landscapes"),
            "t": check_integer(self.resolution, "resolution"),
        }

    def _marks(self) -> dict[str, Floats]:
        return {"t": self.grid_}

    def _prepare(self) -> None:
        start, end = time_spans(self.lines_, self.box_).T[:, :, None]
        self.grid_ = start + (end - start) * (np.arange(self.resolution) + 0.5) / self.resolution

    def _summary(self) -> Summary:
        return Landscapes(
            grid=self.grid_,
            n_landscapes=self.n_landscapes,
            deaths=death_of_infinite_bars(self.infinite_bars, time_spans(self.lines_, self.box_)),
            weights=self.lines_.weights,
        )


@public("skmorse")
class MultiparameterLandscape(Fibered):
    """Vipond's multiparameter persistence landscapes, on a grid over the box.

    X is a list of samples, such as clouds or images, and each becomes a row. The k-th landscape is
    high where at least k clusters or loops last over a wide range of all parameters.

    A row runs over (degree, landscape, axis 0, axis 1, ...). At the grid point x, the k-th
    landscape is the largest e for which the map from ``x - e * w`` to ``x + e * w`` has rank at
    least k, where ``w = upper - lower`` is the diagonal of the box. So it is in units of the box.

    Parameters
    ----------
    n_landscapes : int, default=5
        The number of landscapes.
    resolution : int, default=50
        Each axis is sampled at ``linspace(lower, upper, resolution)``.
    {filtration}
    {box}
    {shared parameters}
    {on_error}

    Attributes
    ----------
    {shared attributes}

    See Also
    --------
    FiberedLandscape : Landscapes along any lines.
    skmorse.plot.landscape : One landscape, as a heat map.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import MultiparameterLandscape
    >>> clouds = np.random.default_rng(0).normal(size=(3, 40, 2))
    >>> rows = MultiparameterLandscape(n_landscapes=1, homology_dimensions=1).fit_transform(clouds)
    >>> rows.reshape(3, 50, 50).shape  # a picture for each cloud: scale by function
    (3, 50, 50)
    """

    def __init__(
        self,
        n_landscapes: int = 5,
        resolution: int = 50,
        *,
        filtration: Filtration | None = None,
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
            box=box,
            keep_complexes=keep_complexes,
            homology_dimensions=homology_dimensions,
            field=field,
            n_jobs=n_jobs,
            memory=memory,
            verbose=verbose,
            on_error=on_error,
        )
        self.n_landscapes = n_landscapes
        self.resolution = resolution

    def _lines(self) -> GridDiagonals:
        return GridDiagonals(check_integer(self.resolution, "resolution", 2))

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        is_fitted = self.__sklearn_is_fitted__()
        resolution = self._resolution if is_fitted else int(self.resolution)
        axes = dict.fromkeys(grid_axes(n_parameters), resolution)
        return {"landscape": check_integer(self.n_landscapes, "n_landscapes"), **axes}

    def _marks(self) -> dict[str, Floats]:
        nodes = np.linspace(self.box_[0], self.box_[1], self._resolution, axis=1)
        return dict(zip(grid_axes(len(nodes)), nodes, strict=True))

    def _prepare(self) -> None:
        self._resolution: int = int(self.resolution)

    def _summary(self) -> Summary:
        n_lines = len(self.lines_)
        steps = np.linspace(0, 1, self._resolution)
        return Landscapes(
            grid=np.broadcast_to(steps, (n_lines, self._resolution)),
            n_landscapes=self.n_landscapes,
            deaths=np.full(n_lines, np.inf),
            weights=np.ones(n_lines),
        )

    def _arrangement(self) -> Arrangement:
        _, line_of_node, step_of_node = diagonals(self._resolution, self.box_.shape[1])
        return partial(_at_nodes, line_of_node, step_of_node)


def _at_nodes(line_of_node: Ints, step_of_node: Ints, summaries: Floats) -> Floats:
    """Turn [sample, degree, line, landscape, step] into [sample, degree, landscape, node]."""
    return summaries.swapaxes(2, 3)[..., line_of_node, step_of_node]
