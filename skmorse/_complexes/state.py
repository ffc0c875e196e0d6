"""A chain complex as plain arrays: the form in which pickles and saved files hold it."""

from typing import Any

import numpy as np

from skmorse._reduction.algebra.chains import Cells, Chains
from skmorse._reduction.algebra.matrix import matrix_of


def chains_state(chains: Chains) -> dict[str, Any]:
    """Return the state, in which no array shows the batch that it was cut from."""
    state: dict[str, Any] = {"field": chains.field, "n_dimensions": len(chains.cells)}
    for d, cells in enumerate(chains.cells):
        state[f"grades_{d}"] = _plain(cells.grades)
        state[f"vertices_{d}"] = _plain(cells.vertices)
        state[f"boundary_sizes_{d}"] = _plain(cells.boundary.size)
        state[f"boundary_entries_{d}"] = _plain(cells.boundary.entries)
    return state


def _plain(array: Any) -> Any:
    """Return an array with the strides that its shape implies. `joblib.hash` reads those."""
    return array.ravel().reshape(array.shape)


def chains_from_state(state: dict[str, Any]) -> Chains:
    cells = []
    for d in range(int(state["n_dimensions"])):
        grades = np.array(state[f"grades_{d}"], np.float64, order="C")
        vertices = np.array(state[f"vertices_{d}"], np.int64)
        rows, coefficients = state[f"boundary_entries_{d}"].T
        boundary = matrix_of(state[f"boundary_sizes_{d}"], rows, coefficients)
        cells.append(Cells(grades, vertices, boundary))
    return Chains(tuple(cells), int(state["field"]))
