"""Reading X: a sequence of samples for a filtration, explicit filtrations or Morse complexes."""

import hashlib
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.sparse import issparse

from skmorse._complexes.axes import Names, check_same_axes, differ
from skmorse._complexes.legend import Legend, is_unnamed
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._reading.columnar import column_names, is_columnar, is_frame, members_of
from skmorse._reading.images.labels import are_reordered, as_texts
from skmorse._reading.images.layouts import doubt_degrees
from skmorse._reading.strangers import is_networkx
from skmorse._support.checks import is_row_of_values
from skmorse._support.doubts import doubt, one_call
from skmorse.filtrations._built_in import BuiltInFiltration as Filtration
from skmorse.filtrations._route import Fact, Reading

Sample = Reading | MultiFiltration | MorseComplex

Layout = dict[str, tuple[Any, str]]
"""What all samples must agree on: for each fact, its value and the sample that set it."""

_SMALL_ARRAY = 1 << 13  # numbers
_READ_AT_ONCE = 512  # samples


@one_call()
def read_samples(
    X: Any, filtration: Filtration, degrees: list[int], field: int, layout: Layout
) -> list[Sample]:
    """Check every sample before any is reduced. `layout` is completed from the first that can."""
    members = _members(X)
    max_degree = max(degrees)
    filtration._check_batch(members)
    if is_frame(X):
        advice = "A row is a sample, so put the columns in the same order."
        names = as_texts(column_names(X))
        order = Fact(names, "as the columns of its table", advice, are_reordered)
        _check_fact(order, "X", layout)
    samples: list[Any] = [None] * len(members)
    followers = _groups_of_alike(members, filtration)
    for i, given in enumerate(members):
        if samples[i] is not None:
            continue
        name = f"X[{i}]"
        samples[i] = _read_one(given, name, filtration, max_degree, field)
        for fact in _facts(samples[i]):
            _check_fact(fact, name, layout)
        if i in followers:
            readings = filtration._read_like(samples[i], [members[j] for j in followers[i]])
            for j, reading in zip(followers[i], readings or (), strict=False):
                samples[j] = reading
    doubt_degrees((legend_of_sample(sample).shape for sample in samples), degrees)
    return samples


def _read_one(given: Any, name: str, filtration: Filtration, max_degree: int, field: int) -> Sample:
    if isinstance(given, MorseComplex):
        _check_complex(given, name, max_degree, field)
    elif hasattr(given, "get_simplices"):
        raise TypeError(f"{name} is a SimplexTree. Wrap it in MultiFiltration.from_simplex_tree.")
    return given if _is_complex(given) else filtration._read(given, name)


def _groups_of_alike(members: list[Any], filtration: Filtration) -> dict[int, list[int]]:
    """Return groups of small, plain arrays that can be read at once: by the first, the others."""
    by_likeness = defaultdict(list)
    for i, member in enumerate(members):
        if type(member) is np.ndarray and 0 < member.size <= _SMALL_ARRAY:
            by_likeness[member.dtype, filtration._likeness(member)].append(i)
    followers = {}
    for (dtype, likeness), indices in by_likeness.items():
        if likeness is not None and dtype.kind in "biuf":
            for start in range(0, len(indices) - 1, _READ_AT_ONCE):
                first, *others = indices[start : start + _READ_AT_ONCE]
                followers[first] = others
    return followers


def _check_fact(fact: Fact, name: str, layout: Layout) -> None:
    if fact.value is None:
        return
    expected, witness = layout.setdefault(fact.name, (fact.value, name))
    if fact.value == expected or not fact.disagree(fact.value, expected):
        return
    message = (
        f"{name} has {_shortened(fact.value)} {fact.name}, but {witness} has "
        f"{_shortened(expected)}. {fact.advice}"
    )
    if not fact.may_be_meant:
        raise ValueError(message)
    doubt(fact.name, message)


def _shortened(value: Any) -> str:
    return textwrap.shorten(str(value), 200, placeholder=" ...")


