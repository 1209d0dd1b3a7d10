"""Trips, plans and marks on the village of ../conftest.py. Customers: a 1, b 20, c 300, d 4000."""

import random
from datetime import UTC, datetime, timedelta

import pytest

import faultwise
from faultwise_web import _clock
from oracle import approx

POSITIONS = ("open", "closed")


def test_a_trip_latches_until_someone_closes_the_switch(grid, open_grid):
    answer = grid.report("N2").json
    assert (answer["states"]["CBN"], answer["restoration"]["tripped"], answer["customers_off"]) == (
        "open",
        ["CBN"],
        321,
    )
    assert grid.journal() == [(1, "N2", "failed", ""), (1, "CBN", "open", "trip")]
    assert answer == open_grid().situation()
    assert "North breaker tripped, because Mill line has a fault" in grid.page("?item=CBN")
    for report in (("D2", "open"), ("N2", "in_service"), ("D2", "closed")):
        answer = grid.report(*report).json
        assert (answer["states"]["CBN"], answer["restoration"]["tripped"]) == ("open", [])
        assert answer["customers_off"] == 321
    assert grid.report("CBN", "closed").json["customers_off"] == 0


def test_closing_on_to_a_fault_trips_again(grid):
    grid.report("N2")
    assert grid.report("CBN", "closed").json["states"]["CBN"] == "open"
    assert grid.report("T", "closed").json["customers_off"] == 4321
    assert grid.journal()[2:] == [
        (2, "CBN", "closed", ""),
        (2, "CBN", "open", "trip"),
        (3, "T", "closed", ""),
        (3, "CBS", "open", "trip"),
    ]


def test_a_breaker_that_has_tripped_did_not_fail_to_trip(village, open_grid):
    text = village.read_text().replace("fuse,", "fuse, trip_chance: 0.9,")
    village.write_text(text + "rules: [{if: not supplied(a), then: dark}]\n")
    grid = open_grid()
    others = 1 - 1 / ((1 + 0.1 * 4 / 8760) * (1 + 0.3 * 4 / 8760) * (1 + 0.6 * 4 / 8760))
    assert grid.report("spur").json["goals"]["dark"]["probability"] == approx(others)


def test_steps_are_ticked_in_order_and_kept(grid):
    grid.report("N2")
    plan = grid.steps()
    assert (sorted(plan[:2]), sorted(plan[2:])) == (["open D2", "open D3"], ["close CBN", "close T"])
    assert grid.tick("close", "T").status_code == 409
    assert grid.tick(*plan[0].split(), revision=0).status_code == 409
    assert grid.submit("/plants/village/", step=f"done:{plan[0].replace(' ', ':')}", revision=0).status_code == 409
    assert grid.situation()["revision"] == 1
    for done, step in enumerate(plan, 1):
        assert grid.tick(*step.split()).status_code == 200
        assert (grid.steps(), grid.page().count("✓")) == (plan[done:], done)
    assert grid.journal("customers_off")[-1] == (20,)
    assert grid.tick(*plan[-1].split()).status_code == 409
    grid.report("S1")
    assert "✓" not in grid.page()  # Another incident has its own checklist.


@pytest.mark.sweep
@pytest.mark.parametrize("later_seconds", [60, 1e-9])
def test_a_long_order_keeps_its_sequence_as_it_is_ticked(open_desk, shared, monkeypatch, later_seconds):
    monkeypatch.setattr("faultwise._advice.grid.outlook.PLANNING_SECONDS", 60)
    desk, api = open_desk(shared / "data/grids/oberrhein.yaml"), "/api/v1/models/oberrhein"
    answer = desk.report("line127", model="oberrhein").json
    plan = answer["restoration"]
    assert len(plan["steps"]) > 8
    monkeypatch.setattr("faultwise._advice.grid.outlook.PLANNING_SECONDS", later_seconds)
    for step in plan["steps"]:
        tick = {"action": step["action"], "switch": step["switch"], "outcome": "done", "revision": answer["revision"]}
        answer = desk.post(f"{api}/steps", json=tick).json
        assert "error" not in answer
        if (left := answer["restoration"])["steps"][5:]:
            assert f"{left['steps'][0]['switch']}," in answer["advice"][0]["text"].partition("and")[0]
            assert ("not proved best" in desk.words("/plants/oberrhein/")) != left["optimal"]
    assert answer["customers_off"] == plan["unserved_customers"]


