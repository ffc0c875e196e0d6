import numpy as np
import pandas as pd
import polars as pl
import pytest

from skmorse import FiberedStatistics
from skmorse.filtrations import Cubical
from skmorse.functions import Column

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


SERIES = np.random.default_rng(1).random((4, 30, 3))
NAMES = ["price", "volume", "spread"]


def frames(names=NAMES, library=pd):
    return [library.DataFrame(dict(zip(names, series.T, strict=True))) for series in SERIES]


def fitted(functions=None, channel_axis=-1):
    return FiberedStatistics(Cubical(functions, channel_axis=channel_axis)).fit(frames())


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize("channel_axis", [None, 1, -1])
def test_named_columns_are_found_in_any_order(library, channel_axis):
    by_position = Cubical([Column(1, descending=True), Column(0)], channel_axis=1)
    expected = FiberedStatistics(by_position).fit_transform(SERIES)
    estimator = fitted([Column("volume", descending=True), Column("price")], channel_axis)
    assert estimator.parameter_names_ == ("-volume", "price")
    for order in (NAMES, NAMES[::-1]):
        later = [frame[order] for frame in frames(library=library)]
        np.testing.assert_array_equal(estimator.transform(later), expected)


def test_the_same_numbers_under_swapped_names_are_no_known_sample():
    estimator = fitted([Column("price"), Column("volume")])
    swapped = estimator.transform(frames(["volume", "price", "spread"]))
    arranged = [pd.DataFrame(series[:, [1, 0, 2]], columns=NAMES) for series in SERIES]
    np.testing.assert_array_equal(swapped, estimator.transform(arranged))
    assert not np.array_equal(swapped, estimator.transform(frames()))


def test_only_columns_that_are_read_must_be_numbers():
    days = pd.date_range("2020-01-01", periods=30)
    mixed = [frame.assign(volume=days, spread="wide").convert_dtypes() for frame in frames()]
    estimator = fitted(Column("price"))
    np.testing.assert_array_equal(estimator.transform(mixed), estimator.transform(frames()))
    with pytest.raises(ValueError, match="in channel 'spread', must hold real numbers"):
        Cubical(Column("spread")).reduce(mixed[0])
    with pytest.raises(ValueError, match=r"no channel 'cost'. Its channels: \['price', "):
        Cubical(Column("cost")).reduce(mixed[0])
    mixed[0].loc[3, "price"] = pd.NA
    with pytest.raises(ValueError, match=r"in channel 'price', has NaN at pixel \(3,\)"):
        Cubical(Column("price")).reduce(mixed[0])


@pytest.mark.parametrize("functions", [None, Column(0), lambda x: x[:, 0]])
@pytest.mark.parametrize("names", [["volume", "price", "spread"], ["volume", "spread", "cost"]])
def test_channels_read_by_position_must_not_move(functions, names):
    estimator = fitted(functions)
    with pytest.raises(ValueError, match=r"^X\[0\] has \['volume'.* the training set has \['price"):
        estimator.transform(frames(names))
    with pytest.raises(ValueError, match=r"^X\[1\] has .* but X\[0\] has .*same order"):
        estimator.fit([frames()[0], frames(names)[1]])


def test_labels_of_rows_and_of_pixels_count_too():
    rows = FiberedStatistics(Cubical(channel_axis=0)).fit([frame.T for frame in frames()])
    with pytest.raises(ValueError, match="as its channels"):
        rows.transform([frames(NAMES[::-1])[0].T])
    with pytest.warns(UserWarning, match="not as a series.*channel_axis=-1"):
        flat = fitted(channel_axis=None)
    with pytest.warns(UserWarning, match="series"), pytest.raises(ValueError, match="its columns"):
        flat.transform(frames(NAMES[::-1]))


def test_other_names_may_be_meant():
    estimator = fitted(Column(0))
    expected = estimator.transform(SERIES)
    with pytest.warns(UserWarning, match=r"\['cost'\].*matched by position") as caught:
        np.testing.assert_array_equal(estimator.transform(frames(["cost", "a", "b"])), expected)
    assert len(caught) == 1
    for quiet in (frames(["price", "spread", "volume"]), frames([0, 1, 2])):
        np.testing.assert_array_equal(estimator.transform(quiet), expected)


def test_an_estimator_stored_without_labels_takes_any():
    estimator = fitted()
    estimator._layout = {key: estimator._layout[key] for key in ("axes", "channels", "parameters")}
    later = estimator.transform(frames(NAMES[::-1]))
    np.testing.assert_array_equal(later, estimator.transform(SERIES))


@pytest.mark.parametrize(
    ("shape", "function"),
    [
        ((30,), lambda x: pd.Series(x).sort_values()),
        ((30,), lambda x: pd.Series(x, dtype="Float64")),
        ((30,), lambda x: pd.Series(x, index=range(130, 100, -1))),  # no positions
        ((30,), lambda x: pl.Series(x)),
        ((6, 5), lambda x: pd.Series(x.ravel()).sort_values()),
        ((6, 5), lambda x: pd.DataFrame(x).sort_values(0)[[3, 1, 0, 4, 2]]),
        ((6, 5), lambda x: pd.DataFrame(x, columns=list("edcba"))),
    ],
)
def test_a_labelled_result_goes_to_the_pixels_that_it_names(shape, function):
    image = SERIES[0, :, 0].reshape(shape)
    expected, found = Cubical().reduce(image), Cubical(function).reduce(image)
    assert found.cells == expected.cells
    np.testing.assert_array_equal(found.grades, expected.grades)
