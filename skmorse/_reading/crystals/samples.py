"""Samples that are crystals: a pair of a cloud and its cell, or an object that has a cell."""

from typing import Any

import numpy as np

from skmorse._reading.clouds.objects import cell_of_object, is_object
from skmorse._reading.pairs import is_pair
from skmorse._reading.strangers import is_one_value


def split_crystal(sample: Any, name: str) -> tuple[Any, Any]:
    """Return the cloud and the cell of a crystal, both unchecked."""
    if is_object(sample):
        cell = cell_of_object(sample)
        if cell is None:
            raise ValueError(
                f"{name} has no cell that repeats, and periodic is True. Give it one (for ASE, a "
                "cell and pbc=True), pass a pair (sample, cell), or leave periodic out."
            )
        return sample, cell
    is_stack_of_two = isinstance(sample, np.ndarray) and sample.ndim == 3 and len(sample) == 2
    if not (is_pair(sample) or is_stack_of_two):
        raise ValueError(
            f"{name} has no cell, and periodic is True. A crystal is a pair (cloud, cell), with "
            "the lattice vectors as the rows of the cell, or an object of ASE or pymatgen. X is a "
            "sequence of crystals, so put a single one in a list."
        )
    cloud, cell = sample
    return cloud, cell


def refuse_crystal(sample: Any, name: str) -> None:
    """Refuse a crystal that would be read as a finite cloud."""
    if isinstance(sample, np.ndarray):
        return
    way_out = "Pass periodic=True to Rips or Alpha, for the bars of the endless crystal."
    if cell_of_object(sample) is not None:
        raise ValueError(
            f"{name} is a crystal, and without periodic=True its cell would be cut open. {way_out} "
            "If the atoms alone are meant, pass a copy that does not repeat (for ASE, pbc=False)."
        )
    if isinstance(sample, tuple | list) and is_pair(sample) and _may_be_cell(sample[1]):
        raise ValueError(f"{name} looks like a pair of a cloud and its cell. {way_out}")


def _may_be_cell(value: Any) -> bool:
    return hasattr(value, "__len__") and not is_one_value(value) and 1 <= len(value) <= 3
