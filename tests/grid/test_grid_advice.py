"""Advice, explanations and permits on a grid that is small enough to work by hand."""

import itertools
import random
import re

import pytest

import faultwise
from faultwise import Situation
from grid_oracle import PlainGrid, random_grid, rule_base
from oracle import approx, seeds

VILLAGE = """
grid:
  sources: [north, south]
  sections:
    N1: {from: north, to: a, probability: 0.01}
    N2: {from: a, to: b, probability: 0.02}
    N3: {from: b, to: c, probability: 0.03}
    spur: {from: b, to: farm, probability: 0.04}
    link: {from: c, to: e, probability: 0.06}
    S1: {from: south, to: d, probability: 0.05, capacity: 1800 kW}
  switches:
    CBN: {kind: breaker, section: N1, at: north}
    D1: {kind: disconnector, section: N1, at: a}
    D2: {kind: disconnector, section: N2, at: a}
    D3: {kind: disconnector, section: N3, at: b}
    D4: {kind: disconnector, section: N3, at: c}
    F: {kind: fuse, section: spur, at: b}
    CBS: {kind: breaker, section: S1, at: south}
    T: {kind: disconnector, between: [e, d], open: true}
  loads:
    mill: {at: a, power: 100 kW, customers: 1}
    houses: {at: b, power: 300 kW, customers: 250}
    clinic: {at: c, power: 200 kW, customers: 1, priority: 10, label: The clinic}
    dairy: {at: farm, power: 100 kW, customers: 2}
    town: {at: d, power: 1000 kW, customers: 450}
"""
GOALS = "rules: [{if: not supplied(c), then: clinic_off}, {if: not restorable(c), then: clinic_waits}]\n"
SWITCHED = {"failed": ["N1"], "open": ["CBN", "D1"], "closed": ["T"]}


def rules_fired(model, **situation):
    return [item.rule for item in faultwise.advise(model, Situation(**situation)).advice]


@pytest.mark.parametrize("goals", ["", GOALS])
@pytest.mark.parametrize(
    ("situation", "expected"),
    [
        ({}, []),
        ({"failed": ["N1"]}, ["switch-now"]),
        ({"open": ["D2"]}, ["switch-now"]),
        ({"failed": ["N2"]}, ["switch-now-some-wait"]),
        ({"failed": ["spur"]}, ["load-must-wait"]),
        ({"observed": ["tripped(CBN)"]}, ["trip-not-located"]),
        ({"open": ["F"], "locked": ["F"]}, ["load-cut-off"]),
        ({"locked": ["T"]}, ["feeder-without-reserve"]),
    ],
)
def test_one_fault_gives_one_message(load, goals, situation, expected):
    assert rules_fired(load(VILLAGE + goals), **situation) == expected


def test_the_message_and_the_plan_after_a_fault(load):
    model, situation = load(VILLAGE), Situation(failed=["N2"])
    answer = faultwise.advise(model, situation)
    assert (answer.customers_off, answer.power_off_kw) == (254, 700)
    assert answer.restoration == faultwise.restore(model, situation)
    assert answer.advice[0].action == "Switch now: open D2, open D3, close T, close CBN."
    assert "2 customers (300 kW)" in answer.advice[0].reason
    assert "252 customers (400 kW) must wait" in answer.advice[0].reason
    assert all(faultwise.why(model, name, situation) for name in answer.advice[0].names)


def test_feeders_are_watched_once_the_switching_is_done(load):
    near, reserve = faultwise.advise(load(VILLAGE), Situation(**SWITCHED)).advice
    assert (near.rule, reserve.rule) == ("feeder-near-capacity", "feeder-without-reserve")
    assert near.reason == "It carries 94% of its capacity, against the usual 56%."  # 1,700 and 1,000 of 1,800 kW
    assert reserve.action == "Start no work beyond CBS."
    assert rules_fired(load(VILLAGE.replace("1800", "1600")), **SWITCHED)[0] == "feeder-overloaded"


def test_a_goal_follows_the_switches(load):
    assert faultwise.advise(load(VILLAGE + GOALS), Situation(open=["D2"])).goals["clinic_off"].band == "lost"


def test_a_repair_beside_the_grid_is_still_advised(load):
    model = load(VILLAGE + "events: {diesel: {probability: 0.1}}\nrules: [{if: not supplied(b) and diesel, then: x}]")
    answer = faultwise.advise(model, Situation(failed=["N2", "diesel"]))
    assert [item.action for item in answer.advice if item.severity == "urgent"][1:] == ["Restore diesel."]


