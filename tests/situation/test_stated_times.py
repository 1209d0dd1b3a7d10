"""The times that a situation gives for a group's parts and for observations, worked by hand."""

import math

import pytest
from pytest import approx

import faultwise
from faultwise import Situation
from village import village

PUMPS = """
events:
  p: {failure_rate: 1e-3, mttr: 5, units: 3, need: 2, voter: 0.001}
rules:
  - {if: p, then: dry}
  - {if: dry, after: 30 min, then: hot}
"""
ONE, TWO, THREE, VOTER = "p.unit1", "p.unit2", "p.unit3", "p.voter"


def hours(minutes):
    return {name: own / 60 for name, own in minutes.items()}


@pytest.mark.parametrize(
    ("down_for", "left"),
    [
        ({ONE: 20, TWO: 15, THREE: 1}, 15),  # The second failure took the group down.
        ({VOTER: 25, ONE: 1}, 5),
        ({"p": 0, ONE: 20, TWO: 15}, 15),
        ({"p": 20, ONE: 2, TWO: 1}, 10),
        ({"p": 10, ONE: 300}, 20),
    ],
)
def test_a_group_is_down_since_enough_of_it_failed(load, down_for, left):
    answer = faultwise.advise(load(PUMPS), Situation(failed=down_for, since=hours(down_for)))
    assert answer.countdowns == {"hot": approx(left / 60)}


@pytest.mark.parametrize(
    "situation",
    [
        Situation(failed=["p", ONE, TWO], since={ONE: 2, TWO: 1}),
        # Unit 3 failed before unit 1 came back, so two have been down for an hour.
        Situation(failed=[TWO, THREE], history={ONE: [1, 5 / 60], TWO: [1], THREE: [10 / 60]}),
    ],
)
def test_parts_show_that_a_delay_has_run_out(load, situation):
    answer = faultwise.advise(load(PUMPS), situation)
    assert answer.goals["hot"].probability == 1 and not answer.countdowns
    assert [step.name for step in answer.consequences] == ["dry", "hot"]


def test_an_old_failure_of_one_unit_does_not_age_an_observation(load):
    answer = faultwise.advise(load(PUMPS), Situation(failed=[ONE], observed=["dry"], since={ONE: 5}))
    assert answer.countdowns == {"hot": approx(0.5)}


@pytest.mark.parametrize(
    ("back", "expected"), [({ONE: 0.1, TWO: 5, THREE: 6}, 5), ({ONE: 0.1, VOTER: 3}, 3), ({ONE: 0.1, TWO: 6}, 0.1)]
)
def test_a_group_is_back_once_enough_of_it_is(load, back, expected):
    answer = faultwise.advise(load(PUMPS), Situation(failed=back, back=back))
    assert answer.upcoming[0].return_hours == expected
    assert ("repair-too-late" in {item.rule for item in answer.advice}) == (expected > 0.5)


SEEN = """
events: {a: &r {failure_rate: 1e-3, mttr: 5}, b: *r}
rules:
  - {if: a or b, then: either}
  - {if: a and b, then: both}
  - {if: b, then: second}
  - {if: b, after: 30 min, then: hot}
goals: {hot: {}}
"""


@pytest.mark.parametrize(
    ("history", "left"),
    [
        ({"either": [5], "second": []}, 30),
        ({"either": [5], "second": [0.25]}, 15),
        ({"either": [5], "second": [0.25], "both": [0.1]}, 15),
    ],
)
def test_a_cause_dates_from_the_observation_that_settles_it(load, history, left):
    answer = faultwise.advise(load(SEEN), Situation(observed=history, history=history))
    assert answer.countdowns == {"hot": approx(left / 60)} and answer.goals["hot"].probability < 1


@pytest.mark.parametrize("times", [{"since": {"a": 1, "b": 1}}, {"history": {"a": [1], "b": [1]}}])
def test_a_repair_starts_a_delay_again(load, times):
    model = load("""
        events: {a: {failure_rate: 0.1, mttr: 0.1}, b: {failure_rate: 1e-3, mttr: 5}}
        rules: [{if: a and b, after: 30 min, then: dark}]
    """)
    repairs = faultwise.advise(model, Situation(failed=["a", "b"], **times)).goals["dark"].restore_first
    assert [(repair.event, repair.probability_after) for repair in repairs] == [
        ("a", approx(0.01 / 1.01 * math.exp(-5))),
        ("b", approx(0.005 / 1.005 * math.exp(-0.1))),
    ]


def test_a_switch_that_has_just_gone_back_counts_in_advice(load):
    waiting = "supplied(clinic), after: 30 min, then: warm}\n  - {if: not warm, then: cold"
    model = load(village("not supplied(clinic), then: clinic_off", waiting))
    assert faultwise.advise(model, Situation(closed=["CBN"], since={"CBN": 0.1})).goals["cold"].probability == 1


