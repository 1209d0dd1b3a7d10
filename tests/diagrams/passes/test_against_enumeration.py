"""Random rule bases with loops, negation, voting and observations, against plain enumeration."""

import itertools
import re

import pytest

import faultwise
from faultwise import Situation
from faultwise._diagrams.passes import evaluation
from oracle import RandomPlant, approx, seeds


@pytest.mark.parametrize("seed", range(120))
def test_probabilities_in_a_situation(seed, load):
    plant = RandomPlant(seed)
    model = load(plant.text())
    failed, working = plant.random.sample(list(plant.events), 2)
    for situation, changed in [(None, {}), (Situation(failed=[failed], working=[working]), {failed: 1, working: 0})]:
        goals = faultwise.analyze(model, situation).goals
        for name in plant.conclusions:
            assert goals[name].probability == approx(plant.probability(name, changed))
            assert goals[name].availability == approx(1 - plant.probability(name, changed), abs=1e-14)


@pytest.mark.parametrize("seed", range(200, 320))
def test_importance_with_and_without_an_observation(seed, check_importance, monkeypatch):
    if seed % 3:  # Take the ways that large diagrams take.
        monkeypatch.setattr(evaluation, "_FEW_NODES", 0)
        monkeypatch.setattr(evaluation, "_ALWAYS_SUMMED", 0 if seed % 3 == 1 else 4096)
    plant = RandomPlant(seed)
    check_importance(plant, observed=[plant.random.choice(plant.conclusions)] if seed % 2 else [])


@pytest.mark.parametrize("seed", range(400, 460))
def test_frequency_counts_failures_and_repairs(seed, load):
    plant = RandomPlant(seed)
    repair_rate = {event: plant.random.uniform(0.1, 1) for event in plant.events}
    failure_rate = {event: repair_rate[event] * q / (1 - q) for event, q in plant.events.items()}
    figures = {event: f"failure_rate: {failure_rate[event]}, mttr: {1 / repair_rate[event]}" for event in plant.events}
    expected = sum(
        plant.weight(occurred) * (repair_rate if event in occurred else failure_rate)[event]
        for occurred, truth in plant.states()
        for event in plant.events
        if not truth[plant.goal] and plant.truth(occurred ^ {event})[plant.goal]
    )
    goal = faultwise.analyze(load(plant.text(figures, [plant.goal]))).goals[plant.goal]
    assert (goal.frequency_per_year or 0) == approx(expected * 8760, abs=1e-10)


@pytest.mark.parametrize("seed", seeds(range(500, 560), quick=8))
def test_advice_rankings_and_consequences(seed, check_advice):
    check_advice(RandomPlant(seed))


@pytest.mark.parametrize("seed", seeds(range(600, 630), quick=8))
def test_trace_and_impossible_conclusions(seed, write):
    plant = RandomPlant(seed)
    path = write(plant.text())
    trace = faultwise.analyze(faultwise.load(path), explain=True).trace
    assert len(trace) == sum(map(len, plant.layers))
    assert [entry.probability for entry in trace] == [approx(plant.probability(entry.then)) for entry in trace]
    trace = faultwise.analyze(faultwise.load(path), Situation(failed=["e0"], working=["e1"]), explain=True).trace
    assert [e.probability for e in trace] == [approx(plant.probability(e.then, {"e0": 1, "e1": 0})) for e in trace]
    warned = {p.message.split()[0] for p in faultwise.check(path).problems if "never hold" in p.message}
    assert warned == {name for name in plant.conclusions if not plant.probability(name)}


@pytest.mark.parametrize("seed", seeds(range(700, 712), quick=2))
def test_plants_wide_enough_for_modules_and_races(seed, load):
    plant = RandomPlant(seed, events=13)
    goals = faultwise.analyze(load(plant.text(goals=plant.conclusions[-2:]))).goals
    assert {name: goal.probability for name, goal in goals.items()} == approx({n: plant.probability(n) for n in goals})


@pytest.mark.parametrize("seed", seeds(range(200, 240), quick=8))
def test_formulas_give_the_same_truth_and_probability(seed, load):
    plant = RandomPlant(seed)
    formula = faultwise.analyze(load(plant.text(goals=[plant.goal])), formula=True).goals[plant.goal].formula
    for _, truth in plant.states():
        known = truth | {"true": True, "false": False}
        assert (eval(formula.logic, known), eval(formula.success_logic, known)) == (
            truth[plant.goal],
            not truth[plant.goal],
        )
    polynomial = re.sub(r"q\((\w+)\)", r"\1", formula.polynomial)
    assert eval(polynomial, dict(plant.events)) == approx(plant.probability(plant.goal), abs=1e-12)


def test_formulas_of_the_examples(cli):
    assert "O3 or O4 or (O1 and O2)" in cli("analyze", "busbar", "--formula", "--cut-sets", 3).out
    large = faultwise.analyze(faultwise.load("access-control"), formula=True).goals["down"]
    assert large.formula.polynomial is None
    assert "too large" in large.notes[0]


@pytest.mark.parametrize("seed", seeds(range(300, 320), quick=8))
def test_contingencies_rank_every_outage(seed, load):
    plant = RandomPlant(seed)
    outages = faultwise.contingencies(load(plant.text(goals=[plant.goal]))).goals[plant.goal].outages
    everything = [events for size in (1, 2) for events in itertools.combinations(plant.events, size)]
    expected = {events: plant.probability(plant.goal, dict.fromkeys(events, 1)) for events in everything}
    assert {outage.events: outage.probability for outage in outages} == approx(expected)
    assert [outage.probability for outage in outages] == approx(sorted(expected.values(), reverse=True))
