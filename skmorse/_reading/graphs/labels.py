"""Putting the rows and the columns of an adjacency DataFrame in one order of the nodes."""

from contextlib import suppress
from typing import Any

import numpy as np

from skmorse._reading.labels import (
    column_order,
    find,
    is_default,
    is_symmetric,
    share_some,
)
from skmorse._support.checks import check_numbers
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats
from skmorse._support.limits import require_memory

_BYTES_PER_ENTRY = 24  # the matrix, the frame and a checked copy


def aligned_adjacency(frame: Any, name: str) -> tuple[Any, list[Any] | None]:
    """Return a frame whose row i and column i are the same node, and the labels of the nodes.

    A frame whose labels cannot be followed is returned as it is.
    """
    rows = list(frame.index)
    columns = list(frame.columns)
    if rows == columns:
        return frame, rows
    matrix = check_numbers(frame, name)
    order = column_order(rows, columns, matrix)
    if order is not None:
        return frame.iloc[:, order], rows
    if is_default(frame.index) or is_default(frame.columns):
        if len(rows) == len(columns) and _is_cross_table(frame) and not _is_undirected(matrix):
            doubt(
                "adjacency labels",
                f"{name} has the default index 0, 1, 2, ... on one axis and other numbers on the "
                "other, and row i is taken to be the same node as column i. If it is, pass "
                "to_numpy(). If both axes name nodes, pass rename_axis(index='a', columns='b').",
            )
        return frame, columns if is_default(frame.index) else rows
    if _is_cross_table(frame):
        return _on_all_nodes(frame, name)
    if len(rows) == len(columns):
        doubt(
            "adjacency labels",
            f"{name} has other labels on its rows than on its columns, and row i is taken to be "
            "the same node as column i. If it is, pass to_numpy(). If not, reindex both axes by "
            "all nodes, with fill_value=0.",
        )
    return frame, rows


def _is_cross_table(frame: Any) -> bool:
    """Tell whether rows and columns are two sets of nodes, not one set under two spellings."""
    rows = frame.index
    columns = frame.columns
    if not rows.is_unique or not columns.is_unique:
        return False
    if rows.name is not None and columns.name is not None:  # as from crosstab and pivot
        return True
    if len(rows) != len(columns):
        return share_some(rows, columns)
    shared = set(rows) & set(columns)
    return any(a != b and (a in shared or b in shared) for a, b in zip(rows, columns, strict=True))


def _is_undirected(matrix: Floats) -> bool:
    """Tell whether a square matrix is symmetric, and not merely because it is diagonal."""
    n_loops = np.count_nonzero(matrix.diagonal())
    has_only_loops = 0 < n_loops == np.count_nonzero(matrix)
    return is_symmetric(matrix) and not has_only_loops


def _on_all_nodes(frame: Any, name: str) -> tuple[Any, list[Any]]:
    """Return a square frame on the nodes of both axes, sorted if they can be, and those nodes."""
    by_spelling = {str(label): label for label in [*frame.columns, *frame.index]}
    nodes = list(dict.fromkeys(by_spelling.values()))  # 1 and 1.0 are one node too
    with suppress(TypeError):
        nodes = sorted(nodes)
    what = f"A dense matrix on the {len(nodes):,} nodes of {name}"
    require_memory(_BYTES_PER_ENTRY * len(nodes) ** 2, what, "Pass a networkx graph.")
    square = np.zeros((len(nodes), len(nodes)))
    rows: Any = find(frame.index, nodes)
    columns: Any = find(frame.columns, nodes)
    square[np.ix_(rows, columns)] = check_numbers(frame, name)
    return type(frame)(square, index=nodes, columns=nodes), nodes
