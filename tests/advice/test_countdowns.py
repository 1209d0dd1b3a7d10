"""Countdowns, by hand and against a clock that ticks through random rule bases."""

import random

import pytest
from pytest import approx

import faultwise
from faultwise import Situation
from faultwise._loaded_model.model import core_of
from oracle import seeds
from village import VILLAGE

THEATRES = """
events:
  feed: {label: Feed A, failure_rate: 2 /year, mttr: 4 h}
  gen: {label: Generator 1, failure_rate: 1 /year, mttr: 20 h}
  pump: {label: Pump, failure_rate: 1 /year, mttr: 5 min}
rules:
  - {if: feed and gen, after: 30 min, then: dark}
goals: {dark: {label: The theatres lose power}}
"""
EITHER = """
events: {a: &r {failure_rate: 0.01, mttr: 4}, b: *r}
rules: [{if: a or b, after: 1, then: dark}]
"""
GRID = VILLAGE.replace("then: clinic_off", "after: 30 min, then: clinic_off")


def blackout(**more):
    return Situation(failed=["feed", "gen", "pump"], since={"feed": 1, "gen": 8 / 60}, **more)


def test_the_sentence_and_the_late_repair(load):
    model = load(THEATRES)
    answer = faultwise.advise(model, blackout())
    sentence = "The theatres lose power in 22 minutes, unless Feed A or Generator 1 is back."
    assert answer.countdowns == {"dark": approx(22 / 60)} and answer.next_change_hours == approx(22 / 60)
    urgent = [(message.rule, message.action) for message in answer.advice if message.severity != "info"]
    assert urgent == [("countdown", "Restore Feed A."), ("repair-too-late", "Prepare for “The theatres lose power”.")]
    assert answer.advice[0].reason == answer.upcoming[0].text == sentence
    soon = faultwise.advise(model, blackout(back={"gen": 0.25}))
    assert [message.action for message in soon.advice if message.severity != "info"] == ["Restore Generator 1."]


def test_rules_test_and_quote_the_time_left(load):
    model = load(
        THEATRES
        + """advice:
  - {name: warn, if: hours_left(dark) < 0.25, say: "Stop operating within {hours_left(dark)}."}
  - {name: shed, for: countdown, if: minutes_left <= 20, say: "Shed load: {time_left} left."}
"""
    )
    assert faultwise.advise(model, blackout()).next_change_hours == approx(2 / 60)
    assert not {"warn", "shed"} & {message.rule for message in faultwise.advise(model).advice}
    late = faultwise.advise(model, Situation(failed=["feed", "gen"], since={"feed": 1, "gen": 20 / 60}))
    assert {"Stop operating within 10 minutes.", "Shed load: 10 minutes left."} <= {
        message.text for message in late.advice
    }


def test_a_cause_that_has_ended_still_counts(load):
    model = load(EITHER)
    handed = faultwise.advise(model, Situation(failed="b", history={"a": [0.2, 0.75], "b": [0.3]}))
    assert handed.countdowns == {"dark": approx(0.25)}
    broken = faultwise.advise(model, Situation(failed="b", history={"a": [0.4, 0.75], "b": [0.3]}))
    assert broken.countdowns == {"dark": approx(0.7)}
    over = faultwise.advise(model, Situation(failed="b", history={"a": [0.2, 1.5], "b": [0.3]})).goals["dark"]
    assert (over.band, over.probability) == ("lost", 1)
    (both,) = faultwise.advise(model, Situation(failed=["a", "b"], since={"a": 0.5})).upcoming
    assert (both.hours, both.stopped_by) == (0.5, ())


def test_a_running_clock_builds_no_diagram(load):
    model = load(THEATRES)
    faultwise.advise(model, blackout())
    ready = dict(core_of(model).solver._ready)
    for minutes in range(9, 29):
        faultwise.advise(model, Situation(failed=["feed", "gen", "pump"], since={"feed": 1, "gen": minutes / 60}))
    assert core_of(model).solver._ready.keys() == ready.keys()


def test_on_a_grid_the_switching_stops_it(load):
    answer = faultwise.advise(load(GRID), Situation(failed="N1", since={"N1": 0.1}))
    (countdown,) = answer.upcoming
    assert (countdown.hours, countdown.stopped_by, countdown.stopped_by_switching) == (approx(0.4), ("N1",), True)
    assert [message.action[:10] for message in answer.advice if "24 minutes" in message.reason] == ["Switch now"]


@pytest.mark.parametrize(("stated", "name"), [({"open": "D2"}, "D2"), ({"observed": "tripped(CBN)"}, "tripped(CBN)")])
def test_a_switch_and_a_trip_have_their_times(load, stated, name):
    model = load(GRID)
    early, late = (faultwise.advise(model, Situation(**stated, history={name: [hours]})) for hours in (0.2, 0.6))
    assert early.countdowns == {"clinic_off": approx(0.3)} and early.goals["clinic_off"].band != "lost"
    assert not late.countdowns and late.goals["clinic_off"].band == "lost"


