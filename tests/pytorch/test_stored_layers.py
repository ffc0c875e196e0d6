"""A layer that any release stored opens in this one, as a pickle and as a `state_dict`."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import skmorse
from skmorse._support.stored import FORMAT_VERSION
from skmorse.lines import LineGrid

torch = pytest.importorskip("torch")

FIRST_WITH_LAYERS = 2


@pytest.mark.parametrize("version", range(FIRST_WITH_LAYERS, FORMAT_VERSION + 1))
def test_a_stored_layer_gives_what_it_gave(version):
    path = Path(__file__).parents[1] / "stored" / f"layer_{version}.pickle"
    content = pickle.loads(path.read_bytes())
    other = skmorse.FiberedImage(2, lines=LineGrid(1, 2)).fit(5 * content["clouds"])
    restored = skmorse.torch.FiberedLayer(other)
    state = {name: torch.tensor(array) for name, array in content["state_dict"].items()}
    restored.load_state_dict(state)
    for layer in (content["layer"], restored):
        output = layer(torch.tensor(content["clouds"], requires_grad=True))
        np.testing.assert_allclose(output.detach(), content["output"], atol=1e-12)
        torch.testing.assert_close(dict(layer.half().named_buffers()), state, rtol=0, atol=0)
