"""Nine numbers a line."""

from skmorse._estimators.fibered import FeatureAxes, Fibered
from skmorse._fibers.summaries import Summary
from skmorse._support.stored import public
from skmorse._vectors.statistics import STATISTICS, Statistics
from skmorse.lines._lines import time_spans


@public("skmorse")
class FiberedStatistics(Fibered):
    """Nine numbers about the bars of each sample along each line.

    X is a list of samples, such as clouds or images, and each becomes a row. A bar is the life of
    one cluster or loop as the sample grows. This is the estimator to try first.

    A row runs over (degree, line, statistic), with names such as ``h1_line3_longest``. Only the
    part of a bar that lies inside the box counts. The statistics are in t, the position along the
    line, without the line's weight. All are 0 where no bar is left:

    - ``count``, ``total_length``, ``norm`` (Euclidean, of the lengths) and ``longest``;
    - ``entropy``, of the bars' shares of the total length, in nats;
    - ``mean_birth``, ``birth_spread``, ``mean_death`` and ``death_spread``: means and standard
      deviations in which each bar counts by its length.

    They differ in size, so scale them before a linear model or a kernel.

    Parameters
    ----------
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
    FiberedQuantiles : Numbers in which every bar counts the same.
    FiberedImage : All bars, as a histogram.
    skmorse.plot.feature : One of its features, on a sample.

    Examples
    --------
    >>> from skmorse import FiberedStatistics
    >>> from skmorse.filtrations import Rips
    >>> from skmorse.lines import Lines
    >>> scale = Lines([0], [1])
    >>> estimator = FiberedStatistics(filtration=Rips([]), lines=scale, homology_dimensions=1)
    >>> estimator.fit_transform([[[0, 0], [3, 0], [3, 4], [0, 4]]]).tolist()  # the bar (4, 5)
    [[1.0, 1.0, 1.0, 1.0, 0.0, 4.0, 0.0, 5.0, 0.0]]
    """

    _is_of_one_kind = False

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        return {"line": n_lines, "statistic": STATISTICS}

    def _summary(self) -> Summary:
        return Statistics(time_spans(self.lines_, self.box_))
