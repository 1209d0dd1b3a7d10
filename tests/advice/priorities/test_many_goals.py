"""One order of repairs for the whole plant, and the figures that many goals share, against enumeration."""

import itertools

import pytest

import faultwise
from faultwise import Situation
from faultwise._loaded_model.model import core_of
from faultwise._situation.normal_state import normal_state
from oracle import RandomPlant, approx, seeds

SITE = """
events:
  main: {label: Main cable, probability: 1e-4}
  a: {label: Pump A, probability: 0.01}
  b: {label: Pump B, probability: 0.02}
  lamp: {label: St. Mary lamp, probability: 0.03}
  spare: {probability: 0.5}
rules:
  - {if: main, then: dark}
  - {if: main or (a and b), then: dry}
  - {if: main or (lamp and spare), then: dim}
goals: {dark: {label: No light}, dry: {label: No water, limit: 1e-3}, dim: {}}
"""


def test_repairs_go_by_loss_and_then_by_risk_over_limits(load):
    """The lamp removes far more risk than the pump, but only the pump's goal has a limit."""
    first, second, third = faultwise.advise(load(SITE), Situation(failed=["lamp", "a", "main"])).repairs
    assert (first.event, first.ends) == ("main", ("dark", "dry"))  # With the lamp out, dim stays at 50%.
    assert (second.event, second.within_limit) == ("a", ("dry",))
    assert second.excess_removed == approx(1 - (1 - 1e-4) * (1 - 0.02) - 1e-3)
    assert (third.event, third.risk_removed) == ("lamp", approx((1 - 1e-4) * (0.5 - 0.015)))


def test_details_are_given_for_the_goals_that_are_asked_for(load):
    model, situation = load(SITE), Situation(failed=["a"])
    whole, some = faultwise.advise(model, situation), faultwise.advise(model, situation, details=["dry"])
    assert [bool(goal.protect) for goal in some.goals.values()] == [False, True, False]
    assert (some.goals["dry"], some.advice, some.repairs) == (whole.goals["dry"], whole.advice, whole.repairs)


@pytest.mark.parametrize("seed", seeds(range(900, 925), quick=5))
def test_revision_agrees_with_enumeration_in_every_state(seed, write):
    plant = RandomPlant(seed, events=5)
    normal = normal_state(core_of(faultwise.load(write(plant.text()))))
    for occurred, expected in plant.states():
        truth, proofs = normal.revised(dict.fromkeys(occurred, True))
        assert truth == expected
        assert proofs.keys() == {name for name in plant.conclusions if expected[name]}
        assert all(truth[name] for proof in proofs.values() for name, value in proof.premises.items() if value)


@pytest.mark.parametrize("seed", seeds(range(930, 945), quick=5))
def test_what_all_goals_share_agrees_with_enumeration(seed, write):
    plant = RandomPlant(seed, events=5)
    rule = "advice: [{name: all, for: goal, if: 'true', say: '{goal} {single_points} {new_single_points}'}]"
    model, failed = faultwise.load(write(plant.text() + rule)), {"e0": 1, "e1": 1}
    answer = faultwise.advise(model, Situation(failed=failed), details=False)
    for item in (item for item in answer.advice if item.rule == "all"):
        goal, *points = item.names
        spared = [occurred for occurred, truth in plant.states() if failed.keys() <= occurred and not truth[goal]]
        assert set(points) == {e for e in plant.events if spared and not any(e in occurred for occurred in spared)}
    total = [sum(plant.probability(goal, failed) for goal in plant.conclusions)]
    for repair in answer.repairs:
        del failed[repair.event]
        total.append(sum(plant.probability(goal, failed) for goal in plant.conclusions))
        assert repair.risk_removed == approx(total[-2] - total[-1], abs=1e-10)
    every, minimal = (faultwise.contingencies(model, minimal=minimal).goals for minimal in (False, True))
    worst = faultwise.contingencies(model, top=1).goals
    for goal, ranked in every.items():
        sets = [events for size in (1, 2) for events in itertools.combinations(plant.events, size)]
        expected = {events: plant.probability(goal, dict.fromkeys(events, 1)) for events in sets}
        assert {outage.events: outage.probability for outage in ranked.outages} == approx(expected)
        assert minimal[goal].outages == tuple(outage for outage in ranked.outages if outage.is_minimal)
        assert worst[goal].outages == ranked.outages[:1]


def test_a_double_outage_that_all_but_prevents_the_goal_keeps_its_digits(load):
    events = "events: {a: {probability: 0.1}, b: {probability: 0.1}, c: {probability: 1e-18}}\n"
    model = load(events + "rules: [{if: a and (c or not b), then: x}]")
    outages = {outage.events: outage.probability for outage in faultwise.contingencies(model).goals["x"].outages}
    assert outages["a", "b"] == approx(1e-18)


@pytest.mark.parametrize("seed", seeds(range(950, 965), quick=4))
def test_many_goals_after_an_observation_agree_with_enumeration(seed, write):
    plant = RandomPlant(seed, events=5)
    copies = {f"g{number}": name for number, name in zip(range(10), itertools.cycle(plant.conclusions))}
    copying_rules = "".join(f"\n  - {{if: {name}, then: {copy}}}" for copy, name in copies.items())
    text = plant.text(goals=copies).replace("rules:", f"rules:{copying_rules}")
    rule = "advice: [{name: all, for: goal, if: 'true', say: '{goal} {single_points} {new_single_points}'}]"
    seen = plant.random.choice(plant.conclusions)
    truths = {frozenset(occurred): truth for occurred, truth in plant.states()}
    holds = truths[frozenset({"e0", "e1"})][seen]
    weights = {
        state: plant.weight(state, {"e0": 1}) for state in truths if "e0" in state and truths[state][seen] == holds
    }
    situation = Situation(failed=["e0"], observed=[seen if holds else f"not {seen}"])
    answer = faultwise.advise(faultwise.load(write(text + rule)), situation, details=False)
    for item in (item for item in answer.advice if item.rule == "all"):
        goal, *points = item.names
        name = copies[goal]
        fatal = {event for event in plant.events if all(truths[state | {event}][name] for state in weights)}
        assert set(points) == (set() if all(truths[state][name] for state in weights) else fatal)
        for repair in answer.goals[goal].restore_first:
            usual, repaired = plant.events[repair.event], {repair.event}
            assert all(repair.event in occurred for occurred in weights)  # It was stated, or is implied.
            after = sum(
                w * (usual * truths[o][name] + (1 - usual) * truths[o - repaired][name]) for o, w in weights.items()
            )
            assert repair.probability_after == approx(after / sum(weights.values()))


def test_contingencies_heed_a_switch_that_is_off(load):
    events = "events: {a: {probability: 0.1}, b: {probability: 0.2}, c: {probability: 0.3}, bypass: {state: no}}\n"
    model = load(events + "rules: [{if: (bypass and c) or (a and b and not bypass), then: x}]")
    outages = {
        outage.events: outage.probability for outage in faultwise.contingencies(model, minimal=True).goals["x"].outages
    }
    assert outages == approx({("a", "b"): 1, ("a",): 0.2, ("b",): 0.1})
