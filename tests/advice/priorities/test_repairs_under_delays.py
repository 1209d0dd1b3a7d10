"""A repair is judged by what it does now, and an observation is about now."""

import math

import pytest
from pytest import approx

import faultwise
from faultwise import Situation

FUEL = """
events:
  grid: {label: Grid, failure_rate: 0.001, mttr: 5, hazard: true}
  gear: {label: Switchgear, failure_rate: 0.001, mttr: 10}
  starter: {label: Starter, probability: 0.02}
rules:
  - {if: grid, after: 50, then: dry}
  - {if: grid and (gear or starter or dry), then: dark}
goals: {dark: {label: Dark, limit: 0.01}}
"""
BATTERY = """
events: {grid: {failure_rate: 2 /year, mttr: 4 h}, battery: {probability: 0.05}}
rules:
  - {if: grid, after: 30 min, then: flat}
  - {if: grid and (flat or battery), then: dark}
  - {if: not dark, then: lit}
goals: {dark: {}}
"""
GEAR = 0.01 / 1.01


def test_a_repair_that_ends_a_loss_for_a_time_says_for_how_long(load):
    answer = faultwise.advise(load(FUEL), Situation(failed=["grid", "gear"], since={"grid": 2, "gear": 2}))
    (repair,) = answer.goals["dark"].restore_first
    assert repair.probability_after == approx(1 - (1 - GEAR) * 0.98)
    assert (repair.probability_if_lasting, repair.respite_hours) == (1, approx(48))
    assert answer.repairs[0].ends == ("dark",)
    assert "48 hours" in answer.repairs[0].reason
    assert answer.advice[0].reason == "That ends “Dark” at once, but only for 48 hours if nothing else changes."


def test_so_does_one_that_may_end_it(load):
    answer = faultwise.advise(load(FUEL.replace("0.02", "0.3")), Situation(failed=["grid", "gear"]))
    assert answer.goals["dark"].restore_first[0].probability_after == approx(1 - (1 - GEAR) * 0.7)
    assert "may end “Dark” for 50 hours" in answer.advice[0].reason
    assert "50 hours" in answer.repairs[0].reason


def test_a_repair_for_good_comes_before_one_for_a_time(load):
    model = load(FUEL.replace(", hazard: true", "").replace("mttr: 5", "mttr: 50"))
    answer = faultwise.advise(model, Situation(failed=["gear", "grid"]))
    assert [repair.event for repair in answer.goals["dark"].restore_first] == ["grid", "gear"]
    assert [repair.event for repair in answer.repairs] == ["grid", "gear"]


def test_two_repairs_that_end_a_loss_for_a_time_together(load):
    first, second = faultwise.advise(load(FUEL), Situation(failed=["grid", "gear", "starter"])).repairs
    assert (first.ends, second.ends) == ((), ("dark",))
    assert "50 hours" in second.reason


def test_a_repair_ends_nothing_where_a_younger_failure_has_taken_over(load):
    model = load("events: {a: &r {failure_rate: 0.01, mttr: 4}, b: *r}\nrules: [{if: a or b, after: 1, then: dark}]")
    answer = faultwise.advise(model, Situation(failed=["a", "b"], since={"a": 2, "b": 0.1}))
    assert [repair.probability_after for repair in answer.goals["dark"].restore_first] == [1, 1]


def test_work_is_still_judged_past_every_delay(load):
    assert faultwise.permit(load(FUEL), ["gear"], Situation(failed=["grid"])).goals["dark"].probability_if_out == 1


@pytest.mark.parametrize("seen", ["not dark", "not flat", "lit"])
def test_an_observation_does_not_stop_a_countdown(load, seen):
    answer = faultwise.advise(load(BATTERY), Situation(failed=["grid"], since={"grid": 1 / 6}, observed=[seen]))
    assert answer.countdowns["dark"] == approx(1 / 3)
    assert answer.advice[0].action == "Restore grid."
    assert not answer.notes


def test_a_delay_has_its_usual_chance_after_the_repair(load):
    model = load("events: {a: {failure_rate: 0.01, mttr: 4}}\nrules: [{if: a, after: 1, then: dark}]")
    (repair,) = faultwise.advise(model, Situation(failed=["a"], since={"a": 2})).goals["dark"].restore_first
    assert (repair.probability_after, repair.respite_hours) == (approx(0.04 / 1.04 * math.exp(-1 / 4)), None)


def test_the_terminal_starts_with_what_is_lost(cli):
    flags = ["--failed", "blackout", "--failed", "gen_gear", "--since", "blackout=20min", "--since", "gen_gear=20min"]
    brief, detail = (" ".join(cli("advise", "data-centre", *flags, *more).out.split()) for more in ([], ["--detail"]))
    assert "at once, but only for 53 hours" in brief
    assert "fuel store is empty in" not in brief
    assert "fuel store is empty in 47 hours" in detail
    assert "ups_a.flat" not in brief
