"""The three kinds of sample that an estimator works on, and what it asks of each.

They are a filtration's reading, an explicit filtration, and a complex that is reduced already.
"""

import hashlib
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from skmorse._complexes.legend import Legend
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse.filtrations._route import Reading

Sample = Reading | MultiFiltration | MorseComplex


def is_complex(sample: Any) -> bool:
    return isinstance(sample, (MorseComplex, MultiFiltration))


def digest(sample: Sample) -> str:
    """Return a hash of the content of a sample; for a Morse complex, an empty text."""
    if isinstance(sample, MorseComplex):
        return ""
    if isinstance(sample, MultiFiltration):
        labels, simplices, _, grades = sample._listing
        arrays = [labels, *simplices, *grades, np.array(repr(sample._legend))]
    else:
        arrays = sample.content()
    pieces = []
    for array in arrays:
        pieces.append(_header(array.dtype, array.shape))
        pieces.append(array.tobytes())
    return hashlib.sha256(b"".join(pieces)).hexdigest()


@lru_cache(maxsize=1024)
def _header(dtype: np.dtype[Any], shape: tuple[int, ...]) -> bytes:
    """Return the bytes that stand for an array's type and shape. Making them is slow."""
    return f"{dtype}{shape}".encode()


def sizes_of(samples: Sequence[Any]) -> list[int]:
    """Return a rough measure of the work that each sample is."""
    kinds = set(map(type, samples))
    if kinds == {MorseComplex}:
        return [morse._batch.n_cells[morse._sample] // 4 for morse in samples]
    if not has_complexes(kinds):
        return [reading.size() for reading in samples]
    return [len(sample) // 4 if is_complex(sample) else sample.size() for sample in samples]


def has_complexes(kinds: Iterable[type]) -> bool:
    """Tell whether any of some classes is that of an explicit filtration or of a Morse complex."""
    return any(issubclass(kind, MorseComplex | MultiFiltration) for kind in kinds)


def legend_of_sample(sample: Any) -> Legend:
    return sample._legend if is_complex(sample) else sample.legend