def test_lines_are_repaired_by_the_load_that_waits_for_them(load):
    repairs = faultwise.advise(load(VILLAGE), Situation(failed=["N1", "spur", "N2"])).repairs
    assert [(repair.event, repair.customers) for repair in repairs] == [("N2", 251), ("spur", 2), ("N1", 0)]


def test_users_rules_on_feeders(load):
    model = load(VILLAGE + "advice: [{name: big, for: feeder, if: customers > 400, say: '{feeder} has {load_kw} kW.'}]")
    assert [item.text for item in faultwise.advise(model).advice] == ["CBS has 1000 kW."]


@pytest.mark.parametrize(
    ("name", "situation", "expected"),
    [
        ("supplied(clinic)", {"failed": ["N2"]}, "The clinic is dead, because CBN tripped, because N2 has a fault."),
        ("supplied(c)", {"open": ["D2", "F"]}, "c is dead, because D2 is open."),
        ("supplied(c)", {"failed": ["N2"], "open": ["CBN"]}, "c is dead, because CBN is open and N2 has a fault."),
        ("supplied(c)", SWITCHED, "c is supplied, because it is fed from south, through T."),
        (
            "supplied(c)",
            {"failed": ["spur", "F.fails_to_trip"]},
            "c is dead, because CBN tripped, because spur has a fault and F failed to trip.",
        ),
        (
            "supplied(c)",
            {"failed": ["N2", "CBN.fails_to_trip"]},
            "c is dead, because the source north is out, because N2 has a fault and CBN failed to trip.",
        ),
        (
            "supplied(farm)",
            {"observed": ["tripped(CBN)"]},
            "farm is dead, because CBN tripped, because there is a fault that is not yet located.",
        ),
        ("tripped(F)", {"failed": ["spur"]}, "F tripped, because spur has a fault."),
        ("tripped(CBN)", {"failed": ["spur"]}, "CBN has not tripped, because no fault has reached it."),
        (
            "restorable(b)",
            {"failed": ["N1", "S1", "spur"]},
            "b cannot be restored by switching, because N1 has a fault and S1 has a fault,"
            " and no other path leads to it.",
        ),
        (
            "restorable(c)",
            {"failed": ["N2"]},
            "c can be restored by switching, because a path from south through T avoids every known fault.",
        ),
    ],
)
def test_why_is_one_sentence(load, name, situation, expected):
    model = load(re.sub(r"(F|CBN): \{", r"\g<0>trip_chance: 0.9, ", VILLAGE))
    assert [step.text for step in faultwise.why(model, name, Situation(**situation))] == [expected]


def test_no_inner_name_is_ever_shown(load):
    model = load(
        VILLAGE + "events: {diesel: {probability: 0.1}}\n" + GOALS[:-2] + ", {if: works(diesel), then: supplied(farm)}]"
    )
    names = [f"{call}({node})" for call in ("supplied", "restorable") for node in ("north", "b", "farm", "e")]
    situations = [Situation(failed=pair) for pair in itertools.combinations(["N1", "N3", "spur", "S1", "diesel"], 2)]
    for situation in [*situations, Situation(observed=["clinic_off"]), Situation(observed=["tripped(F)"])]:
        steps = [step for name in names for step in faultwise.why(model, name, situation)]
        shown = repr([*steps, *faultwise.advise(model, situation).consequences])
        assert not re.search(r"shorted\(|live\(|reachable\(", shown)


def test_locks_are_said_to_be_left_out_of_restorable(load):
    model, locked = load(VILLAGE + GOALS), Situation(locked=["T"])
    answer = faultwise.advise(model, locked)
    assert [bool(goal.notes) for goal in answer.goals.values()] == [False, True]
    for notes in (
        answer.notes,
        faultwise.permit(model, "spur", locked).notes,
        faultwise.contingencies(model, locked).notes,
    ):
        assert "as if T were not locked" in notes[0]
    assert not faultwise.advise(load(VILLAGE), locked).notes


def test_a_permit_gives_the_switching_and_the_risk_after_it(load):
    answer = faultwise.permit(load(VILLAGE + GOALS), "N3")
    assert answer.allowed
    assert {(s.action, s.switch) for s in answer.switching.steps} == {("open", "D3"), ("open", "D4"), ("close", "T")}
    assert "interrupts 1 customer (200 kW) briefly" in answer.summary
    assert [goal.probability_if_out for goal in answer.goals.values()] == approx([1 - 0.95 * 0.94] * 2)


