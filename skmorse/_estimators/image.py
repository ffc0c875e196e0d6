"""Persistence images along lines."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skmorse._estimators.fibered import FeatureAxes, Fibered
from skmorse._fibers.summaries import Summary
from skmorse._support.checks import check_choice, check_integer, check_positive
from skmorse._support.kernel import Floats
from skmorse._support.stored import public
from skmorse._vectors.images import Grids, Images
from skmorse._vectors.infinite import death_of_infinite_bars
from skmorse.filtrations._base import Filtration
from skmorse.lines._lines import time_spans

_PIXELS_PER_BANDWIDTH = 1.0


@public("skmorse")
class FiberedImage(Fibered):
    """Persistence images: the bars of each sample along lines, as blurred histograms.

    X is a list of samples, such as clouds or images, and each becomes a row. A histogram counts
    bars by their birth and by their length, the persistence. So it shows many short bars too.

    A row runs over (degree, line, birth, persistence). Each bar is a Gaussian that is integrated
    over the pixels, as in persim, and each image is multiplied by its line's weight.

    Parameters
    ----------
    resolution : int or (int, int), default=(10, 10)
        The number of pixels along birth and along persistence. Births cover the line's way through
        the box, and persistence runs from 0 to the length of that way.
    bandwidth : float, default=None
        The standard deviation of the Gaussians, in units of t, the position along a line. None is,
        on each line, the longer side of a pixel.
    weight : {"persistence", "uniform"} or callable, default="persistence"
        The mass of a bar's Gaussian. A callable is given arrays of births and of persistences.
    infinite_bars : {"clip", "drop"}, default="clip"
        Whether a bar that never dies ends where the line leaves the box, or is left out.
    {filtration}
    {lines}
    {box}
    {shared parameters}
    {on_error}

    Attributes
    ----------
    birth_edges_ : ndarray of shape (n_lines, resolution[0] + 1)
        The edges of the pixels along birth.
    persistence_edges_ : ndarray of shape (n_lines, resolution[1] + 1)
        The edges of the pixels along persistence.
    bandwidth_ : ndarray of shape (n_lines,)
        The standard deviation on each line.
    {shared attributes}

    See Also
    --------
    FiberedLandscape : The longest bars, as curves.
    skmorse.plot.image : One image of a row.
    skmorse.plot.feature : One of its features, on a sample.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import FiberedImage
    >>> clouds = np.random.default_rng(0).normal(size=(3, 40, 2))
    >>> FiberedImage(resolution=(4, 5)).fit_transform(clouds).shape  # 2 x 36 lines x 20 pixels
    (3, 1440)
    """

    _time_axis = "birth"

    def __init__(
        self,
        resolution: int | tuple[int, int] = (10, 10),
        bandwidth: float | None = None,
        weight: str | Callable[[Floats, Floats], ArrayLike] = "persistence",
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
        self.resolution = resolution
        self.bandwidth = bandwidth
        self.weight = weight
        self.infinite_bars = infinite_bars

    def _pixels(self) -> list[int]:
        sides = np.array(self.resolution, object)
        if sides.shape not in ((), (2,)):
            raise ValueError(f"resolution must be one or two integers, not {self.resolution!r}.")
        return [check_integer(side, "resolution") for side in np.broadcast_to(sides, 2)]

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        check_choice(self.infinite_bars, "infinite_bars", ("clip", "drop"))
        if not callable(self.weight):
            check_choice(self.weight, "weight", ("persistence", "uniform"))
        if self.bandwidth is not None:
            check_positive(self.bandwidth, "bandwidth")
        across, up = self._pixels()
        return {"line": n_lines, "birth": across, "persistence": up}

    def _marks(self) -> dict[str, Floats]:
        return {"birth": self.birth_edges_, "persistence": self.persistence_edges_}

    def _prepare(self) -> None:
        start, end = time_spans(self.lines_, self.box_).T
        across, up = self._pixels()
        self.birth_edges_ = np.linspace(start, end, across + 1, axis=1)
        self.persistence_edges_ = np.linspace(0, end - start, up + 1, axis=1)
        if self.bandwidth is None:
            pixel = (end - start) / min(across, up)
            self.bandwidth_ = np.where(pixel > 0, _PIXELS_PER_BANDWIDTH * pixel, 1.0)
        else:
            self.bandwidth_ = np.full(len(start), float(self.bandwidth))

    def _summary(self) -> Summary:
        grids = Grids(
            self.birth_edges_,
            self.persistence_edges_,
            self.bandwidth_,
            death_of_infinite_bars(self.infinite_bars, time_spans(self.lines_, self.box_)),
            self.lines_.weights,
        )
        return Images(grids, self.weight)

    def _check_gradient(self) -> None:
        super()._check_gradient()
        if callable(self.weight):
            raise ValueError(
                "A callable weight has no gradient. Take 'persistence' or 'uniform', or weight the "
                "bars of skmorse.torch.diagrams in torch."
            )
