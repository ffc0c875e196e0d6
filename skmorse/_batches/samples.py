"""Reading X: a sequence of clouds, explicit filtrations or Morse complexes."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import contextmanager
from numbers import Number
from typing import Any

import numpy as np
from scipy.sparse import issparse

from skmorse._clouds.precomputed import CONDENSED
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._support.checks import EPSILON
from skmorse.filtrations._base import Cloud, Filtration

Sample = Cloud | MultiFiltration | MorseComplex

Layout = dict[str, tuple[Any, str]]
"""What all samples must agree on: for each fact, its value and the sample that set it."""

_ADVICE = {
    "parameters": "All samples must have the same number.",
    "columns": "All clouds must have the same columns.",
    "as its coordinates and Columns": "All clouds must have the same columns, in the same order.",
}


def read_samples(
    X: Any, filtration: Filtration, max_degree: int, field: int, layout: Layout
) -> list[Sample]:
    """Check every sample before any is reduced. `layout` is completed from the first that can."""
    samples: list[Sample] = []
    for i, given in enumerate(_members(X, filtration._is_precomputed)):
        name = f"X[{i}]"
        if isinstance(given, MorseComplex):
            _check_complex(given, name, max_degree, field)
        elif hasattr(given, "get_simplices"):
            raise TypeError(
                f"{name} is a SimplexTree. Wrap it in MultiFiltration.from_simplex_tree."
            )
        sample = (
            given
            if isinstance(given, MorseComplex | MultiFiltration)
            else filtration._read(given, name)
        )
        for fact, value in zip(_ADVICE, _facts(sample, filtration), strict=True):
            if value is not None:
                expected, witness = layout.setdefault(fact, (value, name))
                if value != expected:
                    raise ValueError(
                        f"{name} has {value} {fact}, but {witness} has {expected}. {_ADVICE[fact]}"
                    )
        samples.append(sample)
    return samples


def digest(sample: Sample) -> str:
    """Return a name for the content of a cloud or an explicit filtration, else an empty one."""
    if isinstance(sample, MorseComplex):
        return ""
    if isinstance(sample, Cloud):
        points = sample.points
        arrays = [points.indptr, points.indices, points.data] if issparse(points) else [points]
        arrays.append(sample.columns)
        if sample.precision != EPSILON:
            arrays.append(np.array(sample.precision))
    else:
        arrays = [sample._listing.labels, *sample._listing.simplices, *sample._listing.grades]
        arrays.append(np.array(repr(sample._parameters)))
    content = hashlib.sha256()
    for array in arrays:
        content.update(f"{array.dtype}{array.shape}".encode())
        content.update(array.tobytes())
    return content.hexdigest()


def size_of(sample: Sample) -> int:
    """Return a rough measure of the work that a sample is."""
    return len(sample.columns) if isinstance(sample, Cloud) else len(sample) // 4


@contextmanager
def naming(index: int) -> Iterator[None]:
    """Make any error say which sample it is about."""
    try:
        yield
    except (TypeError, ValueError) as error:
        kind = ValueError if isinstance(error, ValueError) else TypeError
        raise kind(f"X[{index}]: {error}") from error
    except Exception as error:
        error.add_note(f"While working on X[{index}].")
        raise


def _members(X: Any, is_precomputed: bool) -> list[Any]:
    if isinstance(X, MorseComplex | MultiFiltration) or issparse(X):
        raise TypeError(f"X is one {type(X).__name__}. Pass a sequence of samples: [X].")
    if (
        isinstance(X, str | bytes | Mapping | Set)
        or not isinstance(X, Iterable)
        or getattr(X, "ndim", 1) == 0
    ):
        raise TypeError(f"X must be a sequence of point clouds, not a {type(X).__name__}.")
    if hasattr(X, "to_list"):  # polars would yield a Series of Series for each cloud
        members = X.to_list()
    elif hasattr(X, "iter_rows"):
        members = list(X.iter_rows())
    else:
        members = list(np.asarray(X) if hasattr(X, "columns") else X)
    if not members:
        raise ValueError("X has no clouds. Pass at least one.")
    first = members[0]
    if isinstance(first, list | tuple) or getattr(first, "ndim", None) == 1:
        if len(first) and isinstance(next(iter(first)), Number | str):
            raise ValueError(
                f"X looks like one cloud of shape {(len(members), len(first))}. "
                "Pass a sequence of clouds: [X]." + (f" {CONDENSED}" if is_precomputed else "")
            )
        if getattr(X, "shape", ())[1:] == (1,):  # a column of clouds, as ColumnTransformer gives
            return [row[0] for row in members]
    return members


def _facts(sample: Sample, filtration: Filtration) -> tuple[Any, ...]:
    if isinstance(sample, Cloud):
        return len(filtration._functions) + 1, sample.n_columns, sample.labels
    return sample._n_parameters, None, None


def _check_complex(sample: MorseComplex, name: str, max_degree: int, field: int) -> None:
    if sample.max_degree is not None and sample.max_degree < max_degree:
        raise ValueError(
            f"{name} was reduced with max_degree={sample.max_degree}, but homology_dimensions asks "
            f"for degree {max_degree}. Reduce it with max_degree={max_degree}."
        )
    if sample.field != field:
        raise ValueError(f"{name} was reduced over Z/{sample.field}, but field is {field}.")