def test_an_observation_stays_as_it_was_before_the_switching(load):
    """The clinic was supplied from the north, which clears `link` but says nothing of S1."""
    answer = faultwise.permit(load(VILLAGE + GOALS), "N3", Situation(observed=["not clinic_off"]))
    assert answer.goals["clinic_off"].probability_if_out == approx(0.05)


@pytest.mark.parametrize(
    ("out", "situation", "words", "has_plan"),
    [
        (["N2"], {}, "leaves 252 customers (400 kW) off", True),
        (["N1", "N3"], {}, "leaves 253 customers (500 kW) off", True),
        (["N3"], {"locked": ["D4"]}, "D4 is locked closed", True),
        (["N1"], {"locked": ["CBN"]}, "from the source north, because CBN is locked closed", False),
        (["N3"], {"failed": ["N1"]}, "the fault on N1 is still to be done", False),
        (["N3"], {"observed": ["tripped(F)"]}, "is not located", False),
    ],
)
def test_a_permit_is_refused(load, out, situation, words, has_plan):
    answer = faultwise.permit(load(VILLAGE), out, Situation(**situation))
    assert (answer.allowed, answer.hours, bool(answer.switching)) == (False, 0, has_plan)
    assert words in answer.summary


def test_a_permit_needs_no_goals(load):
    answer = faultwise.permit(load(VILLAGE), "N1")
    assert (answer.allowed, answer.hours, answer.switching.unserved_kw) == (True, None, 0)


@pytest.mark.parametrize("seed", seeds(range(25), quick=6))
def test_advice_and_explanations_on_random_grids(seed, load):
    rng = random.Random(seed)
    grid = random_grid(rng, rated=seed % 2 == 1, loops=seed % 3 == 0)
    model, plain = load(rule_base(grid)), PlainGrid(grid)
    for _ in range(4):
        faults = rng.sample(list(grid["sections"]), min(len(grid["sections"]), rng.randint(1, 2)))
        closed = frozenset(name for name in plain.switches if (name in plain.normal) != (rng.random() < 0.15))
        situation = Situation(failed=faults, closed=sorted(closed), open=sorted(plain.switches.keys() - closed))
        state, answer = plain.protect(closed, faults), faultwise.advise(model, situation)
        off = [fields for fields in grid["loads"].values() if fields["at"] not in state.live]
        assert answer.power_off_kw == approx(sum(fields["power"] for fields in off))
        on_the_outage = [item for item in answer.advice if not item.rule.startswith(("feeder", "loop", "sources"))]
        assert len(on_the_outage) == (1 if off else 0)
        sound = plain.restorable(faults, set(plain.switches))
        for name, fields in grid["loads"].items():
            for call, places in (("supplied", state.live), ("restorable", sound)):
                (step,) = faultwise.why(model, f"{call}({name})", situation)
                assert step.holds == (fields["at"] in places)
                assert set(step.causes) & set(model.events) <= set(faults)
                assert {cause[8:-1] for cause in step.causes if cause.startswith("tripped(")} <= state.tripped


def test_a_fault_that_takes_a_reserve_away_gives_one_message(load):
    (message,) = faultwise.advise(load(VILLAGE), Situation(failed=["S1"])).advice
    assert (message.action, "Start no work beyond CBN" in message.reason) == ("Repair S1.", True)


def test_a_repair_is_not_said_to_end_what_a_second_fault_may_keep_up(load):
    answer = faultwise.advise(load(VILLAGE + GOALS), Situation(failed=["N1"], observed=["clinic_waits"]))
    assert answer.goals["clinic_waits"].restore_first[0].probability_after > 0.5
    assert not [item for item in answer.advice if "ends" in item.reason or item.action == "Restore N1."]
    assert "clinic_waits" not in answer.repairs[0].ends


@pytest.mark.parametrize(("far_end", "rule"), [("d", "sources-paralleled"), ("a", "loop-closed")])
def test_a_closed_loop_is_pointed_out(load, far_end, rule):
    model = load(VILLAGE.replace("between: [e, d]", f"between: [e, {far_end}]"))
    (message,) = faultwise.advise(model, Situation(closed=["T"])).advice
    assert (message.rule, message.action.startswith("Open T,")) == (rule, True)


