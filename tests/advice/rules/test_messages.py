"""How firings are merged into messages, and that their words do not mislead."""

import pytest

import faultwise
from faultwise import Situation
from faultwise._wording import odds
from village import VILLAGE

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
STORM = """
events: {storm: {state: false}, a: {probability: 0.05}, b: {probability: 0.05}}
rules:
  - {if: storm, after: 1 h, then: flat}
  - {if: flat and a, then: dark}
  - {if: storm or (a and b), then: cut}
goals: {dark: {limit: 0.01}, cut: {}}
"""


def by_rule(model, **stated):
    return {message.rule: message for message in faultwise.advise(model, Situation(**stated)).advice}


def test_one_message_for_two_countdowns_gives_the_sooner(load):
    model = load("""
        events: {a: {failure_rate: 1e-3, mttr: 50}, b: &r {failure_rate: 1e-3, mttr: 5}, c: *r}
        rules: [{if: a, after: 5 h, then: slow}, {if: b or c, after: 3 min, then: fast}]
    """)
    (message,) = (
        message for message in by_rule(model, failed=["a", "b", "c"]).values() if message.action.startswith("Prepare")
    )
    assert message.goals == ("fast", "slow") and "in 3 minutes" in message.reason


def test_a_limit_that_will_be_passed_is_told_though_no_repair_helps(load):
    message = by_rule(load(STORM), failed=["storm"])["limit-will-be-exceeded-nothing-to-restore"]
    assert message.action.startswith("Start no planned work") and "reaches 5%" in message.reason


def test_repairs_are_not_promised_to_end_what_a_hazard_keeps_up(load):
    message = by_rule(load(STORM), failed=["storm", "b"])["goal-lost-several-repairs"]
    assert message.reason.startswith("No single repair is known to end cut")


@pytest.mark.parametrize("group", ["probability: 0.52, beta: 0.5", "failure_rate: 8e-5, standby: cold"])
def test_voting_that_pays_is_not_advised_against(load, group):
    model = load(f"events: {{g: {{{group}, units: 3, need: 2, voter: 0.001}}}}\nrules: [{{if: g, then: dark}}]")
    assert faultwise.analyze(model).goals["dark"].probability < 0.5  # One unit fails with more than that.
    assert not any("drop the voting" in message.action for message in by_rule(model).values())


def test_a_locked_tie_is_not_simply_to_be_opened(load):
    message = by_rule(load(VILLAGE), closed=["T"], locked=["T"])["sources-paralleled"]
    assert message.action.startswith("Open T (once its lock is lifted)")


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


@pytest.mark.parametrize(
    ("chance", "words"),
    [(1.543e-8, "1 in 65 million"), (0.003121, "1 in 320"), (0.00999, "1%"), (0.25, "25%"), (0.99996, "99.996%")],
)
def test_chances_in_words(chance, words):
    assert odds(chance) == words
