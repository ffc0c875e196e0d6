"""An explicit one-critical filtration of a simplicial complex."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skmorse._complexes.cycles import check_one_line, chosen_cycles, locate_in_listing
from skmorse._complexes.legend import (
    Legend,
    legend_from_state,
    legend_state,
    named,
    unnamed,
)
from skmorse._complexes.listing import (
    Listing,
    checked_listing,
    listing_of,
    tree_simplices,
)
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.reduction import reduce_listings
from skmorse._reading.labels import find, is_numbering, row_labels, share_some
from skmorse._reduction.algebra.chains import with_functions
from skmorse._reduction.algebra.matching import find_matching
from skmorse._support.checks import check_field, check_finite, check_integer, read_only
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats, Ints
from skmorse._support.stored import current, public, versioned
from skmorse.lines._lines import Lines, check_lines, entry_times


@public("skmorse")
class MultiFiltration:
    """A growing shape of your own, as a sample. It is immutable.

    It is a simplicial complex: a list of vertices, edges, triangles and so on, the simplices. Each
    enters at one grade, which has a value for each parameter.

    Parameters
    ----------
    simplices : iterable of sequences of int
        Every simplex, faces included. Simplices and their vertices may come in any order, and the
        vertices may have any integer labels.
    grades : array-like of shape (n_simplices, n_parameters)
        Where each simplex enters. No face may enter after it, in any parameter.
    parameter_names : sequence of str, default=None
        A name for each axis. Axis 0 is a scale only if it is named "scale". Without names it is one
        unless every simplex enters there with its last vertex, as under a function on a mesh. A
        learned box covers a function's whole range, but a scale only up to the last bar.

    See Also
    --------
    skmorse.filtrations.Filtration : A rule that makes one from each sample.
    skmorse.filtrations.Mesh : A surface, by values on its vertices.

    Examples
    --------
    >>> from skmorse import MultiFiltration
    >>> segment = MultiFiltration([[7], [3], [7, 3]], [[0, 0], [1, 2], [1, 2]])
    >>> segment.gradient()
    [((3,), (3, 7))]
    >>> segment.reduce().cells
    ((7,),)
    """

    def __init__(
        self,
        simplices: Iterable[Iterable[int]],
        grades: ArrayLike,
        parameter_names: Sequence[str] | None = None,
    ) -> None:
        self._listing = checked_listing(simplices, grades)
        if parameter_names is None:
            self._legend = _default_legend(self._listing)
        else:
            self._legend = named(parameter_names, self._n_parameters)

    @classmethod
    def from_simplex_tree(
        cls, tree: Any, vertex_values: ArrayLike | Mapping[int, ArrayLike] | None = None
    ) -> "MultiFiltration":
        """Return the filtration of a gudhi ``SimplexTree``, and of functions on its vertices.

        Parameters
        ----------
        tree : gudhi.SimplexTree
            Its filtration values become parameter 0, as they are.
        vertex_values : array-like of shape (n, n_functions) or (n,), or dict, default=None
            ``vertex_values[v]`` are the values of the functions at the vertex labelled ``v``; a
            Series or DataFrame goes by its index. A simplex takes the largest value of each
            function on its vertices.
        """
        simplices, scales = tree_simplices(tree)
        listing = checked_listing(simplices, scales[:, None])
        if vertex_values is not None:
            values = _values_at(listing.labels, vertex_values)
            grades = [
                with_functions(of_dimension[:, 0], rows, values)
                for of_dimension, rows in zip(listing.grades, listing.simplices, strict=True)
            ]
            listing = listing._replace(grades=grades)
        return multifiltration(listing, _default_legend(listing))

    @property
    def simplices(self) -> list[tuple[int, ...]]:
        """The simplices as increasing tuples, by dimension and then in lexicographic order."""
        labels = self._listing.labels
        simplices: list[tuple[int, ...]] = []
        for of_dimension in self._listing.simplices:
            simplices.extend(map(tuple, labels[of_dimension].tolist()))
        return simplices

    @property
    def grades(self) -> Floats:
        """The grade of each of `simplices`, as an array of shape (n_simplices, n_parameters)."""
        return read_only(np.concatenate(self._listing.grades))

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """A name for each axis."""
        return self._legend.names

    def to_simplex_tree(self, basepoint: ArrayLike, direction: ArrayLike) -> Any:
        """Return the restriction to one line as a gudhi ``SimplexTree``, filtered by its ``t``.

        Simplices that never enter a slice are left out.
        """
        import gudhi

        line = check_lines(Lines(basepoint, direction), self._n_parameters)
        if len(line) != 1:
            raise ValueError(f"basepoint must be that of one line, not of {len(line)}.")
        labels = self._listing.labels
        if len(labels) and (labels[0] < -(2**31) or labels[-1] >= 2**31 or -1 in labels):
            raise ValueError("gudhi takes vertex labels of 32 bits, other than -1. Relabel them.")
        tree = gudhi.SimplexTree()
        for rows, grades in zip(self._listing.simplices, self._listing.grades, strict=True):
            times = entry_times(grades, line.basepoints[0], line.directions[0])
            enters = times < np.inf
            if enters.any():
                tree.insert_batch(labels[rows[enters]].T.astype(np.int32), times[enters])
        return tree

    def gradient(self) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
        """Return a discrete gradient that is consistent with the filtration.

        Returns
        -------
        list of (facet, cofacet)
            The pairs, as tuples of vertices. The simplices in no pair are critical.
        """
        partners = find_matching(self._listing.facets, self._listing.grades).partner
        simplices = self.simplices
        pairs = []
        for cell, partner in enumerate(partners.tolist()):
            if partner > cell:  # the facet of a pair comes first
                pairs.append((simplices[cell], simplices[partner]))
        return pairs

    def reduce(self, max_degree: int | None = None, field: int = 2) -> MorseComplex:
        """Return the Morse complex of `gradient`, with all further pairs of equal grade cancelled.

        Parameters
        ----------
        max_degree : int, default=None
            The highest degree of homology to keep, which allows a smaller result. None keeps all.
        field : int, default=2
            The prime p of the coefficients Z/p.
        """
        field = check_field(field)
        if max_degree is not None:
            max_degree = check_integer(max_degree, "max_degree", 0)
        return reduce_filtrations([self], max_degree, field)[0]

    def cycles(self, line: Lines, degree: int = 1, bars: ArrayLike | None = None) -> list[Ints]:
        """Return where each bar of one line lies, as the ``cycles`` of a filtration such as `Rips`.

        Parameters
        ----------
        line : Lines
            One line.
        degree : int, default=1
        bars : list of int, default=None
            Rows of ``reduce().diagrams(line, degree)[0]``. None is all of them.

        Returns
        -------
        list of integer arrays of shape (n_simplices, degree + 1)
            One for each bar, with a simplex in each row. The edges of a loop are (from, to), in the
            order of a walk.
        """
        degree = check_integer(degree, "degree", 0)
        line = check_one_line(line, self._n_parameters)
        return chosen_cycles(locate_in_listing(self._listing, line, degree), bars)

    @property
    def _n_parameters(self) -> int:
        return self._listing.grades[0].shape[1]

    def __len__(self) -> int:
        return sum(len(rows) for rows in self._listing.simplices)

    def __repr__(self) -> str:
        return (
            f"<MultiFiltration: {[len(rows) for rows in self._listing.simplices]} simplices by "
            f"dimension, {self._n_parameters} parameters>"
        )

    def __getstate__(self) -> dict[str, Any]:
        labels, simplices, _, grades = self._listing
        state = {"labels": labels, "simplices": simplices, "grades": grades}
        return versioned(state | legend_state(self._legend))

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = current(state, "MultiFiltration")
        self._listing = listing_of(np.array(state["labels"]), state["simplices"], state["grades"])
        self._legend = legend_from_state(state, self._n_parameters)


def multifiltration(listing: Listing, legend: Legend) -> MultiFiltration:
    """Wrap a listing that is known to be a filtration."""
    result = object.__new__(MultiFiltration)
    result._listing = listing
    result._legend = legend
    return result


def reduce_filtrations(
    filtrations: Sequence[MultiFiltration], max_degree: int | None, field: int
) -> list[MorseComplex]:
    listings = [filtration._listing for filtration in filtrations]
    legends = [filtration._legend for filtration in filtrations]
    return reduce_listings(listings, legends, max_degree, field)


def _default_legend(listing: Listing) -> Legend:
    """Take axis 0 for a scale, unless it is a function on the vertices."""
    of_vertices = listing.grades[0][:, 0]
    is_function = all(
        np.array_equal(grades[:, 0], of_vertices[simplices].max(axis=1))
        for simplices, grades in zip(listing.simplices[1:], listing.grades[1:], strict=True)
    )
    return unnamed(listing.grades[0].shape[1], has_scale=not is_function)


def _values_at(labels: Ints, vertex_values: Any) -> Floats:
    """Return a row of values for each label."""
    rows = _rows_by_index(labels.tolist(), vertex_values)
    if rows is not None:
        values = check_finite(vertex_values.iloc[rows], "vertex_values")
    elif isinstance(vertex_values, Mapping):
        _refuse_missing([label for label in labels.tolist() if label not in vertex_values])
        listed = [vertex_values[label] for label in labels.tolist()]
        values = check_finite(listed, "vertex_values")
    else:
        table = np.atleast_1d(check_finite(vertex_values, "vertex_values"))
        _refuse_missing(labels[(labels < 0) | (labels >= len(table))].tolist())
        values = table[labels]
    if values.ndim > 2:
        raise ValueError(
            f"vertex_values must have a row for each vertex, not shape {values.shape}."
        )
    return values[:, None] if values.ndim == 1 else values


def _refuse_missing(labels: list[int]) -> None:
    if labels:
        raise ValueError(f"vertex_values has no value for the vertex labelled {labels[0]}.")


def _rows_by_index(labels: list[int], vertex_values: Any) -> list[int] | None:
    """Return the row of each vertex, if the values have an index that names them all."""
    index = row_labels(vertex_values)
    if index is None:
        return None
    rows = find(labels, index)
    if rows is None and share_some(labels, index) and not is_numbering(index):
        doubt(
            "vertex labels",
            "The index of vertex_values does not name every vertex once, so vertex v gets row v. "
            "If that is meant, pass to_numpy(). If not, mend the index.",
        )
    return rows
