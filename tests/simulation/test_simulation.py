import math
import tracemalloc

import numpy as np
import pytest
from scipy import integrate, stats

import faultwise
from faultwise import Situation
from oracle import RandomPlant, approx


def one(figures):
    return f"events: {{x: {{{figures}}}}}\ngoals: [x]\n"


def down(goal):
    return 1 - goal.mean_availability


def near(value, goal):
    return approx(value, abs=4.5 * goal.standard_error + 1e-12)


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
    goal = faultwise.simulate(load(one(figures)), hours=100, runs=60_000).goals["x"]
    assert down(goal) == near(expected, goal)


def test_the_whole_distribution_of_an_unrepaired_element(load):
    goal = faultwise.simulate(load(one("failure_rate: 0.01")), hours=100, runs=100_000, required=0.4).goals["x"]
    assert goal.shortfall_probability == approx(1 - math.exp(-0.4), abs=0.007)
    assert goal.quantiles["0.25"] == approx(-math.log(0.75), abs=0.01)
    assert goal.quantiles["0.9"] == 1
    assert goal.mean_longest_outage_hours == approx(100 * down(goal))
    assert sum(bar.count for bar in goal.histogram) == 100_000
    for bar in goal.histogram[:-1]:
        assert bar.count == approx(1e5 * (math.exp(-bar.lower) - math.exp(-bar.upper)), abs=300)


@pytest.mark.parametrize(
    ("law", "median"),
    [("fixed", 10), ("exponential", 10 * math.log(2)), ("lognormal", 10 * math.exp(-((math.log(3) / 1.645) ** 2) / 2))],
)
def test_a_failed_element_starts_under_repair_which_measures_lengthen(load, law, median):
    model = load(one(f"failure_rate: 0, mttr: 10, repair_law: {law}") + "safety: {permit: {adds: 2 h}}")
    goal = faultwise.simulate(model, Situation(failed=["x"]), hours=1000, runs=50_000, measures=["permit"]).goals["x"]
    assert (goal.mean_outages, down(goal)) == (1, near(0.012, goal))
    assert 1000 * (1 - goal.quantiles["0.5"]) == approx(median + 2, rel=0.03)


