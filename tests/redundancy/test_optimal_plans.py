"""Plans that are called optimal, against a list of every plan."""

import itertools
import math
import random
from typing import NamedTuple

import pytest

import faultwise
from faultwise._redundancy import reduction
from oracle import RandomPlant, approx, seeds


class Effect(NamedTuple):
    """What a unit, an option of a place, or a whole plan comes to."""

    risk: float
    cost: float
    weight: int


def together(risk, parts):
    return Effect(risk, sum(part.cost for part in parts), sum(part.weight for part in parts))


def group_risk(probabilities, beta, switch):
    """Units in parallel with a common cause, of which all but the first are behind a switch."""
    first, *spares = probabilities
    if not spares:
        return first
    independent = (1 - beta) * first * (switch + (1 - switch) * math.prod((1 - beta) * q for q in spares))
    return 1 - (1 - beta * first) * (1 - independent)


def random_places(plant):
    """The text of a redundancy section, and by place the effect of each option."""
    draw = plant.random
    lines = ["redundancy:"]
    options = {}
    for event in draw.sample(list(plant.events), min(4, len(plant.events))):
        most = draw.randint(2, 3)
        keep = draw.random() < 0.7
        beta = draw.choice([0, 0, 0.1])
        switch = draw.choice([0, 0, 0.05])
        kinds = [
            Effect(round(draw.uniform(0.01, 0.5), 2), draw.randint(1, 9) / 2, draw.randint(0, 4))
            for _ in range(draw.randint(1, 2))
        ]
        spelt = ", ".join(
            f"k{index}: {{probability: {kind.risk}, uses: {{cost: {kind.cost}, weight: {kind.weight}}}}}"
            for index, kind in enumerate(kinds)
        )
        lines.append(
            f"  {event}: {{keep: {keep}, max_units: {most}, beta: {beta}, switch: {switch}, kinds: {{{spelt}}}}}"
        )
        installed = [plant.events[event]] if keep else []
        options[event] = [
            together(group_risk(installed + [kind.risk for kind in added], beta, switch), added)
            for units in range(1, most + 1)
            for added in itertools.combinations_with_replacement(kinds, units - len(installed))
        ]
    return "\n".join(lines), options


def every_plan(plant, options):
    """The effect of each plan. Its risk is summed over the states of the places."""
    risk_by_state = {
        state: plant.probability(plant.goal, dict(zip(options, state, strict=True)))
        for state in itertools.product((0, 1), repeat=len(options))
    }
    for chosen in itertools.product(*options.values()):
        risk = 0.0
        for state, risk_in_state in risk_by_state.items():
            factors = (option.risk if failed else 1 - option.risk for option, failed in zip(chosen, state, strict=True))
            risk += math.prod(factors) * risk_in_state
        yield together(risk, chosen)


@pytest.mark.parametrize("seed", seeds(range(150), quick=8))
def test_plans_match_enumeration(seed, load, monkeypatch):
    if seed % 3 == 0:  # No module is solved outright.
        monkeypatch.setattr(reduction, "_LARGEST_FRONT", 0)
    plant = RandomPlant(seed, negation=seed % 2 == 0)
    section, options = random_places(plant)
    model = load(plant.text(goals=[plant.goal]) + section)
    plans = list(every_plan(plant, options))

    cost, weight = plant.random.uniform(2, 16), plant.random.randint(2, 12)
    for budgets in ({"cost": cost}, {"cost": cost, "weight": weight}):
        risks = [plan.risk for plan in plans if plan.cost <= cost and plan.weight <= budgets.get("weight", math.inf)]
        result = faultwise.plan(model, budgets=budgets)
        assert (result.feasible, result.optimal) == (bool(risks), bool(risks))
        assert result.after == (approx(min(risks), abs=1e-15) if risks else None)

    least_risk = min(plan.risk for plan in plans)
    within_reach = min(1, plant.random.choice(plans).risk * 1.0001 + 1e-9)
    for limit in (within_reach, least_risk * 0.99 or 1):
        meeting = [plan for plan in plans if plan.risk <= limit * (1 + 1e-12)]
        cheapest = min(meeting, key=lambda plan: (plan.cost, plan.risk), default=None)
        result = faultwise.plan(model, limit=limit)
        assert (result.feasible, result.optimal) == (bool(meeting), bool(meeting))
        assert result.after == approx(cheapest.risk if meeting else least_risk, abs=1e-15)
        assert not meeting or result.uses["cost"] == cheapest.cost


@pytest.mark.parametrize("seed", range(8))
def test_a_bridge_with_every_element_open(seed, load):
    draw = random.Random(seed)
    q, price = [draw.uniform(0.01, 0.3) for _ in range(5)], [draw.randint(1, 6) for _ in range(5)]

    def risk(units):
        a, b, c, d, e = (p**n for p, n in zip(q, units, strict=True))
        return (1 - e) * (1 - (1 - a * b) * (1 - c * d)) + e * (1 - (1 - a) * (1 - c)) * (1 - (1 - b) * (1 - d))

    places = [f"{n}: {{uses: {{cost: {c}}}, max_units: 6}}" for n, c in zip("abcde", price, strict=True)]
    model = load(
        f"events: {{{', '.join(f'{n}: {{probability: {p}}}' for n, p in zip('abcde', q, strict=True))}}}\n"
        "rules: [{if: a and b or c and d or a and e and d or b and e and c, then: x}]\n"
        f"redundancy: {{{', '.join(places)}}}"
    )
    plans = [
        (sum(c * (n - 1) for c, n in zip(price, u, strict=True)), risk(u))
        for u in itertools.product(range(1, 7), repeat=5)
    ]
    assert faultwise.plan(model, budgets={"cost": 25}).after == approx(min(r for c, r in plans if c <= 25), rel=1e-6)
    assert faultwise.plan(model, limit=1e-4).uses["cost"] == min(c for c, r in plans if r <= 1e-4)
