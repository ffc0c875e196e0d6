import numpy as np
import pytest

from skmorse import FiberedStatistics, MorseReduction
from skmorse.filtrations import Cubical

pytestmark = pytest.mark.filterwarnings("error")


def samples(*shape):
    return np.random.default_rng(0).random((3, *shape))


@pytest.mark.parametrize("estimator", [FiberedStatistics, MorseReduction])
@pytest.mark.parametrize(("shape", "degrees"), [((64,), 1), ((1, 64), (1, 2)), ((8, 8), 2)])
def test_too_few_axes_for_every_degree_get_one_warning(estimator, shape, degrees):
    with pytest.warns(UserWarning, match="no homology in degree.*reshape") as caught:
        estimator(Cubical(), homology_dimensions=degrees).fit_transform(samples(*shape))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(("shape", "degrees"), [((64,), (0, 1)), ((8, 8), 1), ((8, 8), (1, 2))])
def test_one_degree_that_can_have_bars_is_ordinary(shape, degrees):
    estimator = FiberedStatistics(Cubical(), homology_dimensions=degrees)
    assert estimator.fit_transform(samples(*shape)).any()
