"""Tensors and nullable Series, wherever numbers are read."""

import numpy as np
import pandas as pd
import pytest

from skmorse import FiberedStatistics
from skmorse._support.checks import check_numbers
from skmorse.filtrations import Alpha, DegreeRips, Delaunay, Graph, Rips
from skmorse.functions import Column


@pytest.fixture
def torch():
    return pytest.importorskip("torch")


@pytest.mark.parametrize("dtype", ["Float64", "Int8", "boolean", object])
def test_a_gap_in_a_nullable_series_is_nan(dtype):
    values = check_numbers(pd.Series([1, pd.NA, 0], dtype=dtype), "values")
    np.testing.assert_array_equal(values, [1, np.nan, 0])


@pytest.mark.parametrize("dtype", ["float64", "float32", "bfloat16"])
def test_tensors_that_require_gradients_are_read(torch, clouds, dtype):
    tensors = [torch.tensor(x, dtype=getattr(torch, dtype), requires_grad=True) for x in clouds]
    estimator = FiberedStatistics(Rips(Column(2)))
    expected = estimator.fit_transform(clouds)
    np.testing.assert_array_equal(estimator.fit_transform(tensors), expected)
    np.testing.assert_array_equal(estimator.fit_transform([list(x) for x in tensors]), expected)


@pytest.mark.parametrize("kind", ["tensor", "Float64"])
def test_a_callable_may_return_a_tensor_or_a_nullable_series(kind):
    def first_row(matrix):
        if kind == "tensor":
            return pytest.importorskip("torch").tensor(matrix[0], requires_grad=True)
        return pd.Series(matrix[0], dtype=kind)

    matrix = np.array([[0.0, 1], [1, 0]])
    for filtration in (Rips(first_row), Graph(first_row)):
        assert filtration.build(matrix, 0).grades[:, -1].tolist() == [0, 1]


@pytest.mark.parametrize("filtration", [Rips, DegreeRips, Alpha, Delaunay, Graph])
def test_one_sample_as_a_tensor_is_told_to_be_one(torch, filtration):
    with pytest.raises(ValueError, match=r"looks like one (cloud|graph).*\[X\]"):
        FiberedStatistics(filtration()).fit(torch.eye(3, requires_grad=True))
