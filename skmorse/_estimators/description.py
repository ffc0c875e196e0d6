"""What each column of an estimator's output stands for, by the estimator's own axes."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Index, Ints
from skmorse.lines._lines import time_spans

if TYPE_CHECKING:
    from skmorse._estimators.fibered import Fibered

Table = dict[str, list[Any]]


class Sources(NamedTuple):
    """Where the columns come from. Each array has an item for each column."""

    degrees: Ints  # by their positions in `homology_dimensions`
    lines: Ints
    entries: Ints  # positions in the flattened summary of that degree and line


def describe(estimator: "Fibered", parameter_names: Sequence[str]) -> Table:
    """Return the table of `describe_features`, as a list for each heading."""
    names = estimator.get_feature_names_out()
    degrees, lines, _ = sources_of(estimator)
    table = {"name": names, "degree": np.take(estimator._degrees, degrees), "line": lines}
    table |= _values_on_axes(estimator)

    basepoints = estimator.lines_.basepoints[lines]
    directions = estimator.lines_.directions[lines]
    enters, leaves = time_spans(estimator.lines_, estimator.box_)[lines].T
    points = points_of_features(estimator)
    for axis, name in enumerate(_distinct(parameter_names)):
        table[f"{name} from"] = basepoints[:, axis] + enters * directions[:, axis]
        table[f"{name} to"] = basepoints[:, axis] + leaves * directions[:, axis]
        if points is not None:
            table[f"{name} at"] = points[:, axis]
    return {heading: values.tolist() for heading, values in table.items()}


def names_side_by_side(parts: Iterable[tuple[str, Any]]) -> NDArray[np.object_]:
    """Return the feature names of some named estimators in turn, each after its estimator's."""
    names = [
        f"{prefix}__{name}"
        for prefix, estimator in parts
        for name in estimator.get_feature_names_out()
    ]
    return np.array(names, object)


def side_by_side(names: Sequence[str], heading: str, parts: Iterable[tuple[Any, Table]]) -> Table:
    """Join the tables of estimators whose rows lie side by side, under new names for the features.

    Each table comes with a label, which goes under `heading`. Where a table lacks a heading of
    another, it has None.
    """
    joined: Table = {"name": list(names), heading: []}
    for label, table in parts:
        n_before = len(joined[heading])
        n_own = len(table["name"])
        joined[heading] += [label] * n_own
        for key in joined | table:
            if key not in ("name", heading):
                joined.setdefault(key, [None] * n_before).extend(table.get(key, [None] * n_own))
    return joined


def sources_of(estimator: "Fibered") -> Sources:
    """Return the degree, the line and the entry of the summary that each column is."""
    n_lines = len(estimator.lines_)
    arrange = estimator._arrangement()
    if arrange is None:
        indices = estimator._indices()
        fibers = indices["degree"] * n_lines + indices["line"]
        entries = np.arange(len(fibers)) - fibers.searchsorted(fibers)
        return Sources(indices["degree"], indices["line"], entries)

    # Number the entries of one sample's summaries, and see where the arrangement puts each.
    no_bars = Barcodes(np.zeros(2, np.int64), np.empty((0, 2)), np.empty((0, 2), Index))
    summary = estimator._summary()(no_bars, np.zeros(1, np.int64))[0]
    shape = (len(estimator._degrees), n_lines, summary.size)
    numbers = np.arange(np.prod(shape)).reshape(1, *shape[:2], *summary.shape)
    return Sources(*np.unravel_index(arrange(numbers).ravel(), shape))


def points_of_features(estimator: "Fibered") -> Floats | None:
    """Return the parameters at which each column is taken, or None if it is of a whole line."""
    indices = estimator._indices()
    nodes = estimator._nodes()
    if "line" not in indices:
        return np.column_stack([values[indices[axis]] for axis, values in nodes.items()])
    if estimator._time_axis not in nodes:
        return None
    lines = indices["line"]
    times = nodes[estimator._time_axis][lines, indices[estimator._time_axis]]
    return estimator.lines_.basepoints[lines] + times[:, None] * estimator.lines_.directions[lines]


def _values_on_axes(estimator: "Fibered") -> dict[str, Any]:
    """Return each column's place on the estimator's own axes: a measure, a name or an index."""
    indices = estimator._indices()
    nodes = estimator._nodes()
    values = {}
    for name, axis in estimator._axes(len(estimator.lines_), estimator.box_.shape[1]).items():
        if name not in nodes:
            values[name] = indices[name] if isinstance(axis, int) else np.take(axis, indices[name])
        elif "line" in indices:  # the nodes of a grid over the box get the parameters' names
            values[name] = nodes[name][indices["line"], indices[name]]
    return values


def _distinct(names: Sequence[str]) -> list[str]:
    """Number the parameters that share a name, as those of a `MultiFiltration` may."""
    return [f"{name} {i}" if names.count(name) > 1 else name for i, name in enumerate(names)]