def test_an_overload_is_pointed_out_while_a_trip_is_being_located(load):
    model = load(VILLAGE.replace("1800 kW", "900 kW"))
    assert "feeder-overloaded" in rules_fired(model, observed=["tripped(CBN)"])


@pytest.mark.parametrize("failed", [[], ["N1"]])
def test_a_breaker_that_tripped_may_be_given_as_open_too(load, failed):
    model, seen = load(VILLAGE + GOALS), {"failed": failed, "observed": ["tripped(CBN)"]}
    assert faultwise.advise(model, Situation(open=["CBN"], **seen)) == faultwise.advise(model, Situation(**seen))
    assert faultwise.why(model, "clinic_off", Situation(open=["CBN"], **seen))[0].holds


# A fault on H darkens `big` and `small`. West can take `big` only if `shop` moves to east, which is then full.
TRANSFER = """
grid:
  sources: {west: {capacity: 100 kW}, east: {capacity: 100 kW}, north: {}}
  sections:
    H: {from: north, to: h, probability: 0.01}
    W: {from: west, to: w, probability: 0.01}
  switches:
    CBH: {kind: breaker, section: H, at: north}
    CBW: {kind: breaker, section: W, at: west}
    DB: {kind: disconnector, between: [h, b]}
    DS: {kind: disconnector, between: [h, s]}
    DX: {kind: disconnector, between: [w, x]}
    TB: {kind: disconnector, between: [b, w], open: true}
    TS: {kind: disconnector, between: [s, east], open: true}
    TX: {kind: disconnector, between: [x, east], open: true}
  loads:
    big: {at: b, power: 100 kW, priority: 9}
    small: {at: s, power: 100 kW, priority: 5}
    shop: {at: x, power: 100 kW}
"""


def order_of(plan):
    return [(step.action, step.switch) for step in plan.steps]


def test_a_load_that_an_order_has_interrupted_is_picked_up_again(load):
    model = load(TRANSFER)
    order = [("open", "DB"), ("open", "DX"), ("close", "TX"), ("close", "TB")]
    assert sorted(order_of(faultwise.restore(model, Situation(failed="H")))) == sorted(order)
    half_way = Situation(failed="H", open=["DB", "DX"])
    assert faultwise.advise(model, half_way).restoration.loads["shop"] == "waiting"
    plan = faultwise.advise(model, half_way, order=order).restoration
    assert (order_of(plan), plan.loads) == (order[2:], {"big": "restored", "small": "waiting", "shop": "restored"})
    assert [(group.loads, group.cause) for group in plan.waiting] == [(("small",), "capacity")]


@pytest.mark.parametrize(
    ("order", "is_kept"),
    [
        ("open D3, open D2, close CBN, close T", True),
        ("open D2, close CBN, open D3, close T", True),
        ("open D2, close T, open D3, close CBN", False),  # on to the fault
        ("open D2, close CBN", False),  # The clinic would wait.
        ("open D3, open D2, open F, close CBN, close T", False),  # a step too many
    ],
)
def test_an_order_is_kept_only_while_it_is_safe_and_as_good(load, order, is_kept):
    model, fault = load(VILLAGE), Situation(failed="N2")
    steps = [tuple(step.split()) for step in order.split(", ")]
    answer = faultwise.advise(model, fault, order=steps)
    assert order_of(answer.restoration) == (steps if is_kept else order_of(faultwise.restore(model, fault)))
    assert (order in answer.advice[0].text, answer.restoration.optimal) == (is_kept, True)


@pytest.mark.parametrize(("step", "words"), [(("open", "CBM"), "unknown switch CBM"), (("shut", "T"), "open or close")])
def test_an_order_that_makes_no_sense_is_refused(load, step, words):
    with pytest.raises(faultwise.InputError, match=words):
        faultwise.advise(load(VILLAGE), order=[step])


def test_that_no_switching_helps_is_marked_unless_it_is_proved(load, monkeypatch):
    model, stuck = load(TRANSFER), Situation(failed="H", locked=["TX", "TS"])
    assert faultwise.advise(model, stuck).notes == ()
    monkeypatch.setattr("faultwise._advice.grid.outlook.PLANNING_SECONDS", -1)
    answer = faultwise.advise(model, stuck)
    assert (answer.restoration.steps, answer.restoration.optimal) == ((), False)
    assert answer.notes[0].startswith("Unproved")
