"""The box and the lines are buffers, which nothing rounds."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from differentiable import ESTIMATORS, FEW_LINES
from sklearn.base import clone

import skmorse

torch = pytest.importorskip("torch")
FiberedLayer = skmorse.torch.FiberedLayer

NAMES = ["box", "basepoints", "directions", "weights"]


@pytest.fixture
def estimator(X):
    return skmorse.FiberedImage(3, lines=FEW_LINES).fit(X)


@pytest.mark.parametrize("kind", ESTIMATORS)
def test_the_output_follows_what_is_written_to_the_buffers(X, kind):
    estimators = [clone(ESTIMATORS[kind]).fit(clouds) for clouds in (X, 3 * X)]
    layer, other = map(FiberedLayer, estimators)
    own, expected = (estimator.transform(X) for estimator in estimators)
    assert [name for name, _ in layer.named_buffers()] == NAMES
    assert not np.array_equal(own, expected)

    np.testing.assert_array_equal(
        torch.func.functional_call(layer, other.state_dict(), X), expected
    )
    np.testing.assert_array_equal(layer(X), own)
    for buffer, new in zip(layer.buffers(), other.buffers(), strict=True):
        buffer.data.copy_(new)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(layer))(X), expected)
    np.testing.assert_array_equal(layer(X.requires_grad_()).detach(), expected)
    np.testing.assert_array_equal(estimators[0].transform(X), own)


CONVERSIONS = {
    "half": lambda model: model.half(),
    "bfloat16 and back": lambda model: model.bfloat16().double(),
    "type": lambda model: model.type(torch.float16),
    "to_empty": lambda model: model.to("meta").to_empty(device="cpu"),
}


@pytest.mark.parametrize("name", CONVERSIONS)
def test_converting_a_model_changes_no_bit(X, estimator, name):
    layer = FiberedLayer(estimator)
    CONVERSIONS[name](torch.nn.Sequential(layer))
    np.testing.assert_array_equal(layer.state_dict()["box"], estimator.box_, strict=True)
    np.testing.assert_array_equal(layer(X), estimator.transform(X))


def test_buffers_that_a_wrapper_has_rounded_change_no_output(X, estimator):
    layer = FiberedLayer(estimator)
    for buffer in layer.buffers():
        buffer.data = buffer.bfloat16()
    np.testing.assert_array_equal(layer(X), estimator.transform(X))


def test_buffers_go_to_the_device_of_the_model(estimator, monkeypatch):
    monkeypatch.setattr("skmorse.torch._buffers._DEVICES_WITHOUT_FLOAT64", ())  # meta is a GPU now
    with torch.device("meta"):
        made_there = FiberedLayer(estimator)
    for layer in (made_there, FiberedLayer(estimator).to("meta", torch.float16)):
        assert {(x.device.type, x.dtype) for x in layer.buffers()} == {("meta", torch.float64)}


def test_what_a_subclass_adds_is_converted(estimator):
    layer = FiberedLayer(estimator)
    layer.gain = torch.nn.Parameter(torch.ones(1))
    layer.register_buffer("mean", torch.zeros(1))
    layer.half()
    assert layer.gain.dtype == layer.mean.dtype == torch.float16


@pytest.mark.parametrize("assign", [False, True])
def test_a_state_may_be_assigned_and_may_hold_arrays(X, estimator, assign):
    layer = FiberedLayer(clone(estimator).fit(3 * X))
    state = {name: x.numpy() for name, x in FiberedLayer(estimator).state_dict().items()}
    layer.load_state_dict(state, assign=assign)
    np.testing.assert_array_equal(layer.box, estimator.box_)
    np.testing.assert_array_equal(layer(X), estimator.transform(X))


def test_bad_buffers_are_refused(X, estimator):
    layer = FiberedLayer(estimator)
    layer.directions.neg_()
    with pytest.raises(ValueError, match="negative component"):
        layer(X)
    layer.directions.neg_().requires_grad_()
    with pytest.raises(ValueError, match="No derivative reaches.*directions"):
        layer(X)


@pytest.mark.skipif(sys.platform != "linux", reason="the loopback interface is named as on Linux")
def test_ranks_that_fitted_on_their_own_shards_share_the_first_one_s_box(X, estimator, tmp_path):
    shards = [X, 1.5 * X]
    torch.save(shards, tmp_path / "shards.pt")
    (tmp_path / "estimator.pickle").write_bytes(pickle.dumps(clone(estimator)))
    command = [sys.executable, Path(__file__).with_name("one_rank.py"), tmp_path]
    environment = os.environ | {"GLOO_SOCKET_IFNAME": "lo"}
    processes = [subprocess.Popen([*command, rank], env=environment) for rank in "01"]
    try:
        assert [process.wait(300) for process in processes] == [0, 0]
    finally:
        for process in processes:
            process.kill()

    model = torch.nn.Sequential(torch.nn.Linear(2, 2, bias=False).double(), FiberedLayer(estimator))
    torch.nn.init.eye_(model[0].weight)
    outputs = [model(shard) for shard in shards]
    (sum(output.sum() for output in outputs) / 2).backward()
    for rank, output in enumerate(outputs):
        result = torch.load(tmp_path / f"result_{rank}.pt")
        assert torch.equal(result["output"], output)
        torch.testing.assert_close(result["gradient"], model[0].weight.grad)
        torch.testing.assert_close(result["state"], dict(model.state_dict()), rtol=0, atol=0)


def test_a_layer_of_by_type_has_one_box_for_all_subsets():
    from skmorse import ByType, FiberedImage
    from skmorse.filtrations import Rips
    from skmorse.torch import FiberedLayer

    points = np.random.default_rng(0).random((3, 12, 2))
    clouds = np.dstack([points, np.tile([0, 1], (3, 6))])
    features = ByType(FiberedImage(2, filtration=Rips(types=2)))
    layer, other = (FiberedLayer(features.fit(own)) for own in (clouds[:1] * [2, 2, 1], clouds))
    layer.load_state_dict(other.state_dict())
    tensor = torch.tensor(clouds, requires_grad=True)
    rows = layer(tensor)
    np.testing.assert_array_equal(rows.detach(), features.transform(clouds))
    rows.sum().backward()
    assert tensor.grad.any(dim=1).tolist() == 3 * [[True, True, False]]
