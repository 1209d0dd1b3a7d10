"""Plans, permits and advice when a trip or a symptom was seen that no known fault explains."""

import itertools

import pytest

import faultwise
from faultwise import Situation

FEEDERS = """
faultwise: 1
grid:
  sources: [north, south, east]
  sections:
    N1: {from: north, to: a, probability: 1e-4}
    N2: {from: a, to: b, probability: 3e-4}
    S1: {from: south, to: c, probability: 2e-4}
    E1: {from: east, to: d, probability: 1e-4}
    E2: {from: d, to: e, probability: 1e-4}
  switches:
    CBN: {kind: breaker, section: N1, at: north}
    CBS: {kind: breaker, section: S1, at: south}
    CBE: {kind: breaker, section: E1, at: east}
    DN: {kind: disconnector, section: N2, at: a}
    DE: {kind: disconnector, section: E2, at: d}
    T: {kind: disconnector, between: [b, c], open: true}
  loads:
    mill: {at: a, power: 1}
    clinic: {at: b, power: 2}
    town: {at: c, power: 4}
    shop: {at: d, power: 8}
events:
  glitch: {probability: 0.2}
rules:
  - {if: not supplied(clinic), then: clinic_off}
  - {if: not restorable(clinic), then: clinic_waits}
  - {if: clinic_off or glitch, then: alarm}
"""


@pytest.fixture
def model(load):
    return load(FEEDERS)


def moves(plan):
    return [f"{step.action} {step.switch}" for step in plan.steps]


def test_a_load_seen_dead_is_not_called_supplied(model):
    seen = Situation(observed=["clinic_off"])
    plan = faultwise.restore(model, seen)
    assert plan.loads == {"mill": "waiting", "clinic": "waiting", "town": "supplied", "shop": "supplied"}
    assert [group.cause for group in plan.waiting] == ["unlocated"]
    assert "clinic_off, which points to N2 or N1" in " ".join(plan.notes)
    assert "observation-not-explained" in [advice.rule for advice in faultwise.advise(model, seen).advice]
    assert "is not located" in faultwise.permit(model, ["S1"], seen).summary


def test_no_tie_is_closed_onto_a_likely_fault(model):
    assert moves(faultwise.restore(model, Situation(failed=["N1"]))) == ["open DN", "close T"]
    assert not faultwise.restore(model, Situation(failed=["N1"], observed=["clinic_waits"])).steps


def test_other_feeders_are_still_planned(model):
    assert moves(faultwise.restore(model, Situation(failed=["E2"], observed=["clinic_off"]))) == [
        "open DE",
        "close CBE",
    ]


@pytest.mark.parametrize("seen", ["clinic_off", "alarm"])
def test_what_a_known_fault_explains_changes_no_plan(model, seen):
    assert moves(faultwise.restore(model, Situation(failed=["N1"], observed=[seen]))) == ["open DN", "close T"]


def test_an_alarm_that_is_nearly_always_false_holds_nothing_up(model):
    assert faultwise.restore(model, Situation(observed=["alarm"])).summary == "Every load is supplied."


@pytest.mark.parametrize("trips", [["CBN"], ["CBS"], ["CBN", "CBS"]])
def test_an_unlocated_trip_on_a_ring_keeps_the_ring_dead(model, trips):
    plan = faultwise.restore(model, Situation(observed=[f"tripped({name})" for name in trips], closed=["T"]))
    assert (plan.tripped, plan.steps, plan.unserved_kw) == (("CBN", "CBS"), (), 7)


def test_a_tripped_switch_may_be_stated_as_open(model):
    plan = faultwise.restore(model, Situation(observed=["tripped(CBN)"], open=["CBN"]))
    assert (plan.steps, plan.unserved_kw) == ((), 3)


def test_no_plan_recloses_a_trip_that_is_not_located(model):
    for trip, fault, opened, closed in itertools.product(
        ["CBN", "CBS"], [[], ["E2"]], [[], ["CBN"], ["CBS"], ["DN"]], [[], ["T"]]
    ):
        situation = Situation(observed=[f"tripped({trip})"], failed=fault, open=opened, closed=closed)
        assert f"close {trip}" not in moves(faultwise.restore(model, situation))


def test_a_breaker_that_has_likely_stuck_is_named(load):
    text = FEEDERS.replace("at: north}", "at: north, trip_chance: 0.9}").replace("from: east", "from: north")
    model = load(text.replace("at: east", "at: north").replace("north, south, east", "north, south"))
    plan = faultwise.restore(model, Situation(failed=["N1"], observed=["not supplied(shop)"]))
    assert (plan.loads["shop"], "points to CBN" in " ".join(plan.notes)) == ("waiting", True)


TIED_FEEDER = """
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
    plan = faultwise.restore(load(TIED_FEEDER), Situation(observed="tripped(CB)", open="D"))
    assert (plan.steps, plan.loads) == ((), {"mill": "waiting", "farm": "waiting"})


def test_load_that_was_moved_before_the_trip_stays_supplied(load):
    plan = faultwise.restore(load(TIED_FEEDER), Situation(observed="tripped(CB)", open="D", closed="T"))
    assert (plan.steps, plan.loads) == ((), {"mill": "waiting", "farm": "supplied"})


def test_no_tie_is_closed_onto_what_lies_behind_a_fuse_that_may_have_failed(load):
    """A fault on B trips CB once in ten. At 2 a year against A's 0.1, B is then twice as likely as A."""
    fused = TIED_FEEDER.replace("D: {kind: disconnector", "F: {kind: fuse, trip_chance: 0.9")
    model = load(fused.replace("to: b, kind: line", "to: b, failure_rate: 2 /year, mttr: 4 h"))
    assert faultwise.locate(model, tripped="CB").candidates == pytest.approx({"B": 2 / 3, "A": 1 / 3})
    plan = faultwise.restore(model, Situation(observed="tripped(CB)"))
    assert (plan.steps, plan.loads) == ((), {"mill": "waiting", "farm": "waiting"})
    plan = faultwise.restore(model, Situation(observed="tripped(CB)", working="F.fails_to_trip"))
    assert [step.switch for step in plan.steps] == ["F", "T"]
