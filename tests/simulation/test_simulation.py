"""The simulator against closed forms and the exact engine, with its intervals, its stopping and its input checks."""

import math
import tracemalloc

import numpy as np
import pytest
from scipy import integrate

import faultwise
from faultwise import Situation
from oracle import RandomPlant, approx, seeds


def single_event(figures):
    return f"events: {{x: {{{figures}}}}}\ngoals: [x]\n"


def unavailability(goal):
    return 1 - goal.mean_availability


def near(value, goal):
    """The value, to within 4.5 standard errors of the simulation."""
    return approx(value, abs=4.5 * goal.standard_error + 1e-12)


def coverage(intervals, truth):
    return np.mean([interval.lower <= truth <= interval.upper for interval in intervals])


TESTED_UP = (1 - math.exp(-0.25)) / 0.25


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ("failure_rate: 0.01, mttr: 25", 0.2 * (1 - (1 - math.exp(-5)) / 5)),
        ("failure_rate: 0.01", math.exp(-1)),
        ("failure_rate: 0.01, mttr: 100, repair_law: fixed", math.exp(-1)),
        ("weibull: {scale: 100, shape: 2}", 1 - math.sqrt(math.pi) / 2 * math.erf(1)),
        ("failure_rate: 0.01, test_interval: 25", 1 - TESTED_UP),
        # Until the first test, a failure may be there from before, with its mean probability.
        ("failure_rate: 0.01, test_interval: 25, first_test: 25", 1 - (TESTED_UP**2 + 3 * TESTED_UP) / 4),
        ("probability: 0.2, units: 3, need: 2, voter: 0.1", 1 - 0.896 * 0.9),
        ("probability: 0.5, units: 2, beta: 0.2", 1 - 0.9 * (1 - 0.16)),
    ],
)
def test_one_element_against_closed_forms(load, figures, expected):
    goal = faultwise.simulate(load(single_event(figures)), hours=100, runs=60_000).goals["x"]
    assert unavailability(goal) == near(expected, goal)


def test_the_whole_distribution_of_an_unrepaired_element(load):
    model = load(single_event("failure_rate: 0.01"))
    goal = faultwise.simulate(model, hours=100, runs=100_000, required=0.4).goals["x"]
    assert goal.shortfall_probability == approx(1 - math.exp(-0.4), abs=0.007)
    assert goal.quantiles["0.25"] == approx(-math.log(0.75), abs=0.01)
    assert goal.quantiles["0.9"] == 1
    assert goal.mean_longest_outage_hours == approx(100 * unavailability(goal))
    assert sum(bar.count for bar in goal.histogram) == 100_000
    for bar in goal.histogram[:-1]:
        assert bar.count == approx(1e5 * (math.exp(-bar.lower) - math.exp(-bar.upper)), abs=300)


@pytest.mark.parametrize(
    ("law", "median"),
    [("fixed", 10), ("exponential", 10 * math.log(2)), ("lognormal", 10 * math.exp(-((math.log(3) / 1.645) ** 2) / 2))],
)
def test_a_failed_element_starts_under_repair_which_measures_lengthen(load, law, median):
    model = load(single_event(f"failure_rate: 0, mttr: 10, repair_law: {law}") + "safety: {permit: {adds: 2 h}}")
    goal = faultwise.simulate(model, Situation(failed=["x"]), hours=1000, runs=50_000, measures=["permit"]).goals["x"]
    assert (goal.mean_outages, unavailability(goal)) == (1, near(0.012, goal))
    assert 1000 * (1 - goal.quantiles["0.5"]) == approx(median + 2, rel=0.03)


@pytest.mark.parametrize("seed", seeds(range(25), quick=6))
def test_random_rule_bases_against_the_exact_engine(load, seed):
    plant = RandomPlant(seed)
    kinds = [
        "probability: {}",
        "failure_rate: {}, mttr: 1",
        "failure_rate: {}, mttr: 2, units: 2, beta: 0.2",
        "failure_rate: {}",
    ]
    model = load(
        plant.text({event: plant.random.choice(kinds).format(q) for event, q in plant.events.items()}, [plant.goal])
    )
    goal = faultwise.simulate(model, hours=6, runs=40_000, seed=seed).goals[plant.goal]
    exact = [faultwise.analyze(model, time_hours=hour).goals[plant.goal] for hour in np.linspace(0, 6, 41)]
    assert unavailability(goal) == approx(
        integrate.simpson([e.probability for e in exact]) / 40, abs=4.5 * goal.standard_error + 1e-4
    )
    onsets = exact[0].probability + integrate.simpson([(e.frequency_per_year or 0) / 8760 for e in exact], dx=0.15)
    assert goal.mean_outages == approx(
        onsets, abs=1.2 * (goal.outages_interval.upper - goal.outages_interval.lower) + 1e-3
    )


