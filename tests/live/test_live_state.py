"""`LiveState` without the console: trips, the search for a fault, ages, and a log that the caller keeps."""

from datetime import UTC, datetime, timedelta, tzinfo

import pytest

import faultwise
from faultwise import LiveState, StateReport
from oracle import approx


def at(minutes):
    return datetime(2027, 3, 1, 8, tzinfo=UTC) + timedelta(minutes=minutes)


def play(model, *reports):
    """Records each (minute, name, state) by itself. Returns the last state, and the whole log."""
    state, log = LiveState(model), []
    for minute, name, word in reports:
        state = state.after([StateReport(name, word, at(minute))])
        log += state.recorded
    return state, log


def advice_at(model, state, minute):
    return faultwise.advise(model, state.at(at(minute)).situation)


def test_a_trip_follows_a_fault_and_latches(feeder):
    usual = LiveState(feeder)
    faulted = usual.after([StateReport("N2", "failed", at(0), origin="crew 3")])
    told = [(report.number, report.name, report.state, report.trip, report.origin) for report in faulted.recorded]
    assert told == [(1, "N2", "failed", None, "crew 3"), (2, "CB", "open", "located", None)]
    repaired = faulted.after([StateReport("N2", "in_service", at(5))])
    assert (repaired.tripped, repaired.states["CB"]) == (("CB",), "open")
    assert repaired.after([StateReport("CB", "closed", at(6))]).tripped == ()
    assert (usual.tripped, usual.states["CB"], usual.recorded) == ((), "closed", ())


@pytest.mark.parametrize("order", [1, -1])
def test_a_fault_explains_a_trip_of_the_same_moment_in_either_order(feeder, order):
    reports = [StateReport("CB", "tripped", at(0)), StateReport("N1", "failed", at(0))]
    state = LiveState(feeder).after(reports[::order])
    assert (state.tripped, state.unlocated_trips, len(state.recorded)) == (("CB",), (), 2)


def test_a_fault_is_sought_where_the_trip_happened_and_dates_from_it(feeder):
    state, _ = play(feeder, (0, "CB", "tripped"), (5, "D", "open"))
    assert state.locate().candidates == {"N2": approx(0.75), "N1": approx(0.25)}
    assert advice_at(feeder, state, 5).restoration.steps == ()
    assert set(state.at(at(5)).held) == {"D", "T"}
    state = state.after([StateReport("D", "not_passed", at(8))])
    assert (state.indicators, state.locate().candidates) == ({"D": "not_passed"}, {"N1": 1})
    state = state.after([StateReport("N1", "failed", at(10))])
    assert (state.recorded[0].locates, state.locate(), state.indicators) == (("CB",), None, {})
    assert advice_at(feeder, state, 12).countdowns == {"flat": approx(18 / 60)}


def test_an_observation_that_can_no_longer_hold_is_set_aside(feeder):
    state, _ = play(feeder, (0, "supplied(b)", "observed"), (1, "N2", "failed"))
    live = state.at(at(1))
    assert (live.set_aside, live.situation.observed) == (("supplied(b)",), ())
    assert list(state.marks("observation")) == ["supplied(b)"]


def test_a_time_of_return_runs_out_and_ends_with_the_return(feeder):
    state = LiveState(feeder).after([StateReport("N2", "failed", at(0), back=at(45))])
    assert (state.at(at(15)).situation.back, state.at(at(15)).overdue) == ({"N2": 0.5}, ())
    assert (state.at(at(45)).situation.back, state.at(at(45)).overdue) == ({}, ("N2",))
    state = state.after([StateReport("N2", "in_service", at(20))]).after([StateReport("N2", "failed", at(21))])
    assert state.at(at(21)).returns == {}


def test_a_state_is_restored_from_its_log_or_from_the_latest_reports(feeder):
    reports = [(0, "N1", "failed"), (3, "D", "locked"), (4, "N2", "failed"), (6, "N1", "in_service"), (7, "x", None)]
    state, log = play(feeder, *reports)
    latest = {subject: report for report in log for subject in report.subjects}
    newest_and_latest = sorted({log[-1], *latest.values()}, key=lambda report: report.number)
    assert len(newest_and_latest) < len(log)

    def past(name):
        return (report for report in reversed(log) if report.name == name)

    for restored in (LiveState(feeder, log), LiveState(feeder, newest_and_latest, past=past)):
        assert restored.at(at(10)) == state.at(at(10))
        assert advice_at(feeder, restored, 10).countdowns == {"flat": approx(20 / 60)}
        assert restored.after([StateReport("D", "unlocked", at(11))]).recorded[0].number == len(log) + 1


class ClocksGoBack(tzinfo):
    """A zone whose clocks go from 03:00 back to 02:00."""

    def utcoffset(self, time):
        return timedelta(hours=1 if time.fold or time.hour >= 3 else 2)


def test_an_age_is_true_across_a_change_of_the_clocks(feeder):
    zone = ClocksGoBack()
    state = LiveState(feeder).after([StateReport("N2", "failed", datetime(2027, 10, 31, 2, 50, tzinfo=zone))])
    later = datetime(2027, 10, 31, 2, 10, tzinfo=zone, fold=1)
    assert state.at(later).situation.history["N2"] == (approx(20 / 60),)


