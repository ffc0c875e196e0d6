"""Write a `FiberedLayer` in the current format version. A released one never changes.

Usage: python tests/stored/write_layer.py
"""

import pickle
from pathlib import Path

import numpy as np

from skmorse import FiberedImage
from skmorse._support.stored import FORMAT_VERSION
from skmorse.lines import LineGrid
from skmorse.torch import FiberedLayer

clouds = np.random.default_rng(0).random((3, 12, 2))
estimator = FiberedImage(2, lines=LineGrid(1, 2)).fit(clouds)
layer = FiberedLayer(estimator)
content = {
    "layer": layer,
    "state_dict": {name: tensor.numpy() for name, tensor in layer.state_dict().items()},
    "clouds": clouds,
    "output": estimator.transform(clouds),
}
with Path(__file__).with_name(f"layer_{FORMAT_VERSION}.pickle").open("xb") as file:
    pickle.dump(content, file, protocol=4)
