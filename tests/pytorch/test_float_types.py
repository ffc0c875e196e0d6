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