@pytest.mark.parametrize("seed", range(40, 50))
def test_histories_start_from_an_observation(load, seed):
    plant = RandomPlant(seed)
    observed = [name for name in plant.conclusions if plant.probability(name)][:1]
    for name, goal in faultwise.simulate(load(plant.text()), Situation(observed=observed), runs=20_000).goals.items():
        assert unavailability(goal) == approx(plant.probability(name, observed=observed), abs=0.016)


@pytest.mark.parametrize(("rate", "most"), [pytest.param(1e-2, 0.985, marks=pytest.mark.sweep), (2e-5, 1)])
def test_intervals_cover_the_truth_at_their_stated_rate(load, rate, most):
    """400 trials: a true 95% falls below 91.5% about once in a thousand. With few outages, cover may be higher."""
    model = load(single_event(f"failure_rate: {rate}"))
    x = 100 * rate  # the expected number of failures
    truths = {
        "availability_interval": (1 - math.exp(-x)) / x,
        "shortfall_interval": 1 - math.exp(-x / 2),
        "outages_interval": 1 - math.exp(-x),
        "longest_outage_interval": 100 * (1 - (1 - math.exp(-x)) / x),
    }
    goals = [
        faultwise.simulate(model, hours=100, runs=2000, seed=seed, required=0.5, workers=1).goals["x"]
        for seed in range(400)
    ]
    for name, truth in truths.items():
        assert 0.915 <= coverage([getattr(goal, name) for goal in goals], truth) <= most, name
    quartile = min(1, -math.log(0.75) / x)
    assert coverage([goal.quantile_intervals["0.25"] for goal in goals], quartile) >= 0.915


def test_no_outage_is_an_upper_bound_not_zero_risk(load):
    goal = faultwise.simulate(load(single_event("failure_rate: 1e-15, mttr: 1")), runs=1000, required=0.99).goals["x"]
    assert goal.shortfall_probability is None
    assert goal.shortfall_interval.upper == approx(1 - goal.availability_interval.lower) == approx(1 - 0.025**0.001)
    assert "upper bound" in goal.notes[0]


def test_precision_stops_when_it_is_reached_or_says_it_was_not():
    model = faultwise.load("bridge")
    result = faultwise.simulate(model, relative_precision=0.01)
    goal = result.goals["outage"]
    half_width = (goal.availability_interval.upper - goal.availability_interval.lower) / 2
    assert 0.008 < half_width / unavailability(goal) <= 0.01
    assert faultwise.simulate(model, relative_precision=0.01, workers=1) == result
    assert "not reached" in faultwise.simulate(model, precision=1e-12, runs=1000).notes[0]


def test_the_seed_changes_the_result_and_the_workers_do_not():
    model = faultwise.load("bridge")
    options = {"runs": 90_001, "situation": Situation(observed=["outage"])}
    alone = faultwise.simulate(model, workers=1, seed=5, **options)
    assert faultwise.simulate(model, workers=3, seed=5, **options) == alone
    assert faultwise.simulate(model, seed=6, **options) != alone


def test_histories_are_not_kept(load):
    model = load(single_event("failure_rate: 1e-4, mttr: 5"))
    faultwise.simulate(model, runs=10)
    tracemalloc.start()
    faultwise.simulate(model, runs=3_000_000, workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3_000_000 * 8 / 2


def test_the_commands_speak_to_people(cli, write):
    assert "Worst period in 100" in cli("simulate", "bridge", "--runs", "5000", "--compare", "--precision", "50%").out
    assert "90% of 500 samples" in cli("analyze", "hospital", "--uncertainty", "500").out
    log = write("start,end\n5,9", "log.csv")
    assert "is plausible" in cli("adequacy", "bridge", "--log", log, "--hours", "2 years").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--runs 0", "number of runs"),
        ("--hours=-5", "-5 is negative"),
        ("--hours 0", "period"),
        ("--measure m99", "unknown safety measure m99"),
        ("--compare --required 0.9", "limit of 256"),
        ("--workers 0", "workers"),
    ],
)
def test_bad_input_names_its_cause(cli, write, arguments, cause):
    path = write(single_event("failure_rate: 1e-3") + f"safety: {{{', '.join(f'm{i}: {{}}' for i in range(9))}}}")
    run = cli("simulate", path, *arguments.split())
    assert run.status == 2
    assert cause in run.err
