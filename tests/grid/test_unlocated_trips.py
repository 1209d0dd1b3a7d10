"""A trip whose fault is not located, when switches have moved since."""

import pytest

import faultwise
from faultwise import Situation

FEEDER = """
    grid:
      sources: [west, east]
      kinds: {line: {failure_rate: 0.1 /year, mttr: 4 h}}
      sections: {A: {from: west, to: a, kind: line}, B: {from: a, to: b, kind: line}}
      switches:
        CB: {kind: breaker, section: A, at: west}
        D: {kind: disconnector, section: B, at: a}
        T: {kind: breaker, between: [b, east], open: true}
      loads: {mill: {at: a, power: 1}, farm: {at: b, power: 1}}
"""


def test_a_switch_opened_since_the_trip_does_not_clear_what_lies_beyond(load):
    plan = faultwise.restore(load(FEEDER), Situation(observed="tripped(CB)", open="D"))
    assert (plan.steps, plan.loads) == ((), {"mill": "waiting", "farm": "waiting"})


def test_load_that_was_moved_before_the_trip_stays_supplied(load):
    plan = faultwise.restore(load(FEEDER), Situation(observed="tripped(CB)", open="D", closed="T"))
    assert (plan.steps, plan.loads) == ((), {"mill": "waiting", "farm": "supplied"})


def test_no_tie_is_closed_onto_what_lies_behind_a_fuse_that_may_have_failed(load):
    """A fault on B trips CB once in ten. At 2 a year against A's 0.1, B is then twice as likely as A."""
    fused = FEEDER.replace("D: {kind: disconnector", "F: {kind: fuse, trip_chance: 0.9")
    model = load(fused.replace("to: b, kind: line", "to: b, failure_rate: 2 /year, mttr: 4 h"))
    assert faultwise.locate(model, tripped="CB").candidates == pytest.approx({"B": 2 / 3, "A": 1 / 3})
    plan = faultwise.restore(model, Situation(observed="tripped(CB)"))
    assert (plan.steps, plan.loads) == ((), {"mill": "waiting", "farm": "waiting"})
    plan = faultwise.restore(model, Situation(observed="tripped(CB)", working="F.fails_to_trip"))
    assert [step.switch for step in plan.steps] == ["F", "T"]
