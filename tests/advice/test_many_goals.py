"""One list and one order of repairs for the whole plant, and the work that goals share."""

import itertools

import pytest

import faultwise
from faultwise import Situation
from faultwise._loading import core_of
from faultwise._situation.normal_state import normal_state
from faultwise._wording import odds
from oracle import RandomPlant, approx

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


def pressing(answer):
    return [item for item in answer.advice if item.severity != "info"]


def test_one_action_for_several_goals_is_one_message(load):
    (message,) = pressing(faultwise.advise(load(SITE), Situation(failed=["main"])))
    assert (message.action, message.reason) == ("Restore Main cable.", "That ends “No light”, “No water” and dim.")
    assert (message.rule, message.goals, len(message.details)) == ("goal-lost", ("dark", "dry", "dim"), 3)


def test_different_rules_that_call_for_one_repair_are_one_message():
    answer = faultwise.advise(faultwise.load("hospital"), Situation(failed=["feed_a.supply", "tie"]))
    (message,) = [item for item in answer.advice if "Restore" in item.text]
    assert (message.rule, message.severity, len(message.goals)) == ("limit-exceeded", "urgent", 2)
    assert not [item for item in answer.advice if "e-" in item.reason or "_" in item.action + item.reason]


def test_single_points_of_several_goals_are_pooled(load):
    answer = faultwise.advise(load(SITE), Situation(failed=["a", "spare"]))
    (message,) = [item for item in answer.advice if item.rule == "new-single-point-of-failure"]
    assert message.action == "Keep work away from Pump B and St. Mary lamp."
    assert {"b", "lamp", "dry", "dim"} == set(message.names)


def test_users_rules_are_merged_by_their_text_and_split_at_their_first_sentence(load):
    rules = """advice:
      - {name: ring, for: goal, if: lost, say: Ring the duty engineer.}
      - {name: crew, for: equipment, if: failed, say: "Send a crew, e.g. two, to {equipment}. Chance: {probability}."}
    """
    answer = faultwise.advise(load(SITE + rules), Situation(failed=["main", "lamp"]))
    assert [item.goals for item in answer.advice if item.rule == "ring"] == [("dark", "dry", "dim")]
    assert [(item.action, item.reason) for item in answer.advice if item.rule == "crew"] == [
        ("Send a crew, e.g. two, to Main cable.", "Chance: 100%."),
        ("Send a crew, e.g. two, to St. Mary lamp.", "Chance: 100%."),
    ]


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


@pytest.mark.parametrize(
    ("chance", "words"),
    [(1.543e-8, "1 in 65 million"), (0.003121, "1 in 320"), (0.00999, "1%"), (0.25, "25%"), (0.99996, "99.996%")],
)
def test_chances_in_words(chance, words):
    assert odds(chance) == words


@pytest.mark.parametrize("seed", range(900, 925))
def test_revision_agrees_with_enumeration_in_every_state(seed, write):
    plant = RandomPlant(seed, events=5)
    normal = normal_state(core_of(faultwise.load(write(plant.text()))))
    for occurred, expected in plant.states():
        truth, proofs = normal.revised(dict.fromkeys(occurred, True))
        assert truth == expected
        assert proofs.keys() == {name for name in plant.conclusions if expected[name]}
        assert all(truth[name] for proof in proofs.values() for name, value in proof.premises.items() if value)


@pytest.mark.parametrize("seed", range(930, 945))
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
    for goal, own in every.items():
        sets = [events for size in (1, 2) for events in itertools.combinations(plant.events, size)]
        expected = {events: plant.probability(goal, dict.fromkeys(events, 1)) for events in sets}
        assert {outage.events: outage.probability for outage in own.outages} == approx(expected)
        assert minimal[goal].outages == tuple(outage for outage in own.outages if outage.is_minimal)
        assert worst[goal].outages == own.outages[:1]


def test_a_double_outage_that_all_but_prevents_the_goal_keeps_its_digits(load):
    events = "events: {a: {probability: 0.1}, b: {probability: 0.1}, c: {probability: 1e-18}}\n"
    model = load(events + "rules: [{if: a and (c or not b), then: x}]")
    outages = {own.events: own.probability for own in faultwise.contingencies(model).goals["x"].outages}
    assert outages["a", "b"] == approx(1e-18)


@pytest.mark.parametrize("seed", range(950, 965))
def test_many_goals_after_an_observation_agree_with_enumeration(seed, write):
    plant = RandomPlant(seed, events=5)
    copies = {f"g{number}": name for number, name in zip(range(10), itertools.cycle(plant.conclusions))}
    text = plant.text(goals=copies).replace("rules:", "".join(["rules:", *map(_copy, copies.items())]))
    rule = "advice: [{name: all, for: goal, if: 'true', say: '{goal} {single_points} {new_single_points}'}]"
    seen = plant.random.choice(plant.conclusions)
    truths = {frozenset(occurred): truth for occurred, truth in plant.states()}
    holds = truths[frozenset({"e0", "e1"})][seen]
    weights = {own: plant.weight(own, {"e0": 1}) for own in truths if "e0" in own and truths[own][seen] == holds}
    situation = Situation(failed=["e0"], observed=[seen if holds else f"not {seen}"])
    answer = faultwise.advise(faultwise.load(write(text + rule)), situation, details=False)
    for item in (item for item in answer.advice if item.rule == "all"):
        goal, *points = item.names
        name = copies[goal]
        fatal = {event for event in plant.events if all(truths[own | {event}][name] for own in weights)}
        assert set(points) == (set() if all(truths[own][name] for own in weights) else fatal)
        for repair in answer.goals[goal].restore_first:
            usual, repaired = plant.events[repair.event], {repair.event}
            assert all(repair.event in occurred for occurred in weights)  # It was stated, or is implied.
            after = sum(
                w * (usual * truths[o][name] + (1 - usual) * truths[o - repaired][name]) for o, w in weights.items()
            )
            assert repair.probability_after == approx(after / sum(weights.values()))


def _copy(pair):
    return f"\n  - {{if: {pair[1]}, then: {pair[0]}}}"


def test_contingencies_heed_a_switch_that_is_off(load):
    events = "events: {a: {probability: 0.1}, b: {probability: 0.2}, c: {probability: 0.3}, bypass: {state: no}}\n"
    model = load(events + "rules: [{if: (bypass and c) or (a and b and not bypass), then: x}]")
    outages = {own.events: own.probability for own in faultwise.contingencies(model, minimal=True).goals["x"].outages}
    assert outages == approx({("a", "b"): 1, ("a",): 0.2, ("b",): 0.1})
