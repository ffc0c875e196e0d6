"""The arrays behind a `MorseComplex`: a batch of samples that were reduced together."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from skmorse._complexes.legend import Legend
from skmorse._reduction.algebra.chains import Chains
from skmorse._reduction.algebra.sorting import sample_of_rows, starts_of
from skmorse._reduction.algebra.unions import range_of_samples
from skmorse._support.kernel import Floats, Index, Ints

_BYTES_PER_ARRAY = 150
_BYTES_PER_SAMPLE = 400  # its view, its hash, and its places in lists and dicts


class Core(NamedTuple):
    """The arrays of one reduced sample, cut out of its batch."""

    chains: Chains
    max_degree: int | None
    bounds: Floats  # the range of the data on each axis, NaN if it is empty
    legend: Legend


class Batch(NamedTuple):
    """The disjoint union of some reduced samples, with the range and the legend of each."""

    chains: Chains
    max_degree: int | None
    bounds: Floats  # [sample, lower or upper, axis]
    legends: Sequence[Legend]
    n_cells: Sequence[int]
    n_dimensions: Sequence[int]  # the union has those of its highest sample

    @property
    def form(self) -> tuple[Any, ...]:
        """What batches must have in common for their samples to be put in one batch."""
        vertices = [(x.vertices.shape[1], x.vertices.dtype.name) for x in self.chains.cells]
        return self.chains.field, self.max_degree, self.bounds.shape[2], *vertices

    def n_bytes(self) -> int:
        """Return the memory that it holds, with a view of each sample."""
        arrays = [self.bounds]
        for cells in self.chains.cells:
            arrays += [cells.grades, cells.vertices, *cells.boundary]
        of_objects = _BYTES_PER_ARRAY * len(arrays) + _BYTES_PER_SAMPLE * len(self.legends)
        return of_objects + sum(array.nbytes for array in arrays)

    def relabelled(self, labels: list[Ints]) -> "Batch":
        """Return the batch in which vertex v of sample i is called `labels[i][v]`."""
        firsts = starts_of(list(map(len, labels)))
        all_labels = np.concatenate(labels).astype(Index)
        all_cells = []
        for cells in self.chains.cells:
            vertices = all_labels[cells.vertices + firsts[sample_of_rows(cells.starts), None]]
            all_cells.append(cells._replace(vertices=vertices))
        return self._replace(chains=self.chains._replace(cells=tuple(all_cells)))

    def core(self, sample: int) -> Core:
        cells, field = range_of_samples(self.chains, sample, sample + 1)
        chains = Chains(cells[: self.n_dimensions[sample]], field)
        return Core(chains, self.max_degree, self.bounds[sample], self.legends[sample])


def batch_of(
    chains: Chains,
    max_degree: int | None,
    bounds: Floats,
    legends: Sequence[Legend],
    n_dimensions: Sequence[int] | None = None,
) -> Batch:
    if n_dimensions is None:
        n_dimensions = [len(chains.cells)] * len(legends)
    ends = sum(cells.starts for cells in chains.cells)
    n_cells = (ends[1:] - ends[:-1]).tolist()  # type: ignore[index]
    return Batch(chains, max_degree, bounds, legends, n_cells, n_dimensions)
