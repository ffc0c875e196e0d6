"""`torch.compile` works around the kernels, and what would record them as constants is refused."""

from pathlib import Path

import pytest

import skmorse

torch = pytest.importorskip("torch")


@pytest.fixture(autouse=True)
def nothing_compiled_yet():
    torch.compiler.reset()


def compiled(function, **options):
    return torch.compile(function, backend="aot_eager", **options)  # which needs no C++ compiler


def test_a_compiled_model_follows_its_input(model, X):
    fast = compiled(model)
    for clouds in (X, 0.8 * X, X[:1, :15]):
        clouds = clouds.clone().requires_grad_()
        output = fast(clouds)
        expected = model(clouds)
        torch.testing.assert_close(output, expected)
        torch.testing.assert_close(
            torch.autograd.grad(output.sum(), clouds), torch.autograd.grad(expected.sum(), clouds)
        )
        with torch.no_grad():
            torch.testing.assert_close(fast(clouds), expected)


@pytest.mark.parametrize("compiled_autograd", [False, True])
def test_a_compiled_step_may_hold_the_backward_pass(model, X, compiled_autograd):
    (expected,) = torch.autograd.grad(model(X.requires_grad_()).sum(), X)
    with torch._dynamo.config.patch(compiled_autograd=compiled_autograd):
        compiled(lambda X: model(X).sum().backward())(X)
    torch.testing.assert_close(X.grad, expected)


def test_one_whole_graph_is_refused(model, X):
    with pytest.raises(RuntimeError, match="without fullgraph"):
        compiled(model, fullgraph=True)(X)


def test_a_warning_points_past_pytorch_to_the_user(model, X):
    X[0, 0, 0] = -9999
    with pytest.warns(UserWarning, match="missing data") as caught:
        model(X)
    assert [Path(warning.filename).parent for warning in caught] == [Path(__file__).parent]


TRACERS = {
    "export": lambda model, X: torch.export.export(model, (X,)),
    "strict export": lambda model, X: torch.export.export(model, (X,), strict=True),
    "jit.trace": lambda model, X: torch.jit.trace(model, X),
    "fx": lambda model, X: torch.fx.symbolic_trace(model),
    "make_fx": lambda model, X: torch.fx.experimental.proxy_tensor.make_fx(model)(X),
}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", TRACERS)
def test_tracing_is_refused_with_the_way_out(model, X, name):
    with pytest.raises(RuntimeError, match="parts of the model before and after it"):
        TRACERS[name](model, X)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_scripting_is_refused_with_the_way_out(X):
    layer = skmorse.torch.FiberedLayer(skmorse.FiberedStatistics().fit(X))
    for scripted in (torch.nn.Sequential(layer), skmorse.torch.diagrams):
        with pytest.raises(RuntimeError, match="parts of the model before and after it"):
            torch.jit.script(scripted)
