"""A mesh as the user gave it: a table of vertices, and faces that are rows of their numbers."""

from typing import Any

import numpy as np

from skmorse._reading.columnar import plain
from skmorse._reading.pairs import is_pair
from skmorse._reading.strangers import refuse_labelled_pair
from skmorse._support.checks import check_finite
from skmorse._support.kernel import Index, Ints

_WHAT_A_MESH_IS = (
    "Pass a pair (vertices, faces), or an object with those two attributes, such as trimesh's."
)


def has_faces(sample: Any) -> bool:
    """Tell whether a sample is an object with the attributes of a mesh."""
    return hasattr(sample, "vertices") and hasattr(sample, "faces")


def refuse_mesh(sample: Any, name: str) -> None:
    """Refuse a pair of vertices and faces where a cloud is wanted."""
    if not isinstance(sample, tuple | list) or not is_pair(sample):
        return
    faces = sample[1]
    has_integers = isinstance(faces, np.ndarray) and faces.dtype.kind in "iu"
    if has_integers and faces.shape[1:] in ((3,), (4,)):
        raise ValueError(f"{name} looks like a mesh, (vertices, faces). Pass filtration=Mesh().")


def split_mesh(sample: Any, name: str) -> tuple[Any, Any]:
    """Return the vertices and the faces of a mesh, unchecked."""
    if has_faces(sample):
        return sample.vertices, sample.faces
    refuse_labelled_pair(sample, name)
    is_stack_of_two = isinstance(sample, np.ndarray) and sample.ndim == 3 and len(sample) == 2
    if not (is_pair(sample) or is_stack_of_two):
        raise TypeError(f"{name} is no mesh but a {type(sample).__name__}. {_WHAT_A_MESH_IS}")
    vertices, faces = sample
    return vertices, faces


def read_faces(given: Any, n_vertices: int, name: str) -> Ints:
    """Return the triangles or tetrahedra of a mesh, each with its vertices in increasing order."""
    faces = check_finite(plain(given), f"The faces of {name}")
    if faces.size == 0:
        return np.empty((0, 3), Index)
    if faces.ndim != 2 or faces.shape[1] not in (3, 4):
        raise ValueError(
            f"The faces of {name} have shape {faces.shape}. A row must have the three vertices of "
            "a triangle or the four of a tetrahedron. Cut other polygons into triangles."
        )
    is_fraction = faces != np.floor(faces)
    _refuse_faces(faces, is_fraction, name, "numbers that are no integers. Vertices come first.")

    is_outside = (faces < 0) | (faces >= n_vertices)
    fault = f"a vertex that is out of range: the mesh has {n_vertices} vertices, counted from 0."
    if faces.min() == 1 and faces.max() == n_vertices:
        fault += " These seem to be counted from 1, so pass faces - 1."
    _refuse_faces(faces, is_outside, name, fault)

    increasing = np.sort(faces.astype(Index), axis=1)
    is_repeated = increasing[:, 1:] == increasing[:, :-1]
    _refuse_faces(faces, is_repeated, name, "a vertex twice. Drop such degenerate faces.")
    return increasing


def _refuse_faces(faces: Any, is_at_fault: Any, name: str, fault: str) -> None:
    if is_at_fault.any():
        row = int(is_at_fault.any(axis=1).argmax())
        shown = ", ".join(f"{vertex:.10g}" for vertex in faces[row])
        raise ValueError(f"Face {row} of {name}, ({shown}), has {fault}")
