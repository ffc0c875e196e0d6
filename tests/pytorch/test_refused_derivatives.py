"""A derivative that is not given is an error with the way out, never a silent 0."""

import copy

import numpy as np
import pytest

import skmorse
from skmorse import FiberedStatistics
from skmorse.filtrations import Cubical, Rips
from skmorse.functions import DTM, Column, Height
from skmorse.lines import LineGrid, Lines, ParallelLines

torch = pytest.importorskip("torch")
FiberedLayer = skmorse.torch.FiberedLayer
diagrams = skmorse.torch.diagrams
forward_ad = torch.autograd.forward_ad
jacobian = torch.autograd.functional.jacobian

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # PyTorch's, of its own jit
LINE = Lines([0, 0], [1, 1])


def parameter():
    return torch.nn.Parameter(torch.tensor([1.0, 0.5], dtype=torch.float64))


@pytest.mark.parametrize("context", [torch.enable_grad, torch.no_grad])
def test_forward_mode_is_refused(model, X, context):
    with forward_ad.dual_level(), context():
        assert model(X).any()  # which has no tangent
        with pytest.raises(NotImplementedError, match="no forward-mode.*backward"):
            model(forward_ad.make_dual(X, X))


def test_a_tangent_of_lines_or_of_an_option_is_refused(X):
    with forward_ad.dual_level():
        dual = forward_ad.make_dual(torch.ones(2), torch.ones(2))
        with pytest.raises(NotImplementedError, match="no forward-mode"):
            diagrams(Rips(), X, (dual, torch.ones(2)))
        for filtration, lines in ((Rips(), Lines(dual, [1, 1])), (Rips(Height(dual)), LINE)):
            with pytest.raises(ValueError, match="No derivative reaches"):
                diagrams(filtration, X, lines)


def backward_under_vmap(model, X):
    loss = model(X.requires_grad_()).sum()
    torch.vmap(lambda factor: torch.autograd.grad(loss, X, factor))(torch.ones(2).double())


TRANSFORMS = {
    "grad": lambda model, X: torch.func.grad(lambda X: model(X).sum())(X),
    "grad by something else": lambda model, X: torch.func.grad(lambda w: w * model(X).sum())(
        torch.tensor(1.0)
    ),
    "jacrev": lambda model, X: torch.func.jacrev(model)(X),
    "jvp": lambda model, X: torch.func.jvp(model, (X,), (X,)),
    "vmap": lambda model, X: torch.vmap(model)(X[None]),
    "functionalize": lambda model, X: torch.func.functionalize(model)(X),
    "vectorized jacobian": lambda model, X: jacobian(model, X, vectorize=True),
    "backward under vmap": backward_under_vmap,
}


@pytest.mark.parametrize("name", TRANSFORMS)
def test_transforms_are_refused(model, X, name):
    with pytest.raises(RuntimeError, match="under torch.func or vmap.*Pass the whole batch"):
        TRANSFORMS[name](model, X)


def test_a_jacobian_is_the_way_out_of_forward_mode(model, X):
    step = torch.linspace(-1, 1, X.numel()).sin().reshape(X.shape).double()
    product = (jacobian(lambda X: model(X).sum(), X) * step).sum()
    difference = (model(X + 1e-7 * step) - model(X - 1e-7 * step)).sum() / 2e-7
    assert product == pytest.approx(difference.item(), rel=1e-5)


OPTIONS = {
    "Height": (lambda p: {"filtration": Rips(Height(p))}, "read it with Column"),
    "Height in a list": (
        lambda p: {"filtration": Rips([DTM(), Height(p)])},
        "functions__1__direction.*read it with Column",
    ),
    "basepoints": (lambda p: {"lines": Lines(p - 1, [1, 1])}, "pair of tensors"),
    "directions": (lambda p: {"lines": Lines([0, 0], [p[0], p[1]])}, "pair of tensors"),
    "weights": (lambda p: {"lines": Lines(np.eye(2), [1, 1], p)}, "weight its bars"),
    "a line of a list": (lambda p: {"lines": [LineGrid(), Lines(p, [1, 1])[0]]}, "pair of tensors"),
    "a family": (lambda p: {"lines": ParallelLines(2, p)}, "lines__direction.*pair of tensors"),
    "box": (lambda p: {"box": [p - 1, p + 1]}, "rescale X"),
}


@pytest.mark.parametrize("name", OPTIONS)
def test_an_option_that_requires_a_gradient_gives_values_but_no_training(X, name):
    options_of, way_out = OPTIONS[name]
    expected = FiberedStatistics(**options_of(parameter().detach().numpy())).fit_transform(X)
    estimator = FiberedStatistics(**options_of(parameter()))
    np.testing.assert_array_equal(estimator.fit_transform(X), expected)
    with torch.no_grad():
        layer = FiberedLayer(estimator)
        np.testing.assert_array_equal(layer(X), expected)
    for refusing in (layer, copy.deepcopy(layer)):
        with pytest.raises(ValueError, match=way_out):
            refusing(X)
    constant = FiberedStatistics(**options_of(parameter().detach())).fit(X)
    np.testing.assert_array_equal(FiberedLayer(constant)(X), expected)


def test_diagrams_refuse_such_options_too(X):
    direction = 2 * parameter()
    for filtration, lines, way_out in (
        (Rips(Height(direction)), LINE, "read it with Column"),
        (Cubical([Column(0), Height(direction)]), LINE, "read it with Column"),
        (Rips(), Lines([0, 0], direction), "pair of tensors"),
        (Rips(), [LINE, Lines([0, 0], direction)], "pair of tensors"),
    ):
        with pytest.raises(ValueError, match=way_out):
            diagrams(filtration, X, lines)
    expected = diagrams(Rips(Height([2, 1])), X, Lines([0, 0], [2, 1])).bars
    lines = Lines([0, 0], direction)
    with torch.no_grad():
        assert torch.equal(diagrams(Rips(Height(direction)), X, lines).bars, expected)


def test_a_column_is_the_way_out_of_a_height(X):
    def bars(direction):
        with_heights = torch.cat([X, X @ direction[:, None]], dim=-1)
        return diagrams(Rips(Column(2)), with_heights, LINE).bars

    torch.testing.assert_close(bars(parameter()), diagrams(Rips(Height([1, 0.5])), X, LINE).bars)
    assert torch.autograd.gradcheck(bars, parameter())
