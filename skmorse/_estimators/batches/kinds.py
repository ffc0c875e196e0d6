"""The three kinds of sample that an estimator works on, and what it asks of each.

They are a filtration's reading, an explicit filtration, and a complex that is reduced already.
"""

import hashlib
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
    return len(sample) // 4 if is_complex(sample) else sample.size()


def legend_of_sample(sample: Any) -> Legend:
    return sample._legend if is_complex(sample) else sample.legend
