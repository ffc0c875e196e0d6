import numpy as np
import pytest
from differentiable import CASES, FEW_LINES, fitted
from strategies import noisy_circle

import skmorse
from skmorse import FiberedStatistics
from skmorse.filtrations import Alpha, Rips
from skmorse.lines import LineGrid, Lines

torch = pytest.importorskip("torch")
diagrams = skmorse.torch.diagrams

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # about the layout of tiny images
CIRCLES = torch.tensor(np.stack([noisy_circle(20, seed) for seed in range(2)]))


def finite(bars):
    return torch.where(bars.isfinite(), bars, 0)


@pytest.mark.parametrize(
    ("name", "degree"), [(name, degree) for name in CASES for degree in CASES[name].degrees]
)
def test_bars_are_those_of_the_complex_and_gradcheck_passes_for_the_lines_too(name, degree):
    case, random = CASES[name], np.random.default_rng(0)
    lines = fitted(FiberedStatistics(lines=FEW_LINES), case).lines_
    lines = Lines(
        lines.basepoints + random.normal(0, 0.01, lines.basepoints.shape), lines.directions
    )
    arrays = [case.draw(random, size, False) for size in (11, 1, 6)]
    given = (lines.basepoints, lines.directions, *arrays)
    leaves = [torch.tensor(array, requires_grad=True) for array in given]

    def found(basepoints, directions, *frees):
        X = [case.sample(free) for free in frees]
        return diagrams(case.filtration, X, (basepoints, directions), degree)

    bars, mask = found(*leaves)
    assert bars.shape == (*mask.shape, 2)
    assert mask.shape[:2] == (3, len(lines))
    assert mask.shape[2] == mask.sum(dim=2).max()
    assert not bars[~mask].any()
    for array, own_bars, own_mask in zip(arrays, bars.detach(), mask, strict=True):
        expected = case.filtration.reduce(case.sample(array), degree).diagrams(lines, degree)
        for line, diagram in enumerate(expected):
            np.testing.assert_array_equal(own_bars[line][own_mask[line]], diagram)
    assert torch.autograd.gradcheck(
        lambda *leaves: finite(found(*leaves).bars), leaves, eps=1e-8, atol=1e-4, fast_mode=True
    )


def test_one_direction_may_serve_all_lines_and_one_basepoint_is_one_line():
    direction = torch.tensor([1.0, 0.7], dtype=torch.float64, requires_grad=True)
    several = torch.tensor([[0.0, 0.1], [0.1, -0.2], [0.1, -0.2]], dtype=torch.float64)
    for basepoints in (several.clone().requires_grad_(), several[0].clone().requires_grad_()):
        assert torch.autograd.gradcheck(
            lambda *lines: finite(diagrams(Rips(), CIRCLES, lines, 0).bars), (basepoints, direction)
        )


def test_a_slice_has_no_gradient_along_its_fixed_axis():
    lines = [torch.tensor(x, requires_grad=True) for x in ([0.0, 9.0], [1.0, 0.0])]
    diagrams(Rips(), CIRCLES, lines).bars.sum().backward()
    assert [x.grad.ne(0).tolist() for x in lines] == [[True, False], [True, False]]


def test_a_death_at_infinity_has_no_gradient():
    X = torch.tensor([[[0.0], [2.0]]], requires_grad=True)
    bars, mask = diagrams(Rips([]), X, Lines([0], [1]), degree=0)
    assert bars[mask].tolist() == [[0, 2], [0, np.inf]]
    bars.square().sum().backward()
    assert X.grad.tolist() == [[[-4], [4]]]


def test_without_any_bar_the_gradient_is_zero():
    X = torch.zeros(2, 1, 2, requires_grad=True)
    bars, mask = diagrams(Rips(), X, [Lines([0, 0], [1, 1]), Lines([0, 1], [1, 1])])
    assert (bars.shape, bars.dtype, mask.dtype) == ((2, 2, 0, 2), torch.float32, torch.bool)
    bars.sum().backward()
    assert not X.grad.any()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"filtration": Alpha()}, "Take Delaunay"),
        ({"filtration": "rips"}, "one of skmorse.filtrations"),
        ({"filtration": Rips(max_scale=-1)}, "max_scale must be"),
        ({"X": [CIRCLES[0], CIRCLES[1] / 0]}, r"X\[1\] has infinity"),
        ({"lines": LineGrid()}, "A family needs a box"),
        ({"lines": Lines([0], [1])}, "The lines have 1 parameters"),
        ({"lines": (torch.zeros(2), -torch.ones(2))}, "negative component"),
        ({"lines": (torch.zeros(2), [1, 1])}, "a pair of tensors"),
        ({"degree": -1}, "degree must be an integer"),
    ],
)
def test_errors(changes, message):
    arguments = {"filtration": Rips(), "X": CIRCLES, "lines": Lines([0, 0], [1, 1])}
    with pytest.raises((TypeError, ValueError), match=message):
        diagrams(**arguments | changes)
