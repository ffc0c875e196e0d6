import pickle

import numpy as np
import pytest

from skmorse import FiberedDiagrams, MultiFiltration
from skmorse.filtrations import Rips
from skmorse.functions import Column
from skmorse.lines import LineGrid, Lines, ParallelLines, RandomLines, RepresentativeLines

FAMILIES = [ParallelLines(7), LineGrid(2, 5), RandomLines(9, 0), RepresentativeLines(6, 4)]


def laid_out(lines, box):
    grades = np.random.default_rng(0).uniform(*box, (30, len(box[0])))
    sample = MultiFiltration(np.arange(30)[:, None], grades)
    return FiberedDiagrams(lines=lines, box=box).fit([sample]).lines_


@pytest.mark.parametrize("n_parameters", [1, 2, 3, 6])
@pytest.mark.parametrize(("family", "n_lines"), list(zip(FAMILIES, [7, 10, 9, 6], strict=True)))
def test_families_are_laid_out_in_the_unit_cube(family, n_lines, n_parameters):
    cube = laid_out(family, [np.zeros(n_parameters), np.ones(n_parameters)])
    assert cube.basepoints.shape == cube.directions.shape == (n_lines, n_parameters)
    assert (cube.directions.max(axis=1) == 1).all()
    assert (cube.directions > 0).all()
    np.testing.assert_array_equal(cube.weights, cube.directions.min(axis=1))
    assert ((cube.basepoints > -1e-12) & (cube.basepoints < 1)).all()
    distinct = np.unique(np.hstack([cube.basepoints, cube.directions]).round(9), axis=0)
    assert len(distinct) == (n_lines if n_parameters > 1 else 1)

    lower, widths = np.arange(n_parameters) - 3, 10.0 ** np.arange(n_parameters)
    lines = laid_out(family, [lower, lower + widths])
    np.testing.assert_allclose((lines.basepoints - lower) / widths, cube.basepoints, atol=1e-12)
    np.testing.assert_allclose(lines.directions / widths, cube.directions)


def test_parallel_lines_are_evenly_spaced_and_may_be_slices():
    box = [[0, 0], [1, 1]]
    diagonal, slices = laid_out(ParallelLines(4), box), laid_out(ParallelLines(4, [2, 0]), box)
    np.testing.assert_allclose(np.diff(diagonal.basepoints).ravel(), [0.75, 0.25, -0.25, -0.75])
    np.testing.assert_allclose(slices.basepoints[:, 1], [0.875, 0.625, 0.375, 0.125])
    assert slices.directions.tolist() == [[1, 0]] * 4
    assert slices.weights.tolist() == [1] * 4


def test_a_grid_has_even_angles_about_the_diagonal():
    run, rise = laid_out(LineGrid(3, 2), [[0, 0], [1, 1]]).directions.T
    np.testing.assert_allclose(np.degrees(np.arctan2(rise, run)), np.repeat([22.5, 45, 67.5], 2))


def test_a_list_is_the_union():
    box, explicit = [[0, 0], [2, 3]], Lines([5, 5], [1, 2], [0.5])
    both = laid_out([FAMILIES[1], explicit, [FAMILIES[2]]], box)
    parts = [laid_out(FAMILIES[1], box), explicit, laid_out(FAMILIES[2], box)]
    for name in ("basepoints", "directions", "weights"):
        np.testing.assert_array_equal(
            getattr(both, name), np.concatenate([getattr(x, name) for x in parts])
        )


def test_representative_lines_are_in_distinct_classes_of_the_rounded_values(clouds):
    fitted = FiberedDiagrams(Rips(Column(2)), lines=RepresentativeLines(25, 3)).fit(clouds)
    lower, widths = fitted.box_[0], np.ptp(fitted.box_, axis=0)
    pooled = np.concatenate([morse.critical_values for morse in fitted.morse_complexes_])
    rounded = lower + np.clip(np.ceil((pooled - lower) / widths * 3), 0, 3) / 3 * widths
    grid = MultiFiltration(np.arange(len(rounded))[:, None], rounded).reduce()
    assert grid.line_classes(fitted.lines_).tolist() == list(range(25))


def test_lines_copy_their_input_and_cannot_be_changed():
    basepoints = np.zeros((2, 2))
    lines = Lines(basepoints, [1, 2])
    basepoints[:] = 1
    assert not lines.basepoints.any()
    assert lines.weights.tolist() == [1, 1]
    assert [len(line) for line in lines] == [1, 1]
    with pytest.raises(ValueError, match="read-only"):
        lines.directions[0] = -1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0, 0], [0, 0]], [[1, 1], [1, -1]]), "line 1.*negative"),
        (([0, 0], [0, 0]), "zero vector"),
        (([0, np.nan], [1, 1]), "basepoints has NaN"),
        (([0, 0], [1, np.inf]), "directions has NaN or infinity"),
        (([0, 0], [1, 1, 1]), "directions has shape"),
        (([0, 0], [1, 1], [1, 2]), "weights must be 1"),
        (([0, 0], [1, 1], [-1]), "not negative"),
        ((["a", "b"], [1, 1]), "real numbers"),
    ],
)
def test_bad_lines(arguments, message):
    with pytest.raises(ValueError, match=message):
        Lines(*arguments)


def test_a_line_prints_where_it_runs():
    given = Lines([[0, 10], [0, 30]], [[2, 40], [1, 0]])
    assert repr(given[0]) == "<Line: (0, 10) + t (2, 40)>"
    fitted = FiberedDiagrams(lines=given, box=[[0, 0], [4000, 50]]).fit([np.eye(3)])
    for lines in fitted.lines_, pickle.loads(pickle.dumps(fitted)).lines_:
        assert repr(lines[0]) == "<Line: scale 0 to 2, DTM 10 to 50>"
        assert repr(lines[1]) == "<Line: scale 0 to 4000, DTM at 30>"
        assert repr(lines) == "<Lines: 2 in 2 parameters>"
    assert repr(given[0]) == "<Line: (0, 10) + t (2, 40)>"  # the caller's are as they were


def test_the_ends_of_a_stretch_get_the_digits_that_tell_them_apart():
    fitted = FiberedDiagrams(box=[[0, 1.00001], [1, 1.00003]], lines=Lines([0, 0], [0, 1]))
    assert "DTM 1.00001 to 1.00003" in repr(fitted.fit([np.eye(3)]).lines_)