def test_a_plan_from_an_older_rule_base_is_refused(grid, village):
    grid.report("N3")
    assert grid.steps()[0] == "open D3"
    village.write_text(village.read_text().replace("D3: {", "E3: {"))
    assert (grid.tick("open", "D3").status_code, grid.steps()[0]) == (409, "open E3")


def test_a_switch_that_did_not_operate_is_locked_and_planned_around(grid):
    grid.report("N3")
    assert grid.steps() == ["open D3", "close CBN"]
    answer = grid.tick("open", "D3", "did_not_operate", note="Rusted").json
    assert (answer["locks"]["D3"]["note"], answer["states"]["D3"]) == ("Rusted", "closed")
    assert (grid.steps(), answer["restoration"]["unserved_kw"]) == (["open D2", "close CBN"], 600)
    assert "D3 did not open" in grid.page()
    grid.mark("D3", "unlocked")
    grid.mark("D3", "tagged", note="Stiff <b>handle</b>")
    assert grid.steps() == ["open D3", "close CBN"]
    assert "Stiff <b>handle</b>" in grid.page("switching-order")


def test_the_checklist_goes_on_when_a_lock_that_stopped_it_is_taken_off(grid):
    grid.report("N1")
    grid.tick("open", "D2")
    grid.tick("close", "T", "did_not_operate")
    assert grid.steps() == []
    grid.mark("T", "unlocked")
    assert "1 Open D2 ✓" in grid.page()


def test_a_trip_of_unknown_cause_is_located(grid):
    answer = grid.report("CBN", "tripped").json
    assert (answer["states"]["CBN"], answer["customers_off"], grid.steps()) == ("open", 321, [])
    assert answer["location"]["candidates"] == {"N3": approx(0.6), "N2": approx(0.3), "N1": approx(0.1)}
    assert grid.mark("D3", "not_passed").json["location"]["candidates"] == {"N2": approx(0.75), "N1": approx(0.25)}
    grid.mark("D2", "not_passed")
    assert grid.mark("D3", "passed").status_code == 400  # No place fits both.
    grid.mark("D2", "unread")
    for report in (("CBN", "open"), ("spur", "failed"), ("spur", "in_service")):  # None explains it.
        assert (list(grid.report(*report).json["unlocated_trips"]), grid.steps()) == (["CBN"], [])
    answer = grid.report("N2").json
    assert (answer["unlocated_trips"], answer["indicators"], answer["restoration"]["tripped"]) == ({}, {}, ["CBN"])
    assert grid.report("N2", "in_service").json["unlocated_trips"] == {}
    assert grid.steps() in (["close CBN"], ["close T"])
    grid.report("CBN", "closed")
    assert grid.report("CBN", "tripped").json["indicators"] == {}


def test_no_plan_feeds_a_part_of_the_area_while_the_fault_is_sought(grid):
    grid.report("CBN", "tripped")
    answer = grid.report("D2", "open").json
    assert (grid.steps(), list(answer["location"]["candidates"]), answer["locks"]) == ([], ["N3", "N2", "N1"], {})
    assert grid.report("N3").json["unlocated_trips"] == {}
    assert "close CBN" in grid.steps()


