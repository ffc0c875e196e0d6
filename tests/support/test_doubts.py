import pytest

from skmorse._support.doubts import doubt, one_call


def test_each_kind_is_raised_once_a_call_at_the_callers_line():
    with pytest.warns(UserWarning) as caught:
        for _ in range(2):
            with one_call():
                doubt("colours", "first")
                doubt("colours", "second")
                with one_call():
                    doubt("colours", "third")
                    doubt("masks", "fourth")
    assert [str(warning.message) for warning in caught] == ["first", "fourth"] * 2
    assert {warning.filename for warning in caught} == {__file__}
