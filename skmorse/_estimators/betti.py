"""The Hilbert function on a grid."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skmorse._complexes.box import learn_box
from skmorse._estimators.batches.work import Arrangement
from skmorse._estimators.fibered import FeatureAxes, Fibered, grid_axes
from skmorse._fibers.betti import count_living, on_grid
from skmorse._fibers.summaries import Summary
from skmorse._support.checks import check_integer
from skmorse._support.kernel import Floats
from skmorse._support.stored import public
from skmorse.filtrations._base import Filtration
from skmorse.lines._grids import GridSlices, upper_ends


@public("skmorse")
class BettiSurface(Fibered):
    """The numbers of clusters and loops of each sample, on a grid over the box.

    X is a list of samples, such as clouds or images, and each becomes a row. These counts are known
    as Betti numbers, or as the Hilbert function.

    A row runs over (degree, axis 0, axis 1, ...), for any number of parameters. Each axis of the
    box is cut into equal bins, and the numbers are those at their upper ends.

    Parameters
    ----------
    resolution : int, default=10
        The number of bins on each axis.
    {filtration}
    {box}
    {shared parameters}
    {on_error}

    Attributes
    ----------
    grid_ : ndarray of shape (n_parameters, resolution)
        The upper ends of the bins.
    {shared attributes}

    See Also
    --------
    MorseComplex.betti_numbers : The same on a grid of your own.
    skmorse.plot.image : One row, as a heat map.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import BettiSurface
    >>> clouds = np.random.default_rng(0).normal(size=(3, 40, 2))
    >>> BettiSurface().fit_transform(clouds).reshape(3, 2, 10, 10).shape  # degree, scale, DTM
    (3, 2, 10, 10)
    """

    def __init__(
        self,
        resolution: int = 10,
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
        self.resolution = resolution

    def _lines(self) -> GridSlices:
        return GridSlices(check_integer(self.resolution, "resolution"))

    def _learn_box(self, extents: Floats, has_scale: bool) -> Floats:
        """Learn the box without headroom, since the last node of the grid is its upper corner."""
        return learn_box(extents, has_scale)

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        resolution = self.grid_.shape[1] if self.__sklearn_is_fitted__() else int(self.resolution)
        return dict.fromkeys(grid_axes(n_parameters), resolution)

    def _marks(self) -> dict[str, Floats]:
        edges = np.column_stack([self.box_[0], self.grid_])
        return dict(zip(grid_axes(len(edges)), edges, strict=True))

    def _nodes(self) -> dict[str, Floats]:
        return dict(zip(grid_axes(len(self.grid_)), self.grid_, strict=True))

    def _prepare(self) -> None:
        self.grid_: Floats = upper_ends(self.box_, int(self.resolution))

    def _summary(self) -> Summary:
        return partial(count_living, times=self.grid_[0])

    def _arrangement(self) -> Arrangement:
        n_parameters, resolution = self.grid_.shape
        return partial(on_grid, shape=[resolution] * n_parameters, axis=0)
