"""Checking that the samples of X agree with each other, and with the training set."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from skmorse._complexes.axes import Names, check_same_axes, differ
from skmorse._complexes.crystals import is_crystal
from skmorse._complexes.legend import Legend, is_unnamed, shared_names
from skmorse._complexes.morse import MorseComplex
from skmorse._estimators.batches.kinds import Sample, is_complex, legend_of_sample
from skmorse._support.doubts import doubt
from skmorse.filtrations._route import Fact

Layout = dict[str, Any]
"""The value of each fact in which samples must agree, by the fact's name."""

_TRAINING_SET = "the training set"


class _Witness(NamedTuple):
    """The first sample that had some legend."""

    row: int  # its index in X
    is_complex: bool


class Agreement:
    """What the samples so far have in common. The first that has a fact sets it for the rest.

    `layout` and `names` are those of the training set, if there is one. `promised` are the axes of
    a filtration that the user chose. It has no say on complexes, which may surprise.
    """

    def __init__(
        self, layout: Layout | None = None, names: Names = (), promised: Names = ()
    ) -> None:
        self._expected = {name: (value, _TRAINING_SET) for name, value in (layout or {}).items()}
        self._expected_names = names, _TRAINING_SET
        self._promised = promised
        self.types: set[Hashable] = set()  # of the samples' points, if the filtration names any
        self._facts: list[tuple[Fact, int]] = []  # those that a sample has set, with its index
        self._legends: dict[Legend, _Witness] = {}

    @property
    def layout(self) -> Layout:
        return {name: value for name, (value, _) in self._expected.items()}

    @property
    def legends(self) -> list[Legend]:
        """The distinct legends of the samples so far."""
        return list(self._legends)

    @property
    def parameter_names(self) -> Names:
        """The names of the axes, or none if neither a sample nor a training set has told them."""
        return shared_names(self._legends) if self._legends else self._expected_names[0]

    def add(self, sample: Sample, index: int) -> None:
        """Raise ValueError if `X[index]` disagrees, and else note what is new in it."""
        for fact in _facts_of(sample):
            self._add_fact(fact, index)
        self._add_legend(legend_of_sample(sample), _Witness(index, is_complex(sample)))

    def add_all(self, other: "Agreement", offset: int) -> None:
        """Check and note the samples of another agreement, which begin at `X[offset]`."""
        self.types |= other.types
        for fact, index in other._facts:
            self._add_fact(fact, offset + index)
        for legend, witness in other._legends.items():
            self._add_legend(legend, witness._replace(row=offset + witness.row))

    def follow_majority(self, samples: Iterable[tuple[int, Sample]]) -> None:
        """Let each fact be set by most of some samples, so that a bad first one does not set it."""
        votes = defaultdict(list)
        for index, sample in samples:
            for fact in _facts_of(sample):
                if fact.value is not None and fact.name not in self._expected:
                    votes[fact.name].append((fact, index))
        for cast in votes.values():
            counts = Counter(repr(fact.value) for fact, _ in cast)
            self._add_fact(*max(cast, key=lambda vote: counts[repr(vote[0].value)]))

    def check_fact(self, fact: Fact, name: str) -> None:
        """Compare a fact about the sample `name`, or about X as a whole, with what is expected."""
        expected, witness = self._expected.setdefault(fact.name, (fact.value, name))
        if fact.value == expected or not fact.disagree(fact.value, expected):
            return
        message = (
            f"{name} has {_shortened(fact.value)} {fact.name}, but {witness} has "
            f"{_shortened(expected)}. {fact.advice}"
        )
        if not fact.may_be_meant:
            raise ValueError(message)
        doubt(fact.name, message)

    def _add_fact(self, fact: Fact, index: int) -> None:
        if fact.value is None:
            return
        if fact.name not in self._expected:
            self._facts.append((fact, index))
        self.check_fact(fact, f"X[{index}]")

    def _add_legend(self, legend: Legend, witness: _Witness) -> None:
        if legend in self._legends:
            return
        names = legend.names
        name = f"X[{witness.row}]"
        expected, _ = self._expected_names
        if not expected or is_unnamed(expected):
            self._expected_names = names, name
        check_same_axes(names, name, *self._expected_names)
        if self._promised and witness.is_complex and differ(names, self._promised):
            doubt(
                "axes",
                f"{name} is a complex with the axes {names}, and is taken as it is, although "
                f"filtration has the axes {self._promised}. Leave filtration out, or pass the "
                "samples themselves.",
            )
        self._legends[legend] = witness


def _facts_of(sample: Any) -> list[Fact]:
    n_parameters = len(legend_of_sample(sample).names)
    own = [] if is_complex(sample) else sample.facts()
    if isinstance(sample, MorseComplex):
        is_endless = is_crystal(sample)
    else:
        is_endless = getattr(sample, "crystal", None) is not None
    kind = "an endless crystal" if is_endless else "a finite shape"
    return [
        *own,
        Fact(n_parameters, "parameters", "All samples must have the same number."),
        Fact(kind, "as its content", "Their bars do not compare, so pass only one of the two."),
    ]


def _shortened(value: Any) -> str:
    return textwrap.shorten(str(value), 200, placeholder=" ...")
