"""Telling samples apart that are arbitrary objects."""

import uuid
from typing import Any

import joblib

from skmorse._reading.strangers import is_networkx


def hash_of(sample: Any) -> str:
    """Return a hash of all that a user's code can see of a sample."""
    if isinstance(sample, tuple):
        return " ".join(map(hash_of, sample))
    if is_networkx(sample):  # less the views that it keeps
        nodes = list(sample.nodes(data=True))
        sample = (type(sample), sample.graph, nodes, list(sample.adjacency()))
    try:
        return joblib.hash(sample, "sha1")
    except Exception:  # whatever pickling the user's attributes raises: then it equals no other
        return uuid.uuid4().hex
