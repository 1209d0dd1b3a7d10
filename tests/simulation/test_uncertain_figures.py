"""Sampling the figures themselves, by error factors and deviates."""

import math

import faultwise
from oracle import approx


def test_an_error_factor_and_a_shared_deviate_give_intervals(load):
    model = load("events: {x: {probability: 1e-4, error_factor: 3}}\ngoals: [x]")
    spread = faultwise.analyze(model, uncertainty=40_000).goals["x"].uncertainty
    median = 1e-4 * math.exp(-((math.log(3) / 1.6449) ** 2) / 2)
    assert (spread.lower, spread.median, spread.upper, spread.mean) == approx(
        (median / 3, median, 3 * median, 1e-4), rel=0.03
    )
    model = load(
        '<opsa-mef><define-gate name="x"><and><event name="a"/><event name="b"/></and></define-gate>'
        + "".join(f'<define-basic-event name="{name}"><parameter name="p"/></define-basic-event>' for name in "ab")
        + '<define-parameter name="p"><uniform-deviate><int value="0"/><int value="1"/></uniform-deviate>'
        "</define-parameter></opsa-mef>",
        "m.xml",
    )
    spread = faultwise.analyze(model, uncertainty=40_000).goals["x"].uncertainty
    assert (spread.mean, spread.upper) == approx((1 / 3, 0.95**2), rel=0.02)
