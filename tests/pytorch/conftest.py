import numpy as np
import pytest
from differentiable import FEW_LINES
from strategies import noisy_circle

import skmorse
from skmorse.filtrations import Rips
from skmorse.lines import Lines


@pytest.fixture
def X():
    """Two noisy circles in one tensor, which requires no gradient yet."""
    torch = pytest.importorskip("torch")
    return torch.tensor(np.stack([noisy_circle(20, seed) for seed in range(2)]))


@pytest.fixture(params=["layer", "diagrams"])
def model(request, X):
    """A module that takes X to a tensor, by each of the two ways."""
    torch = pytest.importorskip("torch")
    if request.param == "layer":
        estimator = skmorse.FiberedLandscape(2, 6, lines=FEW_LINES).fit(X)
        return torch.nn.Sequential(skmorse.torch.FiberedLayer(estimator), torch.nn.Tanh())
    diagrams = skmorse.torch.diagrams
    line = Lines([0, 0], [1, 1])

    class Bars(torch.nn.Module):
        def forward(self, X):
            return diagrams(Rips(), X, line).bars.tanh()

    return Bars()
