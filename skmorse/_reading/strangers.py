"""Recognising samples that are no arrays, without importing their libraries, for clear errors."""

from typing import Any

from skmorse._support.checks import is_real_number

_WAYS_TO_A_GRAPH = {  # by an attribute that gives the kind of object away
    "get_adjacency_sparse": "For an igraph graph, pass graph.to_networkx().",
    "GetAtoms": "For an RDKit molecule, pass Chem.GetAdjacencyMatrix(molecule).",
    "edge_index": "For PyTorch Geometric, pass torch_geometric.utils.to_networkx(data).",
}
_WAYS_TO_A_CLOUD = {
    "get_adjacency_sparse": "For an igraph graph, pass graph.to_networkx() to filtration=Graph().",
    "faces": "For a mesh, pass filtration=Mesh().",
}

WHAT_A_GRAPH_IS = (
    "A graph is a networkx graph, an adjacency matrix, or a pair of such a matrix and a table of "
    "its nodes."
)


def is_networkx(sample: Any) -> bool:
    return hasattr(sample, "is_multigraph") and hasattr(sample, "nodes")


def is_array_like(sample: Any) -> bool:
    """Tell whether a sample may be an array of numbers. Other objects may have a length too."""
    if hasattr(sample, "__array__") or isinstance(sample, list | tuple):
        return True
    if isinstance(sample, str | bytes) or hasattr(sample, "keys"):
        return False
    is_known = any(hasattr(sample, mark) for mark in (*_WAYS_TO_A_GRAPH, "get_positions"))
    return not is_known and (hasattr(sample, "__len__") or hasattr(sample, "__array_interface__"))


def no_graph(sample: Any, name: str) -> TypeError:
    return _refusal(sample, f"{name} is no graph", _WAYS_TO_A_GRAPH, WHAT_A_GRAPH_IS)


def no_cloud(sample: Any, name: str) -> TypeError:
    general = "Pass an array or a DataFrame with a row for each point."
    return _refusal(sample, f"{name} is no point cloud", _WAYS_TO_A_CLOUD, general)


def _refusal(sample: Any, opening: str, ways: dict[str, str], general: str) -> TypeError:
    way_out = next((way for mark, way in ways.items() if hasattr(sample, mark)), general)
    return TypeError(f"{opening} but a {type(sample).__name__}: {sample!r:.60}. {way_out}")


def refuse_labelled_pair(sample: Any, name: str) -> None:
    """Refuse a (sample, label), such as a data set of PyTorch yields."""
    if not isinstance(sample, tuple | list) or len(sample) != 2:
        return
    if is_one_value(sample[1]) and not is_one_value(sample[0]):
        raise TypeError(
            f"{name} looks like a pair of a sample and its label, {sample[1]!r:.30}. Pass the "
            "samples alone, [sample for sample, label in X], and the labels as y."
        )


def refuse_keyed_pairs(first: Any) -> None:
    """Refuse an X whose first member is a (key, sample)."""
    if type(first) is not tuple or len(first) != 2:
        return
    key, sample = first
    n_axes = getattr(sample, "ndim", 0)
    has_several_levels = isinstance(key, tuple) and all(map(is_one_value, key))
    if (is_one_value(key) and n_axes >= 1) or (has_several_levels and key and n_axes >= 2):
        raise TypeError(
            "X looks like pairs of a key and a sample, as a loop over a groupby gives. Pass the "
            "groupby itself, or dict(X)."
        )


def is_one_value(value: Any) -> bool:
    return is_real_number(value) or isinstance(value, str) or getattr(value, "ndim", None) == 0
