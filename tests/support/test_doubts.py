import pytest

from skmorse._support.doubts import dismiss, doubt, one_call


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


def test_a_kind_is_dismissed_for_one_call():
    with pytest.warns(UserWarning) as caught:
        with one_call():
            dismiss("colours")
            doubt("colours", "first")
        doubt("colours", "second")
    assert [str(warning.message) for warning in caught] == ["second"]