def test_a_trip_that_can_no_longer_be_observed_still_holds_its_area(village, open_grid):
    village.write_text(village.read_text() + "    e: {at: e, power: 50 kW, customers: 1}\n")
    grid = open_grid()
    grid.report("F", "tripped")
    grid.report("N1")  # Both sides of the fuse are now dead.
    assert grid.steps() == ["open D2", "close T"]
    assert "Until then, no plan closes F" in grid.page()


def test_a_step_that_is_undone_is_no_longer_ticked(grid):
    grid.report("N3")
    grid.tick("open", "D3")
    grid.report("D3", "open")
    assert "1 Open D3 ✓" in grid.page()
    grid.report("D3", "closed", note="The crew is not there yet")
    for page in map(grid.page, ("", "switching-order", "handover")):
        assert ("✓" in page, "Open D3 undone" in page, "1 Open D3 Isolates" in page) == (False, True, True)


@pytest.mark.parametrize("is_dismissed", [False, True])
def test_the_search_for_a_fault_goes_on_after_a_mistake(grid, is_dismissed):
    grid.report("CBN", "tripped")
    if is_dismissed:
        grid.report("D3", "open")
        grid.mark("CBN", "dismissed")
    else:
        grid.report("N3")
        grid.tick("open", "D3")
        grid.report("N3", "in_service")
    assert 'value="tripped:CBN"' in grid.get("/plants/village/?item=CBN").text
    places = grid.report("CBN", "tripped").json["location"]["candidates"]
    assert (places, grid.steps()) == ({"N3": approx(0.6), "N2": approx(0.3), "N1": approx(0.1)}, [])


def test_the_fault_that_is_sought_is_no_further_fault(grid):
    grid.report("CBN", "tripped")
    table = grid.page("contingencies").partition("Steps")[2]
    assert [name for name in ("N1", "Mill line", "N3", "S1") if name in table] == ["S1"]


def test_a_trip_can_be_dismissed(grid):
    grid.report("CBN", "tripped")
    assert grid.mark("CBN", "dismissed").json["states"]["CBN"] == "open"
    assert grid.steps() == ["close CBN"]


@pytest.mark.parametrize(
    ("route", "name", "state", "words"),
    [
        ("equipment", "CBN", "failed", "open, closed, tripped"),
        ("equipment", "D2", "tripped", "one of open, closed"),
        ("equipment", "N1", "open", "in_service"),
        ("equipment", "CBM", "open", "did you mean CB"),
        ("marks", "N1", "locked", "not a switch"),
        ("marks", "D2", "unlocked", "no lock"),
        ("marks", "D2", "passed", "report the trip first"),
        ("marks", "CBN", "dismissed", "no trip"),
        ("marks", "CBN", "overridden", "no device"),
        ("marks", "CBN", "open", "must be one of"),
        ("marks", "N1", "observed", "no conclusion"),
    ],
)
def test_a_report_that_makes_no_sense_is_explained(grid, route, name, state, words):
    assert words in grid.put(f"{grid.API}/{route}/{name}", json={"state": state}).json["error"]
    assert grid.journal() == []


def test_a_what_if_takes_positions_and_locks(grid):
    def steps(**body):
        return [step["switch"] for step in grid.post(f"{grid.API}/what-if", json=body).json["restoration"]["steps"]]

    assert steps(failed=["N1"]) == ["D2", "T"]
    assert steps(failed=["N1"], locked=["T"]) == []
    assert steps(failed=["N1"], open=["D2"], closed=["T"]) == []


