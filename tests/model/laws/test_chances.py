"""The chance under each law, in the long run and at an hour, against closed forms."""

import math

import numpy as np
import pytest

import faultwise
from oracle import approx


@pytest.fixture
def chance(load):
    def chance(figures, **options):
        return faultwise.analyze(load(f"events:\n  x: {{{figures}}}\ngoals: [x]"), **options).goals["x"]

    return chance


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ("probability: 2.5%", 0.025),
        ("failure_rate: 1e-20", 8.76e-17),
        ("mtbf: 2 years", 1 - math.exp(-0.5)),
        ("failure_rate: 0.065 /year, mttr: 300 min", 0.325 / 8760.325),
        ("failure_rate: 500 FIT, mttr: 2 days", 2.4e-5 / 1.000024),
        ("mtbf: 20 000 h, mttr: 1:30", 1.5 / 20001.5),
        ("probability: 0.1, units: 3, need: 2, voter: 0.01", 1 - 0.972 * 0.99),
        ("probability: 0.1, units: 2, beta: 0.2", 1 - 0.98 * (1 - 0.08**2)),
        ("units: [{probability: 0.1}, {probability: 0.2, count: 2}], switch: 0.05", 0.1 * (0.05 + 0.95 * 0.04)),
        ("weibull: {scale: 2 years, shape: 3}", 1 - math.exp(-0.125)),
        ("failure_rate: 1e-3, test_interval: 500", 1 - (1 - math.exp(-0.5)) / 0.5),
        ("failure_rate: 1e-15, test_interval: 500", 2.5e-13),
        ("failure_rate: 1e-3, test_interval: 1000, first_test: 700", 1 - math.exp(-0.06)),
    ],
)
def test_long_run(chance, figures, expected):
    assert chance(figures).probability == approx(expected)


def test_a_small_availability_keeps_its_digits(chance):
    assert chance("failure_rate: 0.01").availability == approx(math.exp(-87.6))


def test_frequency_of_a_voted_group(chance):
    q = 10 / 1010
    assert chance("mtbf: 1000, mttr: 10, units: 3, need: 2").frequency_per_year == approx(6 * q * (1 - q) ** 2 * 8.76)


@pytest.mark.parametrize(
    ("rate", "hour", "expected"),
    [
        (0.01, 5, 1 - math.exp(-0.05)),
        (0.01, 12, 1 - math.exp(-0.12) - 0.04 * math.exp(-0.04)),
        (1e-4, 12, 1 - math.exp(-12e-4) - 4e-4 * math.exp(-4e-4)),
        (1e-15, 12, 8e-15),
        (0.01, 5000, 0.08 / 1.08),
        (0.01, 1e9, 0.08 / 1.08),
    ],
)
def test_fixed_repair_at_a_time(chance, rate, hour, expected):
    assert chance(f"failure_rate: {rate}, mttr: 8, repair_law: fixed", time_hours=hour).probability == approx(expected)


@pytest.mark.parametrize("hour", [6, 40, 1e6])
def test_lognormal_repair_at_a_time_is_labelled_approximate(chance, hour):
    goal = chance("failure_rate: 0.05, mttr: 8, repair_law: lognormal", time_hours=hour)
    draw, sigma = np.random.default_rng(1), math.log(3) / 1.645
    spans = np.empty((200_000, 24))
    spans[:, ::2] = draw.exponential(20, (200_000, 12))
    spans[:, 1::2] = draw.lognormal(math.log(8) - sigma**2 / 2, sigma, (200_000, 12))
    expected = ((spans.cumsum(axis=1) < hour).sum(axis=1) % 2).mean() if hour < 100 else 8 / 28
    assert goal.probability == approx(expected, abs=0.004)
    assert not goal.exact
    assert "Approximate" in goal.notes[0]


def test_a_masked_event_has_exactly_no_importance_and_tiny_values_survive(load):
    model = load("""
        events: {a: {probability: 0.5}, b: {probability: 1e-30}, c: {probability: 0.3}, d: {probability: 0.7}}
        rules: [{if: (a and c) or (b and d) or (a and d and b), then: x}]
    """)
    usual = faultwise.analyze(model, importance=True).goals["x"].importance
    assert usual["a"].risk_reduction_worth == approx(0.15 / 0.7e-30)
    masked = faultwise.analyze(model, faultwise.Situation(working=["b"]), importance=True).goals["x"].importance
    assert (masked["d"].birnbaum, masked["a"].risk_reduction_worth) == (0, None)


def test_a_goal_that_a_scheduled_test_brings_on_has_no_frequency(load):
    model = load(
        "events: {u: {failure_rate: 1e-4, test_interval: 730, first_test: 100}}\nrules: [{if: not u, then: x}]"
    )
    goals = faultwise.analyze(model, goals=["u", "x"]).goals
    assert goals["u"].frequency_per_year == approx(0.876 * math.exp(-0.063))
    assert (goals["x"].frequency_per_year, "scheduled test" in goals["x"].notes[0]) == (None, True)
