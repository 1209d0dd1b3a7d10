"""Plans under a delay, among too many to try them all, against every plan worked out in closed form."""

import functools

import numpy as np
import pytest
from pytest import approx

import faultwise

# Each is a rate, a mean repair, and the cost of a unit. With 1 to 7 units at each place, there are 823,543 plans.
PLACES = [(3e-3, 4, 5), (1e-3, 20, 2), (2e-3, 1, 7), (3e-3, 20, 3), (1e-3, 4, 1), (2e-4, 20, 4), (3e-3, 1, 6)]
UNITS = np.arange(1, 8)
COSTS = functools.reduce(np.add.outer, [cost * (UNITS - 1) for *_, cost in PLACES])
DOWN = [(rate * d / (1 + rate * d) * np.exp(-2 / d)) ** UNITS for rate, d, _ in PLACES]
RISKS = -np.expm1(functools.reduce(np.add.outer, [np.log1p(-down) for down in DOWN]))


@pytest.fixture
def model(load):
    events = (f"  e{n}: {{failure_rate: {rate}, mttr: {d}}}" for n, (rate, d, _) in enumerate(PLACES))
    rules = (f"  - {{if: e{n}, after: 2 h, then: dark}}" for n in range(len(PLACES)))
    places = (f"  e{n}: {{uses: {{cost: {cost}}}, max_units: 7}}" for n, (*_, cost) in enumerate(PLACES))
    return load("\n".join(["events:", *events, "rules:", *rules, "redundancy:", *places]))


@pytest.mark.parametrize("limit", [1e-3, 1e-5, 1e-7])
def test_the_cheapest_plan_is_found_but_not_called_proved(model, limit):
    result = faultwise.plan(model, limit=limit)
    assert result.uses["cost"] == COSTS[limit >= RISKS].min()
    assert result.after <= limit
    assert not result.optimal


def test_the_safest_plan_within_a_budget(model):
    assert faultwise.plan(model, budgets={"cost": 30}).after == approx(RISKS[COSTS <= 30].min())


def test_a_limit_out_of_reach_is_proved_so(model):
    result = faultwise.plan(model, limit=RISKS.min() / 2)
    assert not result.feasible
    assert result.after == approx(RISKS.min())
    assert "The lowest risk that can be reached" in result.summary