@pytest.mark.parametrize(
    ("report", "words"),
    [
        (StateReport("N22", "failed", at(0)), "unknown event N22; did you mean N2"),
        (StateReport("CBB", "open", at(0)), "unknown switch CBB; did you mean CB"),
        (StateReport("D", "tripped", at(0)), "must be one of open, closed"),
        (StateReport("D", "unlocked", at(0)), "has no lock to end"),
        (StateReport("N1", "failed", datetime(2027, 3, 1)), "with a time zone"),
        (StateReport("N1", "failed", at(0), back=at(9), clears_back=True), "both given and cleared"),
    ],
)
def test_a_report_that_makes_no_sense_is_refused(feeder, report, words):
    with pytest.raises(faultwise.InputError, match=words):
        LiveState(feeder).after([report])


def test_reports_that_were_never_recorded_cannot_start_a_state(feeder):
    """Their trips would be missing."""
    with pytest.raises(faultwise.InputError, match="give new ones to `after`"):
        LiveState(feeder, [StateReport("N2", "failed", at(0))])


@pytest.mark.parametrize("second", [("CB", "tripped"), ("L1", "failed")])
def test_no_tie_feeds_a_sought_fault_whose_supply_is_then_lost(fused_line, second):
    """The fault that blew F2 is on L2. Closing T would feed it through F3."""
    model = fused_line()
    state, _ = play(model, (0, "F2", "tripped"), (5, *second))
    now = state.at(at(9))
    assert "T" in now.held
    assert faultwise.advise(model, now.situation).restoration.steps == ()


def test_no_plan_feeds_what_a_common_cause_may_have_struck_too(fused_line):
    """Three in ten faults of L1 take L2 as well, so only c can be fed."""
    model = fused_line("common_causes: {trench: {members: [L1, L2], beta: 0.3}}")
    plan = faultwise.restore(model, faultwise.Situation(observed=["tripped(CB)"]))
    assert [(step.action, step.switch) for step in plan.steps] == [("open", "F3"), ("close", "T")]


def test_a_late_report_does_not_override_a_newer_one(feeder):
    state, _ = play(feeder, (10, "CB", "tripped"))
    with pytest.raises(faultwise.InputError, match="older than the latest"):
        state.after([StateReport("CB", "closed", at(5))])
    assert state.after([StateReport("N2", "failed", at(5))]).states["N2"] == "failed"


def test_one_moment_has_one_state_for_each_thing(feeder):
    with pytest.raises(faultwise.InputError, match="reported twice"):
        LiveState(feeder).after([StateReport("CB", "tripped", at(0)), StateReport("CB", "closed", at(0))])


def test_a_recorded_trip_is_not_taken_for_a_new_opening(feeder):
    _, log = play(feeder, (0, "CB", "tripped"))
    with pytest.raises(faultwise.InputError, match="recorded already"):
        LiveState(feeder).after(log)


def test_a_log_with_a_time_that_has_no_zone_is_refused(feeder):
    with pytest.raises(faultwise.InputError, match="time zone"):
        LiveState(feeder, [StateReport("N1", "failed", datetime(2027, 3, 1), number=1)])


def test_an_observation_that_has_ended_begins_again_when_it_is_added():
    ended = faultwise.Situation(history={"on_battery": [0.25, 0.5]})
    assert ended.adding(observed=["on_battery"]).age("on_battery") == 0


def test_a_later_fault_upstream_does_not_explain_a_trip(fused_line):
    """L1 could blow F2 only if it were fed from the south, and T was open when F2 blew."""
    model = fused_line()
    state, _ = play(model, (0, "F2", "tripped"), (5, "F3", "open"), (6, "T", "closed"), (9, "L1", "failed"))
    assert state.unlocated_trips == ("F2",)
    assert faultwise.advise(model, state.at(at(10)).situation).restoration.steps == ()


def test_a_fault_in_a_dead_area_has_blown_no_fuse(fused_line):
    """F2 stands closed, so with F3 opened and a tie closed at b, the fault that is sought on L1 would be fed."""
    model = fused_line(tie_at="b", third="disconnector")
    state, _ = play(model, (0, "CB", "tripped"), (5, "L3", "failed"))
    assert state.states["F2"] == "closed"
    assert faultwise.advise(model, state.at(at(6)).situation).restoration.steps == ()
    further = faultwise.next_faults(model, faultwise.Situation(observed=["tripped(CB)"]))
    assert [fault.operations for fault in further if fault.section == "L3"] == [0]


def test_the_true_fault_explains_its_trip_though_another_came_between(fused_line):
    """L2 blew F2 while L1 was still sound. L3 could not have: F3 would have blown."""
    reports = (0, "F2", "tripped"), (5, "L1", "failed")
    assert play(fused_line(), *reports, (9, "L2", "failed"))[0].unlocated_trips == ()
    assert play(fused_line(), *reports, (9, "L3", "failed"))[0].unlocated_trips == ("F2",)
