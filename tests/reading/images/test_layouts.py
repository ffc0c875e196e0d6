import numpy as np
import pytest

from skmorse import FiberedStatistics, MorseReduction
from skmorse.filtrations import Cubical
from skmorse.functions import Column, Height

pytestmark = pytest.mark.filterwarnings("error")


def samples(*shape):
    return np.random.default_rng(0).random((3, *shape))


@pytest.mark.parametrize("estimator", [FiberedStatistics, MorseReduction])
@pytest.mark.parametrize(("shape", "degrees"), [((64,), 1), ((1, 64), (1, 2)), ((8, 8), 2)])
def test_too_few_axes_for_every_degree_get_one_warning(estimator, shape, degrees):
    with pytest.warns(UserWarning, match="no homology in degree.*reshape") as caught:
        filtration = Cubical([Column(0), Column(0, descending=True)])
        estimator(filtration, homology_dimensions=degrees).fit_transform(samples(*shape))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(("shape", "degrees"), [((64,), (0, 1)), ((8, 8), 1), ((8, 8), (1, 2))])
def test_one_degree_that_can_have_bars_is_ordinary(shape, degrees):
    estimator = FiberedStatistics(Cubical(), homology_dimensions=degrees)
    assert estimator.fit_transform(samples(*shape)).any()


@pytest.mark.parametrize(
    ("shape", "channel_axis", "message"),
    [
        ((3, 8, 8), None, "a volume.*first axis.*channel_axis=0"),
        ((2, 8, 8), None, "channel_axis=0"),
        ((8, 8, 2), None, "channel_axis=-1"),
        ((8, 8, 3), None, "channel_axis=-1"),
        ((3, 100), None, "not as a series.*channel_axis=0"),
        ((100, 2), None, "not as a series.*channel_axis=-1"),
        ((3, 100), 1, r"100 channels on \(3,\) pixels, and each is a parameter"),
        ((3, 9, 9), -1, "9 channels"),
        ((12, 12), -1, "None if there is one channel"),
    ],
)
def test_channels_on_another_axis_get_one_warning(shape, channel_axis, message):
    with pytest.warns(UserWarning, match=rf"^X\[0\].*{message}") as caught:
        MorseReduction(Cubical(channel_axis=channel_axis)).transform(samples(*shape))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("shape", "cubical"),
    [
        *((shape, Cubical()) for shape in [(3,), (3, 3), (1, 50), (1, 8, 8), (8, 8, 1), (5, 6, 7)]),
        ((3, 8, 8), Cubical(channel_axis=0)),
        ((100, 12), Cubical(channel_axis=1)),
        ((8, 8, 200), Cubical(Column(17), channel_axis=-1)),
    ],
)
def test_ordinary_layouts_are_quiet(shape, cubical):
    assert len(MorseReduction(cubical).transform(samples(*shape))) == 3


def test_a_height_for_series_names_the_axis_of_their_one_channel():
    functions, X = [Column(0), Height([1])], samples(1, 50)
    with pytest.raises(ValueError, match=r"X\[0\] has pixels of shape \(1, 50\).*channel_axis=0"):
        FiberedStatistics(Cubical(functions)).fit(X)
    np.testing.assert_array_equal(
        FiberedStatistics(Cubical(functions, channel_axis=0)).fit_transform(X),
        FiberedStatistics(Cubical(functions)).fit_transform(X[:, 0]),
    )