@pytest.mark.parametrize("seed", range(25))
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
    assert down(goal) == approx(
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
        assert down(goal) == approx(plant.probability(name, observed=observed), abs=0.016)


@pytest.mark.parametrize(("rate", "most"), [(1e-2, 0.985), (2e-5, 1)])
def test_intervals_cover_the_truth_at_their_stated_rate(load, rate, most):
    """400 trials: a true 95% falls below 91.5% about once in a thousand. With few outages, cover may be higher."""
    model, x = load(one(f"failure_rate: {rate}")), 100 * rate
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
        assert 0.915 <= np.mean([getattr(g, name).lower <= truth <= getattr(g, name).upper for g in goals]) <= most, (
            name
        )
    quartile = min(1, -math.log(0.75) / x)
    assert (
        np.mean([g.quantile_intervals["0.25"].lower <= quartile <= g.quantile_intervals["0.25"].upper for g in goals])
        >= 0.915
    )


def test_no_outage_is_an_upper_bound_not_zero_risk(load):
    goal = faultwise.simulate(load(one("failure_rate: 1e-15, mttr: 1")), runs=1000, required=0.99).goals["x"]
    assert goal.shortfall_probability is None
    assert goal.shortfall_interval.upper == approx(1 - goal.availability_interval.lower) == approx(1 - 0.025**0.001)
    assert "upper bound" in goal.notes[0]


def test_precision_stops_when_it_is_reached_or_says_it_was_not():
    model = faultwise.load("bridge")
    result = faultwise.simulate(model, relative_precision=0.01)
    goal = result.goals["outage"]
    assert 0.008 < (goal.availability_interval.upper - goal.availability_interval.lower) / 2 / down(goal) <= 0.01
    assert faultwise.simulate(model, relative_precision=0.01, workers=1) == result
    assert "not reached" in faultwise.simulate(model, precision=1e-12, runs=1000).notes[0]


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_workers_and_clusters_change_nothing():
    distributed = pytest.importorskip("distributed")
    model, options = faultwise.load("bridge"), {"runs": 90_001, "seed": 5, "situation": Situation(observed=["outage"])}
    alone = faultwise.simulate(model, workers=1, **options)
    assert (
        faultwise.simulate(model, workers=3, **options) == alone != faultwise.simulate(model, **options | {"seed": 6})
    )
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        assert faultwise.simulate(model, scheduler=cluster.scheduler_address, **options) == alone


def test_histories_are_not_kept(load):
    model = load(one("failure_rate: 1e-4, mttr: 5"))
    faultwise.simulate(model, runs=10)
    tracemalloc.start()
    faultwise.simulate(model, runs=3_000_000, workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3_000_000 * 8 / 2


def test_the_safest_acceptable_programme_is_recommended():
    """An independent simulation gives shortfall risks of 0.123, 0.181 with briefing and lockout, and 0.313 with all."""
    comparison = faultwise.simulate(faultwise.load("bridge"), runs=30_000, compare=True, acceptable=0.35).comparison
    risks = {programme.measures: programme.shortfall_probability for programme in comparison.programmes}
    assert [risks[()], risks["briefing", "lockout"], risks["briefing", "lockout", "rcd"]] == approx(
        [0.123, 0.181, 0.313], abs=0.012
    )
    assert (len(risks), comparison.recommended) == (8, ("briefing", "lockout", "rcd"))
    for acceptable, recommended in ((0.1, None), (0.133, ())):
        found = faultwise.simulate(faultwise.load("bridge"), runs=30_000, compare=True, acceptable=acceptable)
        assert found.comparison.recommended == recommended


def test_programmes_share_their_random_numbers_and_required_measures(load):
    model = load(one("failure_rate: 1e-3, mttr: 5") + "safety: {a: {required: true}, b: {risk_factor: 0.5, device: 0}}")
    safer, plain = faultwise.simulate(model, runs=500, required=0.995, compare=True).comparison.programmes
    assert (safer.measures, plain.measures, safer.mean_availability) == (("a", "b"), ("a",), plain.mean_availability)


def test_measures_are_exact_in_analyze():
    q, device = 0.01 / 1.01, 1e-4 / 1.0001
    goal = faultwise.analyze(faultwise.load("bridge"), measures=["briefing", "lockout", "rcd"]).goals["outage"]
    assert goal.availability == approx((1 - (2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5)) * (1 - device))


@pytest.mark.parametrize(
    ("outages", "length", "plausible"),
    [(9, 5, (True, True)), (30, 1.5, (True, False)), (9, 50, (False, True)), (0, 0, (False, False))],
)
def test_adequacy(load, write, outages, length, plausible):
    log = write("start,end\n" + "".join(f"{200 * i},{200 * i + length}\n" for i in range(outages)), "log.csv")
    found = faultwise.adequacy(load(one("failure_rate: 1e-3, mttr: 5")), log, hours=10_000, runs=20_000)
    assert (found.availability.plausible, found.outages.plausible) == plausible
    tail = min(stats.poisson.cdf(outages, 9.95), stats.poisson.sf(outages - 1, 9.95))
    assert found.outages.p_value == approx(2 * tail, abs=0.03)


def test_an_error_factor_and_a_shared_deviate_give_intervals(load):
    spread = (
        faultwise.analyze(load(one("probability: 1e-4, error_factor: 3")), uncertainty=40_000).goals["x"].uncertainty
    )
    median = 1e-4 * math.exp(-((math.log(3) / 1.6449) ** 2) / 2)
    assert (spread.lower, spread.median, spread.upper, spread.mean) == approx(
        (median / 3, median, 3 * median, 1e-4), rel=0.03
    )
    model = load(
        '<opsa-mef><define-gate name="x"><and><event name="a"/><event name="b"/></and></define-gate>'
        + "".join(f'<define-basic-event name="{name}"><parameter name="p"/></define-basic-event>' for name in "ab")
        + '<define-parameter name="p"><uniform-deviate><int value="0"/><int value="1"/></uniform-deviate>'
        "</define-parameter></opsa-mef>",
        "m.xml",
    )
    spread = faultwise.analyze(model, uncertainty=40_000).goals["x"].uncertainty
    assert (spread.mean, spread.upper) == approx((1 / 3, 0.95**2), rel=0.02)


def test_the_commands_speak_to_people(cli, write):
    assert "Worst period in 100" in cli("simulate", "bridge", "--runs", "5000", "--compare", "--precision", "50%").out
    assert "90% of 500 samples" in cli("analyze", "hospital", "--uncertainty", "500").out
    assert (
        "is plausible"
        in cli("adequacy", "bridge", "--log", write("start,end\n5,9", "log.csv"), "--hours", "2 years").out
    )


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
    path = write(one("failure_rate: 1e-3") + f"safety: {{{', '.join(f'm{i}: {{}}' for i in range(9))}}}")
    run = cli("simulate", path, *arguments.split())
    assert run.status == 2
    assert cause in run.err
