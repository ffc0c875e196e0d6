"""Samples that can be read as clouds, but are nearly always something else."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from skmorse import FiberedStatistics, MorseReduction
from skmorse.filtrations import Alpha, DegreeRips, Rips

pytestmark = pytest.mark.filterwarnings("error")


def numbers(*shape, dtype=float):
    return np.random.default_rng(0).integers(2 if dtype is bool else 256, size=shape).astype(dtype)


@pytest.mark.parametrize("wrap", [np.asarray, np.ndarray.tolist, lambda X: map(pd.DataFrame, X)])
@pytest.mark.parametrize("shape", [(2, 20), (3, 1024), (4, 40)])
@pytest.mark.parametrize("filtration", [None, DegreeRips(), Rips(metric="cosine")])
def test_points_in_columns_get_one_warning(filtration, shape, wrap):
    with pytest.warns(
        UserWarning, match=rf"^X\[0\] is read as {shape[0]} points.*transp"
    ) as caught:
        FiberedStatistics(filtration).fit_transform(wrap(numbers(4, *shape)))
    assert len(caught) == 1


def test_one_cloud_in_columns_is_doubted_and_so_are_clouds_of_several_sizes():
    with pytest.warns(UserWarning, match="transpose"):
        Alpha().reduce(numbers(3, 30))
    with pytest.warns(UserWarning, match="transpose"), pytest.raises(ValueError, match="columns"):
        MorseReduction().fit([numbers(3, 50), numbers(3, 60)])


@pytest.mark.parametrize(
    "X",
    [
        numbers(3, 96, 96, dtype=np.uint8),
        numbers(3, 48, 64, dtype=np.uint16),
        numbers(3, 28, 28, dtype=bool),
        [Image.fromarray(x) for x in numbers(3, 96, 96, dtype=np.uint8)],
        [Image.fromarray(x) for x in numbers(3, 8, 60, dtype=np.float32)],
    ],
)
def test_pictures_get_one_warning_that_names_cubical(X):
    with pytest.warns(UserWarning, match=r"^X\[0\] .* image.*filtration=Cubical") as caught:
        rows = FiberedStatistics().fit_transform(X)
    assert len(caught) == 1
    meant = FiberedStatistics().fit_transform([np.asarray(sample, float) for sample in X])
    np.testing.assert_array_equal(rows, meant)


@pytest.mark.parametrize("X", [[Image.new("RGB", (9, 9))], numbers(2, 9, 9, 3), numbers(5, 100)])
def test_the_refusal_of_colours_and_of_series_names_cubical(X):
    with pytest.raises(ValueError, match="filtration=Cubical"):
        FiberedStatistics().fit(X)


def test_a_stored_index_is_doubted():
    frame = pd.read_csv(io.StringIO(pd.DataFrame(numbers(9, 2), columns=["x", "y"]).to_csv()))
    for cloud in (frame, frame.rename(columns={"Unnamed: 0": "__index_level_0__"})):
        with pytest.warns(UserWarning, match="pandas stores an index"):
            Rips().reduce(cloud)
        Rips(coordinates=["x", "y"]).reduce(cloud)


@pytest.mark.parametrize(
    ("filtration", "X"),
    [
        (Rips(), numbers(2, 30, 600)),
        (Rips(), numbers(2, 5, 600)),
        (Rips(), numbers(2, 1, 600)),
        (Rips(), numbers(2, 4, 39)),
        (Rips(), [numbers(3, 600), numbers(30, 600)]),
        (Rips(), [numbers(3, 60).tolist(), numbers(2, 60).tolist()]),
        (Rips(coordinates=[0, 1]), numbers(2, 3, 600)),
        (Rips(), numbers(2, 96, 96)),
        (Rips(), numbers(2, 96, 96, dtype=int)),
        (Rips(), numbers(2, 96, 3, dtype=np.uint8)),
        (Rips(), numbers(2, 8, 8, dtype=np.uint8)),
        (Rips(), numbers(2, 30, 600, dtype=np.uint8)),
        (Rips(), [numbers(100, 128, dtype=np.uint8), numbers(90, 128, dtype=np.uint8)]),
        (Rips(), [pd.DataFrame(numbers(20, 20, dtype=np.uint8))]),
        (Rips(metric="hamming"), numbers(2, 40, 64, dtype=bool)),
        (Rips(metric="precomputed"), [1 - np.eye(96, dtype=np.uint8)] * 2),
    ],
)
def test_ordinary_clouds_are_quiet(filtration, X):
    assert len(MorseReduction(filtration).transform(X)) == len(X)
