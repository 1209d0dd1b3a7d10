"""Advice that must not mislead: its words are held against what the model says by hand."""

import pytest
from pytest import approx

import faultwise
from faultwise import Situation, Work
from village import VILLAGE

STORM = """
events: {storm: {state: false}, a: {probability: 0.05}, b: {probability: 0.05}}
rules:
  - {if: storm, after: 1 h, then: flat}
  - {if: flat and a, then: dark}
  - {if: storm or (a and b), then: cut}
goals: {dark: {limit: 0.01}, cut: {}}
"""
SIBLINGS = """
events: {a: &p {probability: 0.01}, b: *p, c: *p}
common_causes: {g: {members: [a, b], beta: 0.1}}
rules: [{if: b and c, then: dark}]
"""


def by_rule(model, **stated):
    return {own.rule: own for own in faultwise.advise(model, Situation(**stated)).advice}


def test_one_message_for_two_countdowns_gives_the_sooner(load):
    model = load("""
        events: {a: {failure_rate: 1e-3, mttr: 50}, b: &r {failure_rate: 1e-3, mttr: 5}, c: *r}
        rules: [{if: a, after: 5 h, then: slow}, {if: b or c, after: 3 min, then: fast}]
    """)
    (message,) = (own for own in by_rule(model, failed=["a", "b", "c"]).values() if own.action.startswith("Prepare"))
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
    assert not any("drop the voting" in own.action for own in by_rule(model).values())


def test_a_locked_tie_is_not_simply_to_be_opened(load):
    message = by_rule(load(VILLAGE), closed=["T"], locked=["T"])["sources-paralleled"]
    assert message.action.startswith("Open T (once its lock is lifted)")


def test_an_unknown_cause_bears_on_the_goals_of_the_other_members(load):
    model, stated = load(SIBLINGS), Situation(failed=["a"])
    shared = 0.001 / (1 - 0.999 * 0.991)
    expected = approx(0.01 * (shared + (1 - shared) * 0.009))
    assert faultwise.analyze(model, stated).goals["dark"].probability_if_cause_unknown == expected
    assert faultwise.advise(model, stated).goals["dark"].probability_if_cause_unknown == expected


def test_plans_and_contingencies_say_that_a_member_is_taken_as_alone(load):
    model, stated = load(SIBLINGS), Situation(failed=["a"])
    plan = faultwise.schedule(model, [Work(("c",), 0, 5)], stated)
    for notes in plan.notes, faultwise.contingencies(model, stated).notes:
        assert "a is taken to have failed by itself" in notes[0]


def test_where_a_work_lowers_a_risk_its_end_is_told(load):
    text = "events: {a: {probability: %s}, b: {probability: 0.001}}\nrules: [{if: a and not b, then: dark}]\n"
    text += "goals: {dark: {limit: 0.05}}"
    works = [Work(("b",), 0, 5), Work(("b",), 8, 9)]
    summary = faultwise.permit(load(text % 0.001), "a", works=works).summary
    assert summary.endswith("back by hour 5, for it cannot go on once the planned work has ended.")
    plan = faultwise.schedule(load(text % 0.1), works)
    assert not plan.acceptable and "the time between them is not" in plan.summary
