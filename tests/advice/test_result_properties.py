"""The properties of `Advice` and `GoalAdvice` by which the command line and the console word a result."""

from dataclasses import replace

import pytest

import faultwise
from faultwise import GoalAdvice, Situation

GOAL = GoalAdvice("dark", 0.01, 0.001, None, "raised", (), (), ())


@pytest.mark.parametrize(
    ("changes", "is_rising", "words"),
    [
        ({}, False, "0.01"),
        ({"probability_if_lasting": 0.001}, False, "0.01"),
        ({"probability_if_lasting": 0.2}, True, "rising to 0.2"),
        ({"probability_if_lasting": 1.0}, True, "rising to certain"),
        ({"probability_if_lasting": 1.0, "band": "lost"}, False, "0.01"),
        ({"probability_if_lasting": 0.2, "probability": None, "bounds": faultwise.Bounds(0.1, 0.3)}, False, "None"),
        ({"bounds_if_lasting": faultwise.Bounds(0.02, 0.1)}, True, "rising to None"),
        ({"bounds_if_lasting": faultwise.Bounds(0.001, 0.002)}, False, "0.01"),
    ],
)
def test_a_rising_risk_says_where_to(changes, is_rising, words):
    goal = replace(GOAL, **changes)
    assert goal.is_rising is is_rising
    assert goal.risk_ahead(lambda probability, bounds: str(probability)) == words


@pytest.mark.parametrize(("meanwhile", "expected"), [(None, False), (0.049, False), (0.05, True)])
def test_a_loss_may_come_sooner_from_five_percent(meanwhile, expected):
    assert replace(GOAL, probability_meanwhile=meanwhile).may_come_sooner is expected


def test_notes_that_point_to_the_forecast_are_told_apart(load):
    model = load("events: {a: &e {failure_rate: 1e-3, mttr: 5}, b: *e}\nrules: [{if: a and b, then: dark}]")
    answer = faultwise.advise(model, Situation(failed=["a"], back={"a": 2}))
    assert answer.forecast_notes == ("The time until a is back is not used here; `forecast` uses it.",)
    assert replace(answer, notes=("Try `forecast`.",)).forecast_notes == ()
    assert answer.note_on_causes is None