@one_call()
def check_axes(samples: list[Sample], trained: Names | None, filtration: Filtration | None) -> None:
    """Compare the axes of samples with each other, or with those `trained` on.

    `filtration` is the one that the user chose. It has no say on complexes, which may surprise.
    """
    first_with: dict[Names, int] = {}
    for i, sample in enumerate(samples):
        first_with.setdefault(legend_of_sample(sample).names, i)
    expected = trained
    witness = "the training set"
    promised = None if filtration is None else filtration._parameter_names
    for names, i in first_with.items():
        if expected is None or is_unnamed(expected):
            expected = names
            witness = f"X[{i}]"
        check_same_axes(names, f"X[{i}]", expected, witness)
        if promised and _is_complex(samples[i]) and differ(names, promised):
            doubt(
                "axes",
                f"X[{i}] is a complex with the axes {names}, and is taken as it is, although "
                f"filtration has the axes {promised}. Leave filtration out, or pass the samples "
                "themselves.",
            )


def digest(sample: Sample) -> str:
    """Return a name for the content of a sample; for a Morse complex, an empty one."""
    if isinstance(sample, MorseComplex):
        return ""
    if isinstance(sample, MultiFiltration):
        labels, simplices, _, grades = sample._listing
        arrays = [labels, *simplices, *grades, np.array(repr(sample._legend))]
    else:
        arrays = sample.content()
    content = hashlib.sha256()
    for array in arrays:
        content.update(_header(array.dtype, array.shape))
        content.update(array.tobytes())
    return content.hexdigest()


@lru_cache(maxsize=1024)
def _header(dtype: np.dtype[Any], shape: tuple[int, ...]) -> bytes:
    """Spelling out a type takes longer than hashing a small sample."""
    return f"{dtype}{shape}".encode()


def size_of(sample: Any) -> int:
    """Return a rough measure of the work that a sample is."""
    return len(sample) // 4 if _is_complex(sample) else sample.size()


def legend_of_sample(sample: Any) -> Legend:
    return sample._legend if _is_complex(sample) else sample.legend


def _is_complex(sample: Any) -> bool:
    return isinstance(sample, (MorseComplex, MultiFiltration))


def _members(X: Any) -> list[Any]:
    if _is_complex(X) or issparse(X) or is_networkx(X):
        raise TypeError(f"X is one {type(X).__name__}. Pass a sequence of samples: [X].")
    if is_columnar(X):
        members = members_of(X)
    elif (
        isinstance(X, str | bytes | Mapping | Set)
        or not isinstance(X, Iterable)
        or getattr(X, "ndim", 1) == 0
    ):
        raise TypeError(
            f"X must be a sequence of point clouds or other samples, not a {type(X).__name__}."
        )
    elif hasattr(X, "to_list"):
        members = X.to_list()
    else:
        members = list(np.asarray(X) if hasattr(X, "columns") else X)
    if not members:
        raise ValueError("X has no clouds or other samples. Pass at least one.")
    shape_of_row = (len(column_names(X)),) if is_frame(X) else getattr(X, "shape", ())[1:]
    if shape_of_row == (1,) and not is_row_of_values(members[0]):
        return [row[0] for row in members]  # a column of samples, as ColumnTransformer gives
    return members


def _facts(sample: Any) -> list[Fact]:
    n_parameters = len(legend_of_sample(sample).names)
    own = [] if _is_complex(sample) else sample.facts()
    return [*own, Fact(n_parameters, "parameters", "All samples must have the same number.")]


def _check_complex(sample: MorseComplex, name: str, max_degree: int, field: int) -> None:
    if sample.max_degree is not None and sample.max_degree < max_degree:
        raise ValueError(
            f"{name} was reduced with max_degree={sample.max_degree}, but homology_dimensions asks "
            f"for degree {max_degree}. Reduce it with max_degree={max_degree}."
        )
    if sample.field != field:
        raise ValueError(f"{name} was reduced over Z/{sample.field}, but field is {field}.")
