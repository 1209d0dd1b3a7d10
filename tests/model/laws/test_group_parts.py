"""A group with a stated part, against the same plant with every unit an event of its own."""

import math

import pytest

import faultwise
from faultwise import Situation
from oracle import approx

RULES = "rules: [{if: sensor and other, then: lost}, {if: sensor or other, then: alarm}]\ngoals: [lost]\n"
GROUPED = "events: {sensor: {probability: 0.1, units: 3, need: 2, voter: 0.01, beta: %s}, other: {probability: 0.3}}\n"
APART = """events: {other: {probability: 0.3}, sensor.voter: {probability: 0.01},
  sensor.unit1: {probability: 0.1}, sensor.unit2: {probability: 0.1}, sensor.unit3: {probability: 0.1}}
common_causes: {all: {members: [sensor.unit1, sensor.unit2, sensor.unit3], beta: %s}}
"""
VOTE = "{if: 'sensor.voter or atleast(2, sensor.unit1, sensor.unit2, sensor.unit3)', then: sensor}, "
SITUATIONS = [
    Situation(failed="sensor.unit1"),
    Situation(failed=["sensor.unit1", "sensor.unit2"]),
    Situation(failed="sensor.unit1", working="sensor.unit2"),
    Situation(working="sensor.voter", observed="not sensor.unit2"),
    Situation(observed="sensor.unit1"),
    Situation(failed="sensor.unit1", observed="alarm"),
    Situation(observed=["not sensor"]),
]


@pytest.fixture(params=[0, 0.2])
def twins(request, load):
    apart = APART % request.param + RULES.replace("[", f"[{VOTE}", 1)
    return load(GROUPED % request.param + RULES), load(apart, "apart.yaml")


@pytest.mark.parametrize("situation", SITUATIONS)
def test_risks_and_permits(twins, situation):
    grouped, apart = (faultwise.analyze(model, situation, importance=True).goals["lost"] for model in twins)
    assert grouped.probability == approx(apart.probability)
    assert list(grouped.importance) == ["sensor", "other"]
    grouped, apart = (faultwise.permit(model, "sensor.unit3", situation).goals["lost"] for model in twins)
    assert grouped.probability_if_out == approx(apart.probability_if_out)


@pytest.mark.parametrize("observed", [[], ["alarm"]])
def test_the_group_is_what_gets_restored(twins, observed):
    grouped, apart = (
        faultwise.advise(m, Situation(failed="sensor.unit1", observed=observed)).goals["lost"] for m in twins
    )
    assert [repair.event for repair in grouped.restore_first] == ["sensor"]
    assert grouped.restore_first[0].probability_after == approx(apart.restore_first[0].probability_after)


def test_two_channels_down_have_consequences(twins):
    situation = Situation(failed=["sensor.unit1", "sensor.unit3"])
    assert [step.name for step in faultwise.advise(twins[0], situation).consequences] == ["alarm"]
    assert faultwise.analyze(twins[0], situation, cut_sets=3).goals["lost"].cut_sets.top[0].events == ("other",)


def test_a_history_starts_with_the_unit_down(load):
    model = load("events: {pumps: {failure_rate: 1e-3, units: 2}}\ngoals: [pumps]")
    goal = faultwise.simulate(model, Situation(failed="pumps.unit2"), hours=1000, runs=20_000).goals["pumps"]
    assert goal.mean_availability == approx(1 - math.exp(-1), abs=4 * goal.standard_error)


def test_an_event_of_the_same_name_goes_first(load):
    model = load("events: {g: {probability: 0.1, units: 2}, g.unit1: {probability: 0.5}}\ngoals: [g]")
    assert list(model.parts) == ["g.unit2"]
    assert faultwise.analyze(model, Situation(failed="g.unit1")).goals["g"].probability == approx(0.01)


@pytest.mark.parametrize(
    ("situation", "words"),
    [
        (Situation(failed="sensor.unit4"), "parts are sensor.unit1, sensor.unit2, sensor.unit3 and sensor.voter"),
        (Situation(failed="sensor.voter", working="sensor"), "contradicts"),
        (Situation(failed="sensor.unit1", working="sensor.unit1"), "both failed and working"),
    ],
)
def test_mistakes(twins, situation, words):
    with pytest.raises(faultwise.InputError, match=words):
        faultwise.analyze(twins[0], situation)
