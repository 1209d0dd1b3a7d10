"""What could flatter a result, or change it unseen, is said."""

import pytest

import faultwise
from faultwise import Situation
from oracle import approx

TESTED = "{failure_rate: 1e-5, test_interval: 1000 h%s}"


def lost(model, situation=None):
    return faultwise.analyze(model, situation).goals["lost"]


@pytest.mark.parametrize(
    ("extra", "condition", "is_said"),
    [
        ("", "a and b", True),
        ("", "a or b", False),
        (", units: 2", "a", True),
        (", units: 2, need: 2", "a", False),
        (", first_test: 100 h", "a and b", False),
    ],
)
def test_independent_test_times(load, extra, condition, is_said):
    model = load(f"events: {{a: {TESTED % extra}, b: {TESTED % extra}}}\nrules: [{{if: {condition}, then: lost}}]")
    for goal in (lost(model), faultwise.advise(model).goals["lost"]):
        assert ("tested at independent times" in " ".join(goal.notes)) == is_said


@pytest.mark.parametrize("model", ["beta: 0.1", "mgl: [0.1, 0.3]"])
@pytest.mark.parametrize("failed", [["a"], ["a", "b"]])
@pytest.mark.parametrize("observed", [[], ["alarm"]])
def test_the_risk_if_the_cause_is_unknown_is_that_of_an_observation(load, model, failed, observed):
    model = load(f"""
        events: {{a: {{probability: 0.01}}, b: {{probability: 0.01}}, c: {{probability: 0.01}},
                 d: {{probability: 0.2}}}}
        common_causes: {{all: {{members: [a, b, c], {model}}}}}
        rules: [{{if: a and b and c, then: lost}}, {{if: c or d, then: alarm}}]
    """)
    expected = lost(model, Situation(observed=failed + observed)).probability
    situation = Situation(failed=failed, observed=observed)
    for goal in (lost(model, situation), faultwise.advise(model, situation).goals["lost"]):
        assert goal.probability_if_cause_unknown == approx(expected)
        assert "failed by itself" in goal.notes[0]
    assert "If the cause is unknown" in faultwise.permit(model, "d", situation).notes[0]


def test_a_unit_of_a_group_with_a_beta_factor(load):
    model = load("events: {g: {probability: 0.01, units: 2, beta: 0.1}}\nrules: [{if: g, then: lost}]")
    down = 0.001 + 0.999 * 0.009
    goal = lost(model, Situation(failed="g.unit1"))
    assert goal.probability == approx(down)
    assert goal.probability_if_cause_unknown == approx((0.001 + 0.999 * 0.009**2) / down)
    assert lost(model).probability_if_cause_unknown is None


@pytest.mark.parametrize(
    ("condition", "hours"), [("line or relay", None), ("voted", None), ("line and relay", 2), ("line or storm", 2)]
)
def test_mean_times_need_every_outage_to_have_a_duration(load, condition, hours):
    goal = lost(
        load(f"""
            events:
              line: {{failure_rate: 0.01 /year, mttr: 2 h}}
              voted: {{failure_rate: 0.01 /year, mttr: 2 h, units: 3, need: 2, voter: 0.001}}
              relay: {{probability: 0.001}}
              storm: {{state: false}}
            rules: [{{if: {condition}, then: lost}}]
        """)
    )
    assert goal.mean_down_hours == (None if hours is None else approx(hours))
    assert (goal.mean_up_hours is None) == (hours is None)
    assert goal.frequency_per_year > 0


@pytest.mark.parametrize(
    ("figures", "is_said"),
    [
        ("failure_rate: 0.065", True),
        ("failure_rate: 0.065 /h", True),
        ("mtbf: 25", True),
        ("failure_rate: 0.065, units: 2", True),
        ("failure_rate: 1e-5, units: 2, voter: {failure_rate: 0.02}", True),
        ("failure_rate: 500 /year", False),
        ("mtbf: 25 h", False),
        ("failure_rate: 1e-3", False),
    ],
)
def test_a_rate_that_looks_yearly(load, figures, is_said):
    assert bool(load(f"events: {{a: {{{figures}, mttr: 1}}}}\ngoals: [a]").warnings) == is_said


@pytest.mark.parametrize(
    "command",
    ["analyze", "advise", "contingencies", "permit --out a", "why --name lost", "simulate --runs 9", "redundancy plan"],
)
def test_every_command_passes_warnings_on(cli, write, command):
    path = write(
        "events: {a: {failure_rate: 0.065, mttr: 1}}\nrules: [{if: a, then: lost}]\ngoals: {lost: {limit: 0.01}}"
    )
    run = cli(*command.split(), path, "--json")
    assert "569.4 times a year" in run.err
    assert [(warning["line"], warning["severity"]) for warning in run.json["warnings"]] == [(2, "warning")]
