import numpy as np
import pandas as pd
import polars as pl
import pytest

from skmorse import FiberedStatistics
from skmorse.filtrations import Cubical

pytestmark = pytest.mark.filterwarnings("error")

TABLE = np.random.default_rng(0).random((5, 4))


@pytest.mark.parametrize("library", [pd, pl])
def test_a_table_of_series_keeps_the_order_of_its_columns(library):
    def table(names):
        return library.DataFrame(dict(zip(names, TABLE.T, strict=True)))

    estimator = FiberedStatistics(Cubical())
    expected = estimator.fit_transform(table("abcd"))
    with pytest.raises(ValueError, match=r"^X has \['b', 'a', .*training set has \['a', 'b'"):
        estimator.transform(table("bacd"))
    for later in (table("cdef"), table("wxyz"), TABLE):  # other days, or none named
        np.testing.assert_array_equal(estimator.transform(later), expected)
