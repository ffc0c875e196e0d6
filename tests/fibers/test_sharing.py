"""Which lines share a template is chosen for speed, and changes no result."""

import numpy as np
from hypothesis import given
from oracles import assert_matches_gudhi
from strategies import filtrations, generators, random_lines

from skmorse import MorseReduction, MultiFiltration
from skmorse._complexes.morse import union_of_complexes
from skmorse._fibers.classes import line_classes
from skmorse._fibers.incidence import incidence_of
from skmorse._fibers.sharing import shared_classes
from skmorse.filtrations import Cubical, Rips
from skmorse.lines import Lines


@given(filtrations(), generators)
def test_lines_that_share_are_of_one_class_and_have_gudhis_diagrams(case, random):
    n_parameters = case[1].shape[1]
    near = random_lines(random, n_parameters)
    shifts = random.integers(-2, 3, (4, *near.basepoints.shape)) * 5
    lines = Lines(np.concatenate(near.basepoints + shifts), np.tile(near.directions, (4, 1)))
    morse = MultiFiltration(*case).reduce()
    (shared,) = shared_classes(morse._incidence.axes, *lines._coordinates)
    classes = morse.line_classes(lines)
    np.testing.assert_array_equal(classes[shared], classes)
    assert_matches_gudhi(morse, *case, lines, 2)


def test_only_a_sample_with_few_grades_has_all_its_classes_found():
    random = np.random.default_rng(0)
    X = [random.random((9, 9, 2)), random.integers(0, 2, (9, 9, 2))]
    complexes = MorseReduction(Cubical(channel_axis=-1)).transform(X)
    axes = incidence_of(union_of_complexes(complexes)).axes
    offsets = [-9, -8, *np.linspace(0.3, 0.3001, 16), 8, 9]
    lines = Lines(np.column_stack([offsets, np.zeros(20)]), [1, 1])
    fine, coarse = shared_classes(axes, *lines._coordinates)
    assert fine.tolist() == [0, 0, *range(2, 18), 18, 18]
    assert coarse.tolist() == line_classes(axes, *lines._coordinates)[1].tolist()
    assert len(set(coarse)) == 3


def test_a_probe_with_as_many_cells_as_its_sample_may_still_lack_some():
    # Of these 195 cells the probe takes every second, and then 97 high ones again.
    morse = Rips().reduce(np.random.default_rng(1).random((26, 50, 2))[25])
    assert len(morse) == 195
    with_and_without_an_outlier = Lines([[0, 0.25], [0, 0.3]], [1, 0])
    assert morse.line_classes(with_and_without_an_outlier).tolist() == [0, 1]
