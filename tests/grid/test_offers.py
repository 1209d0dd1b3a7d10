"""`redundancy grid`, against trying every choice."""

import itertools
import random

import pytest

import faultwise
from faultwise import Situation, choose_offers
from grid_oracle import PlainGrid, random_grid, rule_base
from oracle import seeds

KEYS = {"saifi": "saifi", "saidi": "saidi_hours", "energy": "energy_not_supplied_kwh"}
FEEDER = """
grid:
  sources: [s]
  sections:
    L1: {from: s, to: a, probability: 0}
    L2: {from: a, to: b, probability: 0}
    L3: {from: b, to: c, failure_rate: 1 /year, mttr: 10 h}
  switches:
    CB: {kind: breaker, section: L1, at: s, operating_time: 6 min}
    D: {kind: disconnector, section: L3, at: b, operating_time: 6 min}
    F: {kind: fuse, section: L2, at: a, operating_time: 5 h, cost: 1}
    dear: {kind: breaker, section: L3, at: b, cost: 3}
  loads:
    near: {at: a, power: 1}
    far: {at: b, power: 1}
"""


def enumerated(grid, bought, index):
    """The index with these offers built, by the oracle."""
    plain = PlainGrid(grid, bought)
    weights = {name: load["power" if index == "energy" else "customers"] for name, load in grid["loads"].items()}
    total = sum(
        weights[name] * (interruptions if index == "saifi" else hours)
        for by_load in plain.indices(plain.normal).values()
        for name, (interruptions, hours) in by_load.items()
    )
    return total if index == "energy" else total / sum(weights.values())


def check_against_enumeration(load, seed, rated):
    rng = random.Random(seed)
    grid = random_grid(
        rng,
        rated=rated,
        distinct=rated,
        loops=not rated and seed % 2,
        doubts=seed % 3 == 0,
        most_switches=7 if rated else 9,
    )
    next(iter(grid["loads"].values()))["customers"] += 1
    costs = {name: rng.randint(0, 3) for name in rng.sample(list(grid["switches"]), min(5, len(grid["switches"])))}
    for name, cost in costs.items():
        grid["switches"][name]["cost"] = cost
    index, budget = rng.choice(["saidi", "energy", "saidi", "energy", "saifi"]), rng.randint(2, 9)
    choices = [choice for count in range(6) for choice in itertools.combinations(costs, count)]
    losses = {choice: enumerated(grid, choice, index) for choice in choices if sum(map(costs.get, choice)) <= budget}
    least = min(losses.values())
    purchase = choose_offers(load(rule_base(grid)), budgets={"cost": budget}, minimise=index)
    assert purchase.optimal
    assert getattr(purchase.after, KEYS[index]) == pytest.approx(least, rel=1e-9, abs=0)
    assert enumerated(grid, purchase.chosen, index) == pytest.approx(least, rel=1e-9, abs=0)
    assert purchase.cost == min(
        sum(map(costs.get, choice)) for choice, loss in losses.items() if loss <= least * (1 + 1e-9)
    )


@pytest.mark.parametrize("seed", seeds(range(40), quick=6))
def test_the_choice_is_the_best_and_the_cheapest(load, seed):
    check_against_enumeration(load, seed, rated=False)


@pytest.mark.parametrize("seed", seeds(range(20), quick=2))
def test_the_choice_is_the_best_with_capacities_too(load, seed):
    check_against_enumeration(load, seed, rated=True)


def test_a_slow_fuse_lessens_saifi_and_adds_to_saidi(load):
    model = load(FEEDER)
    purchase = choose_offers(model, budgets={"cost": 2}, minimise="saifi")
    assert (purchase.chosen, purchase.after.saifi, purchase.after.saidi_hours) == (
        ("F",),
        pytest.approx(0.5),
        pytest.approx(2.5),
    )
    purchase = choose_offers(model, budgets={"cost": 2})
    assert (purchase.chosen, purchase.optimal, purchase.after.saidi_hours) == ((), True, pytest.approx(0.1))
    assert choose_offers(model).chosen == ("dear",)
    assert choose_offers(model, Situation(locked="D"), budgets={"cost": 2}).after.saidi_hours == pytest.approx(5)


def test_past_the_time_limit_it_is_unproved(cli, write):
    path = write(FEEDER)
    purchase = cli("redundancy", "grid", path, "--time-limit", "1e-9", "--json").json
    assert (purchase["optimal"], purchase["notes"]) == (False, ["Not proved best in time; raise --time-limit."])
    assert "breaker on L3 at b" in cli("redundancy", "grid", path, "--budget", "cost=3").out


def test_too_many_choices_get_a_good_one_unproved(load):
    sections = {f"L{n}": {"from": "s", "to": f"n{n}", "failure_rate": n + 1, "mttr": 1} for n in range(22)}
    switches = {f"F{n}": {"kind": "fuse", "section": f"L{n}", "at": "s", "cost": 1} for n in range(22)}
    grid = {"sources": ["s"], "sections": sections, "switches": switches, "loads": {"P": {"at": "s", "power": 1}}}
    purchase = choose_offers(load(rule_base(grid)), budgets={"cost": 12})
    assert (purchase.chosen, purchase.optimal) == (tuple(switches)[10:], False)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (FEEDER, {"budgets": {"mass": 1}}, "no budget for mass"),
        (FEEDER, {"budgets": {"cost": -1}}, "0 or more"),
        (FEEDER, {"seconds": float("inf")}, "time limit must be a number"),
        (FEEDER, {"minimise": "caidi"}, "cannot be minimised"),
        (FEEDER.replace("power: 1", "power: 1, customers: 0"), {}, "no customers"),
        (FEEDER.replace(", cost: 1", "").replace(", cost: 3", ""), {}, "nothing on offer"),
    ],
)
def test_bad_questions(load, text, options, words):
    with pytest.raises(faultwise.InputError, match=words):
        choose_offers(load(text), **options)
