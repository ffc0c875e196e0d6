"""Turning members of X into checked samples."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np

from skmorse._complexes.crystals import suits_field
from skmorse._complexes.legend import Legend
from skmorse._complexes.morse import MorseComplex
from skmorse._estimators.batches.agreement import Agreement
from skmorse._estimators.batches.faults import Faults, named
from skmorse._estimators.batches.kinds import Sample, is_complex, sizes_of
from skmorse._estimators.batches.source import Unfetched
from skmorse._estimators.cache.reducer import Reducer
from skmorse.filtrations._own import OwnCode, Unread

_SMALL_ARRAY = 1 << 13  # numbers
_N_VOTERS = 9  # samples


class Reader:
    """Reads members for the filtration of a reducer, and checks that they agree.

    `skips_bad` says that the work will go on without the bad samples.
    """

    def __init__(self, reducer: Reducer, agreement: Agreement, skips_bad: bool = False) -> None:
        self.reducer = reducer
        self.agreement = agreement
        self.skips_bad = skips_bad

    def read(self, members: list[Any], first: int, faults: Faults) -> list[Sample | None]:
        """Return the samples from `X[first]` on. A bad one is None, and is noted in `faults`."""
        if self.skips_bad and not self.agreement.parameter_names:
            self._follow_majority(members[:_N_VOTERS], first)
        samples: list[Any] = [None] * len(members)
        followers = self._groups_of_alike(members)
        for i, member in enumerate(members):
            if samples[i] is not None or first + i in faults:
                continue
            try:
                samples[i] = self._read_one(member, first + i)
            except (TypeError, ValueError) as error:
                faults[first + i] = error
                continue
            if i in followers:
                others = [members[j] for j in followers[i]]
                readings = self.reducer.route._read_like(samples[i], others)
                for j, reading in zip(followers[i], readings or (), strict=False):
                    samples[j] = reading
        self.check_sizes(samples, first, faults)
        self.agreement.types |= self.reducer.route._types_in(samples)
        return samples

    def _read_one(self, member: Any, index: int) -> Sample:
        sample = self._checked_alone(member, index)
        if isinstance(sample, Unread):
            sample = self._with_legend(sample, index)
        self.agreement.add(sample, index)
        return sample

    def _checked_alone(self, member: Any, index: int) -> Sample:
        name = f"X[{index}]"
        if isinstance(member, Unfetched):
            raise named(member.error, index, self.skips_bad)
        if isinstance(member, MorseComplex):
            _check_complex(member, name, self.reducer.max_degree, self.reducer.field)
        if is_complex(member):
            return member
        route = self.reducer.route
        if hasattr(member, "get_simplices") and not isinstance(route, OwnCode):
            raise TypeError(
                f"{name} is a SimplexTree. Wrap it in MultiFiltration.from_simplex_tree."
            )
        return route._read(member, name)

    def _with_legend(self, sample: Unread, index: int) -> Unread:
        """Give a sample for the user's code the legend of the others, or else reduce it."""
        agreement = self.agreement
        if agreement.legends:
            return sample._replace(legend=agreement.legends[0])
        if agreement.parameter_names:
            return sample._replace(legend=Legend(agreement.parameter_names, has_scale=False))
        try:
            (morse,) = self.reducer([sample])
        except Exception as error:
            raise named(error, index, self.skips_bad)  # noqa: B904  (which sets the cause)
        return sample._replace(legend=morse._legend, morse=morse)

    def _follow_majority(self, members: list[Any], first: int) -> None:
        voters = []
        for index, member in enumerate(members, first):
            with suppress(TypeError, ValueError):
                voters.append((index, self._checked_alone(member, index)))
        self.agreement.follow_majority(x for x in voters if not isinstance(x[1], Unread))

    def _groups_of_alike(self, members: list[Any]) -> dict[int, list[int]]:
        """Return groups of small, plain arrays that can be read at once: by the first, the rest."""
        likeness_of = self.reducer.route._likeness
        by_likeness = defaultdict(list)
        for i, member in enumerate(members):
            if type(member) is np.ndarray and 0 < member.size <= _SMALL_ARRAY:
                by_likeness[member.dtype, likeness_of(member)].append(i)
        return {
            indices[0]: indices[1:]
            for (dtype, likeness), indices in by_likeness.items()
            if likeness is not None and dtype.kind in "biuf" and len(indices) > 1
        }

    def check_sizes(self, samples: list[Any], first: int, faults: Faults) -> None:
        """Take out the samples that are too large, before any time is spent on the others."""
        max_degree = self.reducer.max_degree
        least = self.reducer.route._size_that_fits if max_degree <= 1 else 0
        good = [sample for sample in samples if sample is not None]
        if max(sizes_of(good), default=-1) < least:
            return
        for i, sample in enumerate(samples):
            if sample is None or is_complex(sample) or sample.size() < least:
                continue
            try:
                self.reducer.route._check_size(sample, max_degree)
            except ValueError as error:
                faults[first + i] = named(error, first + i, self.skips_bad)
                samples[i] = None


def _check_complex(sample: MorseComplex, name: str, max_degree: int, field: int) -> None:
    if sample.max_degree is not None and sample.max_degree < max_degree:
        raise ValueError(
            f"{name} was reduced with max_degree={sample.max_degree}, but homology_dimensions asks "
            f"for degree {max_degree}. Reduce it with max_degree={max_degree}."
        )
    if not suits_field(sample, field):
        raise ValueError(f"{name} was reduced over Z/{sample.field}, but field is {field}.")