@pytest.mark.parametrize("seed", seeds(range(25), quick=5))
def test_against_a_ticking_clock(load, seed):
    draw, events = random.Random(seed), list("abcd")
    rules, names = [], list(events)
    for name in "wxyz":
        for _ in range(draw.randint(1, 2)):
            terms = [f"not {term}" if draw.random() < 0.15 else term for term in draw.sample(names, 2)]
            rules.append((f" {draw.choice(['and', 'or', 'or'])} ".join(terms), draw.choice([0, 2, 3, 5]), name))
        names.append(name)
    model = load(
        f"events: {{{', '.join(f'{name}: {{failure_rate: 0.01, mttr: 4}}' for name in events)}}}\nrules:\n"
        + "".join(f"  - {{if: {c}, then: {name}{f', after: {after}' if after else ''}}}\n" for c, after, name in rules)
    )
    history = {name: draw.sample(range(9), draw.randint(0, 3)) for name in events}
    failed = [name for name in events if len(history[name]) % 2]

    def ticking():
        """By hour, the truth of every name."""
        started, course = {}, {}
        for hour in range(-60, 40):
            truth = {name: sum(-age <= hour for age in history[name]) % 2 == 1 for name in events}
            truth |= dict.fromkeys("wxyz", False)
            for index, (condition, after, name) in enumerate(rules):
                holds = eval(condition, {}, truth)
                if not holds:
                    started.pop(index, None)
                elif hour - started.setdefault(index, hour) >= after:
                    truth[name] = True
            course[hour] = truth
        return course

    course, expected = ticking(), {}
    for hour in range(1, 40):
        for name in (name for name in "wxyz" if course[hour][name] != course[0][name]):
            expected.setdefault(name if course[hour][name] else f"not {name}", hour)
    situation = Situation(failed=failed, history=history)
    assert faultwise.advise(model, situation).countdowns == approx(expected)
    assert [faultwise.why(model, name, situation)[0].holds for name in "wxyz"] == [course[0][name] for name in "wxyz"]


FUEL = """
events:
  grid: {failure_rate: 2 /year, mttr: 4 h, hazard: true}
  gen: &r {failure_rate: 1 /year, mttr: 20 h}
  pump: *r
  heater: *r
rules:
  - {if: grid, after: 48 h, then: no_fuel}
  - {if: grid and pump, after: 6 h, then: no_fuel}
  - {if: heater, after: 12 h, then: frozen}
  - {if: grid and (gen or no_fuel or frozen), after: 15 min, then: dark}
"""


def test_a_return_that_leaves_a_longer_countdown_stops_this_one(load):
    answer = faultwise.advise(load(FUEL), Situation(failed=["grid", "gen"]))
    (dark,) = (countdown for countdown in answer.upcoming if countdown.is_goal)
    assert (dark.hours, dark.stopped_by, dark.postponed_to) == (0.25, ("gen", "grid"), {"gen": 48.25})
    assert answer.repairs[0].reason == "Puts off “dark” from 15 minutes to 48 hours."


def test_in_a_countdown_protect_what_would_shorten_it(load):
    model = load(FUEL)
    for failed, fatal in ((["grid"], {"gen", "pump", "heater"}), (["grid", "pump"], {"gen"})):
        protect = faultwise.advise(model, Situation(failed=failed)).goals["dark"].protect
        assert {loss.event for loss in protect if loss.probability_if_lost == 1} == fatal


def test_one_fault_that_must_be_repaired_gives_one_call_for_it(load):
    answer = faultwise.advise(load(GRID), Situation(failed="N2", open="D2"))
    assert [message.action for message in answer.advice if "N2" in message.action] == ["Repair N2."]


SPARED = """
events: {a: &r {failure_rate: 1e-9, mttr: 1e6}, b: *r}
common_causes: {both: {members: [a, b], beta: 0.1}}
rules: [{if: a and not b, after: 30 min, then: clinic_off}]
"""
USUALLY_ON = "events: {test: {state: true}}\nrules: [{if: test, after: 30 min, then: clinic_off}]"


@pytest.mark.parametrize(
    ("text", "situation"),
    [
        (GRID, Situation(open="CBN", since={"CBN": 0.2})),
        (SPARED, Situation(failed="a", working="b", since={"a": 1, "b": 0.2})),
        (USUALLY_ON, Situation(failed="test", since={"test": 0.2})),
        (USUALLY_ON, Situation(history={"test": [1, 0.2]})),
    ],
    ids=["breaker", "common cause", "switch", "switch back as usual"],
)
def test_the_countdown_the_risk_and_the_forecast_count_from_the_same_time(load, text, situation):
    model = load(text)
    assert faultwise.advise(model, situation).countdowns["clinic_off"] == approx(0.3)
    assert faultwise.analyze(model, situation).goals["clinic_off"].probability < 1e-3
    curve = faultwise.forecast(model, situation, hours=1, remedies=False).goals["clinic_off"].curve
    assert next(point.hours for point in curve if point.chance > 0.5) == approx(0.3, abs=0.02)


def test_a_risk_beside_a_countdown_from_an_observation_is_explained(load):
    answer = faultwise.advise(load(GRID), Situation(observed="tripped(CBN)"))
    assert answer.countdowns["clinic_off"] == approx(0.5)
    assert any("may have run out already" in note for note in answer.notes)
