import os
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from skmorse._reduction.rips import ways

matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=int(os.environ.get("SKMORSE_EXAMPLES", 80)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("SKMORSE_REFERENCE_DATA")
    if not folder:
        pytest.skip("SKMORSE_REFERENCE_DATA does not name the folder of other programs' answers")
    return Path(folder)


@pytest.fixture(params=["dense", "sparse"])
def route(request, monkeypatch):
    """Send every Rips filtration along one route, whatever its size."""
    monkeypatch.setattr(ways, "FEW_POINTS", 0)
    monkeypatch.setattr(ways, "DENSE_SHARE", 2 if request.param == "sparse" else 0)
    return request.param


@pytest.fixture
def clouds():
    """Six noisy circles of different sizes, with integer coordinates and an integer function."""
    random = np.random.default_rng(0)
    result = []
    for size in range(20, 38, 3):
        angles = random.uniform(0, 2 * np.pi, size)
        circle = np.column_stack([np.cos(angles), np.sin(angles), random.random(size)])
        result.append(np.round(50 * circle + random.normal(0, 5, (size, 3))))
    return result