def test_the_handover_tells_the_story(grid, monkeypatch):
    start = datetime(2030, 1, 15, 12, tzinfo=UTC)
    for minute, act in (
        (0, lambda: grid.report("CBN", "tripped", note="Lights went out")),
        (20, lambda: grid.report("N3")),
        (30, lambda: grid.tick("open", "D3")),
        (35, lambda: grid.tick("close", "CBN")),
        (50, lambda: grid.report("N3", "in_service")),
        (54, lambda: grid.tick(*grid.steps()[0].split())),
    ):
        monkeypatch.setattr(_clock, "now", lambda minute=minute: start + timedelta(minutes=minute))
        act()
    story = grid.page("handover")
    for words in (
        "load went off: 321 customers (700 kW) at worst.",
        "after 54 minutes and 3 planned steps.",
        "North breaker tripped, cause unknown. Lights went out Off: 321 customers (700 kW).",
        "N3 failed, which explains the trip of North breaker.",
        "North breaker was closed, as planned. Off: 300 customers (400 kW).",
        "Every load is supplied again.",
    ):
        _, found, story = story.partition(words)
        assert found, words


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.sweep)])
def test_no_step_ever_closes_on_to_a_fault_that_is_still_sought(open_desk, seed):
    """Faults are hidden from the console, which hears only of their trips, while switches are opened in the search."""
    desk, town, draw = open_desk("town"), faultwise.load("town"), random.Random(seed)
    answer, hidden = desk.situation("town"), []

    def would_trip():
        positions = {word: [name for name in town.switches if answer["states"][name] == word] for word in POSITIONS}
        return faultwise.restore(town, faultwise.Situation(failed=hidden, **positions), seconds=0.01).tripped

    for fault in draw.sample(town.sections, 3):
        hidden.append(fault)
        if not (trips := would_trip()):
            hidden.pop()  # It is in a dead area, where nobody could know of it.
        for switch in trips:
            answer = desk.report(switch, "tripped", "town").json
        for switch in draw.sample([name for name in town.switches if name.startswith("D")], 3):
            answer = desk.report(switch, "open", "town").json
        while steps := answer["restoration"]["steps"]:
            step = {"action": steps[0]["action"], "switch": steps[0]["switch"], "revision": answer["revision"]}
            answer = desk.post("/api/v1/models/town/steps", json=step | {"outcome": "done"}).json
            assert would_trip() == ()
        assert desk.get("/plants/town/").status_code == 200


TWO_TIES = """
faultwise: 1
grid:
  sources: [west, east]
  sections: {A: {from: west, to: a, failure_rate: 0.1 /year, mttr: 4 h}}
  switches:
    CB: {kind: breaker, section: A, at: west}
    D: {kind: disconnector, section: A, at: a}
    T1: {kind: breaker, between: [a, east], open: true}
    T2: {kind: breaker, between: [a, east], open: true}
  loads: {mill: {at: a, power: 1}}
"""


@pytest.mark.parametrize(("tie", "other"), [("T1", "T2"), ("T2", "T1")])
def test_an_order_under_way_is_not_swapped_for_one_of_equal_merit(village, open_grid, tie, other):
    village.write_text(TWO_TIES)
    grid = open_grid()
    grid.mark(other, "locked")
    grid.report("A")
    grid.mark(other, "unlocked")
    grid.tick("open", "D")
    for desk in (grid, open_grid()):  # The second is a restart.
        assert desk.steps() == [f"close {tie}"]
        assert desk.situation()["advice"][0]["text"].startswith(f"Switch now: close {tie}.")
        assert f"2 Close {tie}" in desk.page("switching-order")
    grid.report("D", "closed")
    assert grid.steps() == ["open D", f"close {tie}"]
    grid.mark(tie, "locked")
    assert grid.steps() == ["open D", f"close {other}"]


def test_an_order_that_closes_again_what_it_opened_is_kept(open_desk):
    desk = open_desk("town")
    for name, state in [("R3", "failed"), ("DR3", "open"), ("DR4", "open"), ("R3", "in_service"), ("M3", "failed")]:
        steps = desk.report(name, state, "town").json["restoration"]["steps"]
    left = [(step["switch"], "open" if step["action"] == "open" else "closed") for step in steps]
    assert ("DR3", "closed") in left[:-1]
    while left:
        steps = desk.report(*left.pop(0), "town").json["restoration"]["steps"]
        assert [step["switch"] for step in steps] == [switch for switch, _ in left]
