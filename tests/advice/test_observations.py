"""What follows from an observation: its likely causes, its consequences, and their chain of rules."""

import faultwise
from faultwise import Situation
from oracle import approx

PAIR = """
events: {a: {probability: 0.01}, b: {probability: 0.02}, bus: {probability: 1e-5}}
rules: [{if: a and b, then: feeds}, {if: feeds or bus, then: dark}]
goals: {dark: {limit: 1e-3}}
"""


def test_likely_causes_follow_bayes(load):
    causes = faultwise.advise(load(PAIR), Situation(observed=["dark"])).goals["dark"].likely_causes
    dark = 1 - (1 - 2e-4) * (1 - 1e-5)
    assert [cause.event for cause in causes] == ["b", "a", "bus"]
    assert causes[2].probability == approx(1e-5 / dark)


def test_why_follows_a_loop_back_to_its_source():
    steps = faultwise.why(faultwise.load("bridge"), "outage", Situation(failed=["S1", "S2"]))
    assert {step.name for step in steps} == {"outage", "supplied(load)", "supplied(a)", "supplied(b)"}
    assert {"S1", "S2"} <= {cause for step in steps for cause in step.causes}


def test_an_observation_settles_what_it_implies():
    answer = faultwise.advise(faultwise.load("bridge"), Situation(observed=["outage"]))
    assert {step.name: step.holds for step in answer.consequences} == {"supplied(load)": False, "outage": True}


def test_a_negative_observation(load):
    goals = faultwise.analyze(load(PAIR), Situation(observed=["not feeds"]), goals=["a"]).goals
    assert goals["a"].probability == approx(0.01 * 0.98 / 0.9998)
