"""Figures as people read them."""

import pytest

import faultwise


@pytest.mark.parametrize("digits", range(1, 9))
@pytest.mark.parametrize("value", [0.1234449, 0.1234551, 3.14159265e-7, 271.828182])
def test_a_printed_bound_is_still_a_bound(value, digits):
    lower = float(faultwise.bound_figure(value, up=False, digits=digits))
    upper = float(faultwise.bound_figure(value, up=True, digits=digits))
    assert lower <= value <= upper
