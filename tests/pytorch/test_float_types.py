"""What coarse float types may round, and which type the output has."""

import numpy as np
import pytest

import skmorse
from skmorse.filtrations import Rips
from skmorse.lines import Lines, ParallelLines

torch = pytest.importorskip("torch")
FiberedLayer = skmorse.torch.FiberedLayer
diagrams = skmorse.torch.diagrams

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DISTANCES = Rips([], metric="precomputed")
SCALE = Lines([0], [1])


@pytest.mark.parametrize("dimension", [2, 3, 16, 512])
@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float16, torch.float32])
def test_cosine_distances_are_mended_in_every_type(dtype, dimension):
    rows = np.random.default_rng(0).normal(size=(3, 40, dimension))
    rows[:, 1] = rows[:, 0]  # which may come out a little below 0 from each other
    rows = torch.tensor(rows, dtype=dtype, requires_grad=True)
    u = torch.nn.functional.normalize(rows, dim=-1)
    given = 1 - u @ u.mT
    assert given.diagonal(dim1=1, dim2=2).any()
    mended = torch.maximum(given, given.mT).detach().double().clamp(min=0) * (1 - torch.eye(40))

    estimator = skmorse.FiberedStatistics(DISTANCES, lines=ParallelLines(1))
    expected = torch.tensor(estimator.fit_transform(mended))
    np.testing.assert_array_equal(estimator.fit_transform(given), expected)
    assert torch.equal(FiberedLayer(estimator)(given), expected.to(dtype))
    bars = diagrams(DISTANCES, list(given), SCALE, 0).bars
    assert torch.equal(bars, diagrams(DISTANCES, mended, SCALE, 0).bars.to(dtype))
    bars.sum().backward()
    assert rows.grad.any()


@pytest.mark.parametrize(
    ("matrix", "dtype", "fault"),
    [
        ([[0, 1], [0.9375, 0]], torch.bfloat16, "not symmetric"),
        ([[0.0625, 1], [1, 0]], torch.bfloat16, "diagonal that is not zero"),
        ([[-0.0625, 1], [1, 0]], torch.bfloat16, "negative distance"),
        ([[0, 100], [101, 0]], torch.float32, "not symmetric"),  # although bfloat16 has both
    ],
)
def test_more_than_rounding_is_refused(matrix, dtype, fault):
    with pytest.raises(ValueError, match=fault):
        diagrams(DISTANCES, torch.tensor([matrix], dtype=dtype), SCALE)


@pytest.mark.parametrize(
    ("of_X", "of_lines", "expected"),
    [
        (np.float64, torch.float64, torch.float64),
        (torch.int64, torch.float64, torch.float64),
        (np.float64, torch.float32, torch.float32),
        (np.float64, torch.float16, torch.float32),
        (torch.float32, torch.float64, torch.float32),
        (torch.float64, torch.float32, torch.float64),
    ],
)
def test_the_lines_decide_the_type_where_X_has_no_float_tensor(of_X, of_lines, expected):
    points = [[[0, 0], [1, 1]]]
    X = (
        torch.tensor(points, dtype=of_X)
        if isinstance(of_X, torch.dtype)
        else np.array(points, of_X)
    )
    lines = [torch.tensor([x], dtype=of_lines, requires_grad=True) for x in (0, 1)]
    bars = diagrams(Rips([]), X, lines, 0).bars
    assert bars.dtype == expected
    assert bars[0, 0, 0, 1] == torch.tensor(2**0.5, dtype=expected)


@pytest.mark.parametrize("requires_grad", [False, True])
@pytest.mark.parametrize(("dtype", "far"), [(torch.float16, 4e4), (torch.float32, 3e38)])
@pytest.mark.filterwarnings("ignore:.*missing data")
def test_an_output_that_overflows_gets_one_warning(dtype, far, requires_grad):
    near = [[0.0], [1.0]]
    apart = [[-far], [far]]
    X = torch.tensor([near, apart, apart], dtype=dtype, requires_grad=requires_grad)
    estimator = skmorse.FiberedStatistics(Rips([]), lines=SCALE, box=[0, 3 * far])
    layer = FiberedLayer(estimator.fit([near]))
    for call in (layer, lambda X: diagrams(Rips([]), X, SCALE, 0)):
        with pytest.warns(UserWarning, match=rf"X\[\d\].* too large for {dtype}.*wider") as caught:
            call(X)
        assert sum("too large" in str(warning.message) for warning in caught) == 1
    with pytest.warns(UserWarning, match=r"output for X\[1\]"):
        diagrams(Rips([]), X, SCALE, 0)


def test_neither_a_bar_that_never_dies_nor_a_large_sum_is_an_overflow():
    X = torch.tensor([[[-4e4], [0.0], [4e4]]], dtype=torch.float16)
    assert diagrams(Rips([]), X, SCALE, 0).bars[0, 0, :, 1].tolist() == [4e4, 4e4, np.inf]
