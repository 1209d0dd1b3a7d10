"""The simulator under delays, demands, cold spares and crews, against closed forms and against the forecast."""

import math
import pickle
import random

import numpy as np
import pytest

import faultwise
from faultwise import Situation
from faultwise._loaded_model.model import core_of
from faultwise._simulation.experiment import Experiment
from oracle import seeds

GRID = "events:\n  grid: {mtbf: 100 h, mttr: 10 h}\n"


@pytest.fixture
def dark(write):
    """Simulates a rule base, and gives the result for its goal `dark`."""

    def dark(text, situation=None, hours=1e5, runs=100):
        model = faultwise.load(write(text))
        return faultwise.simulate(model, situation, goals=["dark"], hours=hours, runs=runs).goals["dark"]

    return dark


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (GRID + "rules: [{if: grid, after: 3, then: a}, {if: a, after: 4, then: dark}]", math.exp(-0.7) / 11),
        ("repair_law: fixed\n" + GRID + "rules: [{if: grid, after: 10, then: dark}]", 0),
        (GRID + "  s: {probability: 0.3, on_demand: grid}\nrules: [{if: s, then: dark}]", 0.3 / 11),
        (
            "events: {p: {mtbf: 20 h, mttr: 10, units: 3, need: 2, standby: cold}}\nrules: [{if: p, then: dark}]",
            (1 / 2 + 1 / 12) / (2 + 1 / 2 + 1 / 12),
        ),
        (  # The machine-repair queue, which a hazard does not join.
            "crews: 1\nevents: {p: {mtbf: 20 h, mttr: 10, units: 3}, h: {mtbf: 9 h, mttr: 9, hazard: true}}\n"
            "rules: [{if: p and h, then: dark}]",
            0.75 / (1 + 1.5 + 1.5 + 0.75) / 2,
        ),
        (
            GRID + "  a: &a {probability: 0.2, on_demand: grid}\n  b: *a\n"
            "common_causes: {c: {members: [a, b], beta: 0.5}}\nrules: [{if: a and b, then: dark}]",
            (0.1 + 0.9 * 0.01) / 11,
        ),
    ],
)
def test_the_long_run(dark, text, expected):
    goal = dark(text)
    assert 1 - goal.mean_availability == pytest.approx(expected, abs=4 * goal.standard_error + 2e-4 * expected)


def test_stated_times(dark):
    text = "events: {grid: {failure_rate: 1e-12, mttr: 1}}\n"
    text += "rules: [{if: grid, after: 3, then: a}, {if: a, after: 4, then: dark}]"
    goal = dark(text, Situation(failed="grid", since={"grid": 5}, back={"grid": 8}), hours=10)
    assert (goal.mean_outages, goal.worst_outage_hours) == (1, pytest.approx(6))


def test_a_correct_model_with_demands_is_adequate(write):
    model = faultwise.load(write(GRID + "  s: {probability: 0.01, on_demand: grid}\nrules: [{if: s, then: dark}]"))
    log = write("start,duration\n" + "".join(f"{9000 * n},10\n" for n in range(1, 10)), "log.csv")
    assert faultwise.adequacy(model, log, hours=1e5, runs=1000).plausible


def test_an_experiment_can_travel_to_a_worker():
    situation = Situation(observed="called")
    experiment = Experiment(core_of(faultwise.load("data-centre")), situation, ["called"], 5.0, 0, np.zeros((1, 2)))
    tallies = [copy.run(0, 50)[0] for copy in (experiment, pickle.loads(pickle.dumps(experiment)))]
    assert tallies[0].means.tolist() == tallies[1].means.tolist()
    assert tallies[0].with_outage == 50


def test_a_repair_that_takes_no_time_is_no_outage_while_the_crew_is_free(dark):
    events = "events: {a: {mtbf: 10 h, mttr: 0}, idle: {failure_rate: 0, mttr: 1}}\n"
    assert dark(events + "crews: 1\nrules: [{if: a, then: dark}]", hours=100).mean_outages == 0


def random_plant(draw):
    """A rule base with four events of random laws under three delayed rules, and a random situation for it."""
    laws = [
        "mtbf: 30 h, mttr: 4",
        "mtbf: 20 h, mttr: 3, repair_law: fixed",
        "mtbf: 20 h, mttr: 5, repair_law: lognormal",
        "mtbf: 12 h, mttr: 6, units: 3, need: 2, standby: cold, beta: 0.1",
        "mtbf: 30 h, test_interval: 8",
        "mtbf: 40 h, units: 2, beta: 0.3",
        "weibull: {scale: 30, shape: 2}",
        "probability: 0.3",
        "probability: 0.4, on_demand: a",
        "probability: 0.4, on_demand: x",
    ]
    chosen = [draw.choice(laws[:4]), draw.choice(laws[:9]), *draw.choices(laws, k=2)]
    text = "crews: 1\nevents:\n" if draw.randrange(2) else "events:\n"
    text += "".join(f"  {name}: {{{law}}}\n" for name, law in zip("abcd", chosen, strict=True)) + "rules:\n"
    for conclusion, names in (("x", "ab"), ("y", "xcd"), ("dark", "ycda")):
        first, second = names[0], draw.choice(["", "", "not "]) + draw.choice(names[1:])
        condition = f"{first} {draw.choice(['and', 'or'])} {second}"
        text += f"  - {{if: {condition}, after: {draw.choice([0, 1, 3.5])}, then: {conclusion}}}\n"
    failed = draw.sample("abcd", draw.randrange(3))
    since, back = ({name: draw.choice([0, 1.5, 4]) for name in failed if draw.random() < 0.5} for _ in range(2))
    working = [name for name in "abcd" if name not in failed and draw.random() < 0.15]
    history = {name: draw.sample([0.5, 1, 2, 3, 6], draw.randrange(1, 4)) for name in "abcd" if draw.random() < 0.2}
    return text, Situation(failed=failed, working=working, since=since, back=back, history=history)


@pytest.mark.parametrize("seed", seeds([*range(20), 269, 298], quick=8))
def test_the_forecast_and_the_simulator_agree(write, seed):
    text, situation = random_plant(random.Random(seed))
    model, runs = faultwise.load(write(text)), 20_000
    simulated = faultwise.simulate(model, situation, goals=["dark"], hours=12, runs=runs).goals["dark"]
    count = simulated.histories_with_outage
    goal = faultwise.forecast(model, situation, goals=["dark"], hours=12, precision=0.03, remedies=False).goals["dark"]
    if goal.method == "exact":
        assert count == goal.chance * runs
    else:
        simulation_error = math.sqrt((count + 1) * (runs - count + 1) / runs) / runs
        forecast_error = (goal.interval.upper - goal.interval.lower) / 4
        error = math.hypot(simulation_error, forecast_error)
        assert count / runs == pytest.approx(goal.chance, abs=3.5 * error)


def test_the_causes_of_an_observation_count_the_time_that_a_measure_adds(load):
    """Outages of 10 and 13 hours are past the delay for 7 and 10. So `a` is the cause in 7 histories of 17."""
    model = load("""
        repair_law: fixed
        events: {a: {mtbf: 100000 h, mttr: 1}, b: {mtbf: 100000 h, mttr: 4}}
        rules: [{if: a or b, after: 3 h, then: seen}, {if: a, then: a_is_down}]
        goals: [a_is_down]
        safety: {lockout: {adds: 9 h, risk_factor: 0.3}}
    """)
    result = faultwise.simulate(model, Situation(observed=["seen"]), measures=["lockout"], hours=0.01, runs=4000)
    assert result.goals["a_is_down"].mean_availability == pytest.approx(10 / 17, abs=0.03)
