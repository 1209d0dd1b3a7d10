"""A failure of unknown cause may be a common one, and the answers say so."""

from pytest import approx

import faultwise
from faultwise import Situation, Work

SIBLINGS = """
events: {a: &p {probability: 0.01}, b: *p, c: *p}
common_causes: {g: {members: [a, b], beta: 0.1}}
rules: [{if: b and c, then: dark}]
"""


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