TWO_DELAYS = """
events: {a: &r {failure_rate: 1e-3, mttr: 1}, b: *r}
rules:
  - {if: %s, then: lost}
  - {if: lost, after: 1 h, then: flat}
  - {if: lost, after: 3 h, then: hot}
goals: {lost: {}, hot: {}}
"""


@pytest.mark.parametrize("cause", ["a", "a or b"])
def test_the_risk_counts_from_the_time_of_an_observation(load, cause):
    """The cause is 2.5 hours old. Only the other, if it is down by coincidence, can have outlasted 3."""
    model, by_coincidence = load(TWO_DELAYS % cause), 1e-3 * math.exp(-3)
    answer = faultwise.advise(model, Situation(observed=["flat"], history={"flat": [1.5]}))
    assert answer.goals["hot"].probability <= 2 * by_coincidence
    assert answer.countdowns == {"hot": approx(0.5)}
    assert any("count from the time of the observation" in note for note in answer.notes)
    assert faultwise.analyze(model, Situation(observed=["flat"], history={"flat": [2]})).goals["hot"].probability == 1


@pytest.mark.parametrize("seen_for", [0, 1.5])
def test_a_cause_is_older_than_the_observation_by_the_delay(load, seen_for):
    answer = faultwise.advise(load(TWO_DELAYS % "a"), Situation(observed=["flat"], history={"flat": [seen_for]}))
    assert answer.countdowns == {"hot": approx(3 - 1 - seen_for)}


@pytest.mark.parametrize("working", [[], ["a"]])
def test_a_handover_explains_what_is_observed(load, working):
    model = load(TWO_DELAYS.replace("goals: {", "  - {if: a and b, then: both}\ngoals: {both: {}, ") % "a or b")
    history = {"a": [70 / 60, 20 / 60], "b": [0.5]}
    answer = faultwise.advise(model, Situation(failed=["b"], working=working, observed=["flat"], history=history))
    assert answer.goals["both"].probability == approx(0 if working else 1 / 1001)
    assert answer.countdowns == {"hot": approx(110 / 60)}


def test_a_chain_of_delays_still_shows_its_hidden_cause(load):
    model = load("""
        events: {a: &r {failure_rate: 1e-3, mttr: 1}, b: *r}
        rules: [{if: a or b, after: 1 h, then: flat}, {if: flat, after: 30 min, then: hot}]
    """)
    # b is too young to explain it, so a is down, and b's repair does not help.
    answer = faultwise.advise(model, Situation(failed=["b"], observed=["hot"], history={"b": [0.1]}))
    assert answer.goals["hot"].restore_first[0].probability_after == 1 and not answer.countdowns


def test_an_observed_group_with_a_young_failure_lasts(load):
    model = load("""
        events: {g: {failure_rate: 1e-3, mttr: 2, units: 2}, c: {probability: 0.1}}
        rules: [{if: g, then: dry}, {if: dry and c, after: 1 h, then: hot}]
    """)
    situation = Situation(failed=["g.unit1"], observed=["dry"])
    assert faultwise.permit(model, "c", situation).goals["hot"].probability_if_out == 1
    goal = faultwise.advise(model, situation).goals["hot"]
    assert goal.probability_if_lasting == approx(0.1)
    outages = faultwise.contingencies(model, situation, depth=1).goals["hot"].outages
    assert {outage.events: outage.probability for outage in outages}["c",] == 1


def test_what_has_happened_does_not_end_by_a_unit_growing_older(load):
    model = load("""
        events:
          g: {failure_rate: 0.02, mttr: 3, units: 3, need: 2, voter: 0.01}
          c: {probability: 0.1}
        rules: [{if: g, after: 30 min, then: flat}, {if: flat, after: 1 h, then: hot}, {if: c, then: other}]
    """)
    answer = faultwise.permit(model, "c", Situation(failed=["g.unit2"], observed=["hot"], since={"g.unit2": 0.1}))
    assert answer.goals["hot"].probability_if_out == 1


@pytest.mark.parametrize("cause", ["g", "g or h"])
def test_losses_agree_with_permits_where_both_ages_of_a_group_were_observed(load, cause):
    model = load(f"""
        events:
          g: {{failure_rate: 1e-3, mttr: 2, units: 2}}
          h: {{failure_rate: 1e-3, mttr: 2}}
          c: {{probability: 0.1}}
        rules: [{{if: {cause}, then: dry}}, {{if: dry, after: 1 h, then: hot}}, {{if: hot and c, then: fire}}]
    """)
    situation = Situation(failed=["g.unit1"], observed=["dry", "not hot"])
    assert faultwise.permit(model, "c", situation).goals["fire"].probability_if_out == 1
    goal = faultwise.advise(model, situation).goals["fire"]
    assert goal.probability_if_lasting == approx(0.1)
    assert [(item.event, item.probability_if_lost) for item in goal.protect] == [("c", 1)]
    worst = faultwise.contingencies(model, situation, depth=1).goals["fire"].outages[0]
    assert (worst.events, worst.probability) == (("c",), 1)
