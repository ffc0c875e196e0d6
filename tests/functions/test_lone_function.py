"""One function in place of a list of them is at position 0."""

import pytest

from skmorse import FiberedStatistics
from skmorse.filtrations import Rips
from skmorse.functions import DTM, Eccentricity

BY_POSITION, BY_NAME = "filtration__functions__0__mass", "filtration__functions__mass"


@pytest.mark.parametrize("filtration", [Rips(DTM()), Rips(), None])
def test_its_options_are_set_and_got_by_position(filtration):
    estimator = FiberedStatistics(filtration).set_params(**{BY_POSITION: 0.3})
    assert estimator.filtration.functions.mass == estimator.get_params()[BY_POSITION] == 0.3
    estimator.set_params(**estimator.get_params() | {BY_NAME: 0.4})
    assert estimator.filtration.functions.mass == 0.4


def test_it_is_replaced_by_position_and_has_no_neighbour():
    assert isinstance(Rips(len).set_params(functions__0=Eccentricity()).functions, Eccentricity)
    with pytest.raises(ValueError, match="a list of 1"):
        Rips(DTM()).set_params(functions__1__mass=0.3)
