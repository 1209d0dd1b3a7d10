"""Permits: the limit, the budget, and the planned works that a job meets."""

from datetime import datetime, timedelta

import pytest

import faultwise
from faultwise import Situation, Work
from oracle import approx

PAIR = (
    "events: {a: {probability: 0.01}, b: {probability: 0.02}, c: {probability: 0.5}}\nrules: [{if: a and b, then: x}]\n"
)

TRIPLE = """
events: {a: &r {failure_rate: 1e-4, mttr: 10}, b: *r, c: *r}
rules: [{if: a and b and c, then: dark}]
goals: {dark: {limit: 1e-4, downtime_budget: 1e-5}}
"""
Q = 0.001 / 1.001


def at(hours):
    return datetime(2027, 3, 1) + timedelta(hours=hours)


def test_a_permit_follows_the_limit_and_the_budget(load, cli, write):
    model = load(PAIR + "goals: {x: {limit: 0.015, downtime_budget: 30 min}}")
    assert faultwise.permit(model, "b").hours == approx(0.5 / 0.0098)
    assert faultwise.permit(model, "b", budget_hours=2).hours == approx(2 / 0.0098)
    assert "up to 51 hours" in faultwise.permit(model, "b").summary
    assert "over its limit" in faultwise.permit(model, "a").summary
    assert "would follow at once" in faultwise.permit(model, "b", Situation(failed=["a"])).summary
    assert (faultwise.permit(model, "c").allowed, faultwise.permit(model, "c").hours) == (True, None)
    assert "already, over its limit" in faultwise.permit(model, "c", Situation(failed=["a"])).summary
    assert cli("permit", write(PAIR), "--out", "b", "--json").json["hours"] == approx(87.6 * 0.0002 / 0.0098)
    assert "Yes, for up to" in cli("permit", write(PAIR), "--out", "b").out


def test_a_permit_heeds_the_works_in_its_period(load):
    model, added = load(TRIPLE), Q**2 - Q**3

    def hours(start, *works, budget=None):
        return faultwise.permit(model, "a", works=works, start=at(start), budget_hours=budget).hours

    other = Work("b", at(8), at(16))
    assert hours(5, other) == 3 and hours(9, other) == 0
    assert hours(16, other) == hours(-20, other) == hours(9, Work("a", at(8), at(16))) == approx(1e-5 / added)
    loose = load(TRIPLE.replace("limit: 1e-4", "limit: 0.5"), "loose.yaml")
    found = faultwise.permit(loose, "a", works=[other], start=at(5), budget_hours=0.004)
    assert found.hours == approx(3 + (0.004 - 3 * added) / (Q - Q**2))


@pytest.mark.sweep
def test_the_data_centre_can_spare_one_of_each():
    model = faultwise.load("data-centre")
    for name in ("gen1.engine", "feed_a.cable", "chillers.unit1"):
        assert faultwise.permit(model, [name]).allowed, name
    assert not faultwise.permit(model, ["gen1.engine", "gen2.engine"]).allowed
    for failed, rule in ((["blackout"], "on-generators"), (["blackout", "tank.pump"], "tank-draining")):
        fired = {message.rule for message in faultwise.advise(model, Situation(failed=failed)).advice}
        assert fired & {"on-generators", "tank-draining"} == {rule}
