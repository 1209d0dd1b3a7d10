"""Cold spares in the exact analyses and in plans, against closed forms."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

import faultwise
from faultwise import Situation

MISSION = "mission_time: 1000 h\n"


@pytest.fixture
def goal(write):
    def goal(figures, situation=None, **options):
        text = f"{MISSION}events: {{pumps: {{{figures}, standby: cold}}}}\nrules: [{{if: pumps, then: dry}}]"
        return faultwise.analyze(faultwise.load(write(text)), situation, **options).goals["dry"]

    return goal


def poisson_tail(least, mean):
    return sum(math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in range(least, least + 80))


@pytest.mark.parametrize(("rate", "units", "need"), [(1e-3, 2, 1), (1e-3, 5, 3), (1e-9, 4, 1), (1e-3, 40, 2)])
def test_unrepaired_lives_add_up(goal, rate, units, need):
    result = goal(f"failure_rate: {rate}, units: {units}, need: {need}")
    assert result.probability == pytest.approx(poisson_tail(units - need + 1, need * rate * 1000), rel=1e-10, abs=0)


@pytest.mark.parametrize("law", ["exponential", "fixed", "lognormal"])
def test_the_long_run_is_erlangs_loss_formula(goal, law):
    result = goal(f"failure_rate: 1e-3, mttr: 100, units: 3, repair_law: {law}")
    terms = [0.1**k / math.factorial(k) for k in range(4)]
    assert result.probability == pytest.approx(terms[3] / sum(terms), rel=1e-11)
    assert result.mean_down_hours == pytest.approx(100 / 3, rel=1e-11)
    assert result.exact


def test_unlike_units_at_an_hour(goal):
    main, spare, back, spare_back = 1e-3, 5e-3, 1 / 50, 1 / 200
    rates = np.array([[0, main, 0, 0], [back, 0, 0, spare], [spare_back, 0, 0, main], [0, spare_back, back, 0]])
    expected = expm((rates - np.diag(rates.sum(axis=1))) * 300)[0, 3]
    units = "units: [{failure_rate: 1e-3, mttr: 50}, {failure_rate: 5e-3, mttr: 200}]"
    assert goal(units, time_hours=300).probability == pytest.approx(expected, rel=1e-10)


def test_fixed_repair_at_an_hour_is_labelled(goal):
    result = goal("failure_rate: 1e-3, mttr: 100, units: 2, repair_law: fixed", time_hours=50)
    assert not result.exact
    assert result.probability == pytest.approx(poisson_tail(2, 0.05), rel=1e-6)  # No repair has ended yet.


def test_switch_voter_and_common_cause(goal):
    alone = 0.02 * poisson_tail(1, 0.9) + 0.98 * poisson_tail(2, 0.9)
    expected = 1 - (1 - alone) * 0.99 * (1 - 0.1 * poisson_tail(1, 1.0))
    result = goal("failure_rate: 1e-3, units: 2, switch: 0.02, voter: 0.01, beta: 0.1")
    assert result.probability == pytest.approx(expected, rel=1e-11)


def test_stated_parts(goal):
    figures = "failure_rate: 1e-3, units: 3, switch: 0.02"
    assert goal(figures, Situation(failed="pumps.unit1")).probability == pytest.approx(0.02 + 0.98 * poisson_tail(2, 1))
    assert goal(figures, Situation(failed="pumps.switch")).probability == pytest.approx(poisson_tail(1, 1))
    assert goal(figures, Situation(working="pumps.unit3")).probability == pytest.approx(0.02 * poisson_tail(1, 1))


def test_the_planner_offers_a_cold_spare(write):
    text = MISSION + "events: {pump: {failure_rate: 1e-3}}\nrules: [{if: pump, then: dry}]\n"
    model = faultwise.load(write(text + "redundancy: {pump: {standby: cold}}"))
    plan = faultwise.plan(model, limit=0.1)  # Hot spares would take five more.
    assert plan.plan == {"pump": {"installed": 3}}
    built = faultwise.load(write(faultwise.planned_rule_base(model, plan), "built.yaml"))
    assert faultwise.analyze(built).goals["dry"].probability == pytest.approx(poisson_tail(3, 1))
    with pytest.raises(faultwise.ModelError, match="cold spares need"):
        faultwise.load(write(text + "redundancy: {pump: {standby: cold, kinds: {other: {probability: 0.1}}}}"))


@pytest.mark.parametrize("law", ["fixed", "exponential"])
def test_every_answer_says_when_a_cold_group_is_approximate(load, law):
    model = load(f"""
repair_law: {law}
events:
  pumps: {{units: [{{failure_rate: 2e-3, mttr: 50}}, {{failure_rate: 4e-3, mttr: 100}}], standby: cold}}
  tank: {{failure_rate: 2e-4, mttr: 4}}
rules: [{{if: pumps and tank, then: dry}}]
""")
    answers = [
        faultwise.analyze(model),
        faultwise.advise(model),
        faultwise.contingencies(model),
        faultwise.permit(model, "tank"),
        faultwise.schedule(model, [faultwise.Work(("tank",), 0, 1)]),
        faultwise.plan(model, limit=1e-4),
    ]
    for text in (answer.to_json() for answer in answers):
        assert ("cold spares of pumps are solved as if" in text) == (law == "fixed")
        assert "numerical integration" not in text
    assert answers[0].goals["dry"].exact == (law == "exponential")
