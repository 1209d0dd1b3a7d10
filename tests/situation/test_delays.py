"""Delays in the exact analyses, against closed forms, quadrature and the simulator."""

import itertools
import math

import pytest
from pytest import approx
from scipy import integrate, stats

import faultwise
from faultwise import Situation, charts

BATTERY = """
events:
  grid: {failure_rate: 0.01, mttr: 4, error_factor: 3}
  generator: {failure_rate: 0.005, mttr: 20}
  battery: {probability: 0.05}
rules:
  - {if: grid and generator, then: no_supply}
  - {if: no_supply, after: 1 h, then: flat}
  - {if: no_supply and (flat or battery), then: dark}
"""
GRID, GENERATOR = 0.04 / 1.04, 0.1 / 1.1
SIGMA = math.log(3) / stats.norm.ppf(0.95)
LOGNORMAL = stats.lognorm(SIGMA, scale=4 * math.exp(-(SIGMA**2) / 2))


def dark(both, lasts):
    """The risk in `BATTERY`, from the chance that both supplies are down, and that this has lasted an hour."""
    return both * (lasts + 0.05 * (1 - lasts))


def one_delayed_event(load, figures, after=3, more=""):
    return load(f"{more}events: {{x: {figures}}}\nrules: [{{if: x, after: {after}, then: dark}}]")


def goal(model, situation=None, **options):
    return faultwise.analyze(model, situation, **options).goals["dark"]


@pytest.mark.parametrize(
    ("figures", "probability", "per_hour"),
    [
        ("{failure_rate: 0.01, mttr: 4}", GRID * math.exp(-0.75), 0.01 / 1.04 * math.exp(-0.75)),
        ("{failure_rate: 0.01, mttr: 4, repair_law: fixed}", GRID / 4, 0.01 / 1.04),
        ("{failure_rate: 0.01, mttr: 2, repair_law: fixed}", 0, 0),
        (
            "{failure_rate: 0.01, mttr: 4, repair_law: lognormal}",
            0.01 / 1.04 * integrate.quad(LOGNORMAL.sf, 3, math.inf)[0],
            0.01 / 1.04 * LOGNORMAL.sf(3),
        ),
        ("{failure_rate: 1e-4}", -math.expm1(-0.8757), 1e-4 * math.exp(-0.8757)),
        (
            "{failure_rate: 0.01, test_interval: 10}",
            integrate.quad(lambda u: -math.expm1(-0.01 * (u - 3)), 3, 10)[0] / 10,
            -math.expm1(-0.07) / 10,
        ),
        ("{failure_rate: 0.01, mttr: 4, units: 2}", GRID**2 * math.exp(-1.5), GRID**2 * math.exp(-1.5) / 2),
        (
            "{failure_rate: 0.01, mttr: 4, units: 2, standby: cold}",
            0.0008 / 1.0408 * math.exp(-1.5),
            0.0008 / 1.0408 * math.exp(-1.5) / 2,
        ),
        ("{probability: 0.2}", 0.2, None),
        ("{state: true}", 1, None),
    ],
)
def test_each_law_in_the_long_run(load, figures, probability, per_hour):
    result = goal(one_delayed_event(load, figures))
    assert result.exact
    assert result.probability == approx(probability, rel=1e-7)
    assert result.frequency_per_year == (per_hour and approx(per_hour * 8760, rel=1e-7))


def test_at_a_time(load):
    def at(figures, hour):
        return goal(one_delayed_event(load, figures), time_hours=hour)

    assert at("{failure_rate: 0.01, mttr: 4}", 2).probability == 0
    assert at("{failure_rate: 0.01, mttr: 4}", 5).probability == approx(GRID * -math.expm1(-0.52) * math.exp(-0.75))
    # Only a first failure between hours 1 and 2 is between 3 and 4 hours old at hour 5.
    assert at("{failure_rate: 0.01, mttr: 4, repair_law: fixed}", 5).probability == approx(
        math.exp(-0.01) - math.exp(-0.02), rel=1e-9
    )
    assert at("{failure_rate: 0.01, test_interval: 10, first_test: 4}", 19).probability == approx(-math.expm1(-0.02))
    result = at("{failure_rate: 1e-6, mttr: 4, repair_law: lognormal}", 9)
    assert not result.exact
    assert result.probability == approx(1e-6 * integrate.quad(LOGNORMAL.sf, 3, 9)[0], rel=1e-4)


def test_stated_ages_and_observations(load):
    model = load(BATTERY)
    assert goal(model).probability == approx(dark(GRID * GENERATOR, math.exp(-0.3)))
    for hours, expected in ((0.99, GENERATOR * 0.05), (1, dark(GENERATOR, math.exp(-0.05)))):
        assert goal(model, Situation(failed="grid", since={"grid": hours})).probability == approx(expected)
    assert goal(model, Situation(failed="grid")).frequency_per_year is None
    assert goal(model, Situation(working="grid")).probability == 0
    assert goal(model, Situation(observed="no_supply")).probability == approx(0.05)
    assert goal(model, Situation(observed="no_supply", since={"no_supply": 1})).probability == 1
    assert goal(model, Situation(observed=["no_supply", "not flat"])).probability == approx(0.05)


def test_a_failed_unit_has_its_own_age(load):
    model = one_delayed_event(load, "{failure_rate: 0.01, mttr: 4, units: 2}")
    assert goal(model, Situation(failed="x.unit1", since={"x.unit1": 2})).probability == 0
    assert goal(model, Situation(failed="x.unit1", since={"x.unit1": 3})).probability == approx(GRID * math.exp(-0.75))
    assert faultwise.permit(model, "x.unit1").goals["dark"].probability_if_out == approx(GRID * math.exp(-0.75))


def test_a_negated_event_must_have_been_absent_that_long(load):
    model = load("events: {x: {failure_rate: 0.01, mttr: 4}}\nrules: [{if: not x, after: 3, then: dark}]")
    assert goal(model).probability == approx(math.exp(-0.03) / 1.04)
    assert [goal(model, Situation(working="x", since={"x": hours})).probability for hours in (2, 3)] == [0, 1]
    assert faultwise.advise(model, Situation(working="x", since={"x": 2})).countdowns == {"dark": approx(1)}


@pytest.mark.parametrize(
    ("condition", "is_exact"),
    [
        ("a and b", True),
        ("a or b", False),
        ("a or chance", True),
        ("(a and chance) or (a and other)", True),
        ("(a and chance) or (b and other)", False),
        ("(a and chance) or (a and b)", True),
        ("wear or tear", True),
        ("a or wear", False),
        ("late or a", True),
        ("late or (a and b)", False),
        ("a and not b", False),
        ("a xor b", False),
        ("voted", False),
        ("atleast(2, a, b, wear)", False),
    ],
)
def test_only_a_handover_or_a_negation_is_approximate(load, condition, is_exact):
    result = goal(
        load(f"""
        events:
          a: &rated {{failure_rate: 0.01, mttr: 4}}
          b: *rated
          voted: {{failure_rate: 0.01, mttr: 4, units: 3, need: 2}}
          chance: {{probability: 0.1}}
          other: {{probability: 0.1}}
          wear: {{failure_rate: 1e-5}}
          tear: {{failure_rate: 1e-5}}
        rules:
          - {{if: a, after: 2, then: late}}
          - {{if: "{condition}", after: 1, then: dark}}
        """)
    )
    assert result.exact == is_exact
    assert any(note.startswith("Approximate") for note in result.notes) != is_exact
    assert is_exact or result.frequency_per_year is None


RING = """
events: {a: &r {failure_rate: 0.004, mttr: 5}, b: *r, c: *r, d: *r}
common_causes: {pair: {members: [a, b], beta: 0.2}}
network:
  sources: [s]
  links: [{from: s, to: p, via: a}, {from: s, to: q, via: b}, {between: [p, q], via: c}, {between: [q, r], via: d}]
rules: [{if: not supplied(r), after: 1, then: flat}, {if: flat, after: 1, then: dark}]
"""
MIXED = """
events:
  a: {failure_rate: 0.05, mttr: 6, repair_law: lognormal}
  b: {failure_rate: 0.05, mttr: 8, repair_law: fixed}
  c: {failure_rate: 0.05, mttr: 5}
rules:
  - {if: a and b, after: 1, then: early}
  - {if: early, after: 1.5, then: late}
  - {if: late or (early and c), then: dark}
"""


@pytest.mark.parametrize(("text", "is_exact"), [(BATTERY, True), (MIXED, True), (RING, False)])
def test_against_the_simulator(load, text, is_exact):
    model = load(text)
    result = goal(model)
    simulated = faultwise.simulate(model, hours=50_000, runs=300, seed=3, goals=["dark"]).goals["dark"]
    assert result.exact == is_exact
    spread = 4 * simulated.standard_error + (0 if is_exact else 0.02 * result.probability)
    assert result.probability == approx(1 - simulated.mean_availability, abs=spread)


def test_the_frequency_counts_each_way_in(load):
    """The goal ends with a repair, at 1/4 + 1/20 an hour whatever the ages."""
    result = goal(load(BATTERY))
    assert result.frequency_per_year == approx(result.probability * 0.3 * 8760)
    assert result.mean_down_hours == approx(1 / 0.3)


def test_actions_outlast_the_delays(load):
    model, situation = load(BATTERY), Situation(failed="generator")
    without_generator, without_grid = dark(GRID, math.exp(-0.25)), dark(GENERATOR, math.exp(-0.05))
    assert faultwise.permit(model, "generator").goals["dark"].probability_if_out == approx(without_generator)
    assert faultwise.permit(model, "grid", situation).goals["dark"].probability_if_out == 1
    protect = faultwise.advise(model).goals["dark"].protect
    expected = {"grid": without_grid, "generator": without_generator, "battery": GRID * GENERATOR}
    assert {item.event: item.probability_if_lost for item in protect} == approx(expected)
    outages = {outage.events: outage.probability for outage in faultwise.contingencies(model).goals["dark"].outages}
    pairs = {("grid", "generator"): 1, ("grid", "battery"): GENERATOR, ("generator", "battery"): GRID}
    assert outages == approx({(name,): risk for name, risk in expected.items()} | pairs)
    advice = faultwise.advise(model, situation).goals["dark"]
    assert (advice.probability, advice.probability_if_lasting) == approx((GRID * 0.05, without_generator))
    assert advice.restore_first[0].probability_after == approx(dark(GRID * GENERATOR, math.exp(-0.3)))
    assert advice.protect[0].probability_if_lost == 1


def test_an_action_comes_after_the_observation(load):
    model = load(BATTERY + "  - {if: grid, then: alarm}\ngoals: [dark]")
    seen = Situation(observed="alarm")  # The grid is down, and that lasts as a stated failure does.
    assert faultwise.permit(model, "generator", seen).goals["dark"].probability_if_out == 1
    protect = faultwise.advise(model, seen).goals["dark"].protect
    assert (protect[0].event, protect[0].probability_if_lost) == ("generator", 1)
    advice = faultwise.advise(model, Situation(observed="alarm", failed="generator")).goals["dark"]
    assert (advice.probability, advice.probability_if_lasting) == approx((0.05, 1))
    after = {repair.event: repair.probability_if_lasting for repair in advice.restore_first}
    assert after == approx({"generator": dark(GENERATOR, math.exp(-0.05)), "grid": dark(GRID, math.exp(-0.25))})


def test_no_result_names_a_helper(load):
    model, seen = load(BATTERY), Situation(observed="dark")
    whole = faultwise.analyze(model, importance=True, explain=True, cut_sets=9, path_sets=9, formula=True)
    assert list(whole.goals["dark"].importance) == ["grid", "generator", "battery"]
    assert whole.goals["dark"].importance["grid"].birnbaum == approx(dark(GENERATOR, math.exp(-0.3)))
    assert whole.goals["dark"].formula.polynomial is None
    results = [whole, faultwise.advise(model, seen), faultwise.contingencies(model, seen)]
    results.append(faultwise.plan(model, limit=1e-30, compare=True))
    texts = [*(result.to_json() for result in results), charts.fault_tree(model, "dark")]
    assert not any("outlasts" in text or "timer" in text for text in texts)
    assert "dark" in str(faultwise.render_report(model, "html"))


def test_uncertainty_follows_the_rate_into_the_delay(load):
    model = one_delayed_event(load, "{failure_rate: 1e-4, error_factor: 5}", after=8000)
    median = 1e-4 * math.exp(-((math.log(5) / stats.norm.ppf(0.95)) ** 2) / 2)
    assert goal(model, uncertainty=4000).uncertainty.upper == approx(-math.expm1(-760 * 5 * median), rel=0.1)


def test_a_plan_counts_the_shorter_outages_of_more_units(load):
    model = load(BATTERY + "redundancy: {grid: {uses: {cost: 3}}, generator: {uses: {cost: 2}}}")

    def risk(grids, generators):
        return dark(GRID**grids * GENERATOR**generators, math.exp(-grids / 4 - generators / 20))

    for limit in (1e-4, 8.5e-5, 3e-6, 1e-8):
        units = (counts for counts in itertools.product(range(1, 9), repeat=2) if risk(*counts) <= limit)
        best = min(units, key=lambda counts: (3 * counts[0] + 2 * counts[1], risk(*counts)))
        plan = faultwise.plan(model, limit=limit)
        assert plan.optimal
        assert (plan.uses["cost"], plan.after) == approx((3 * best[0] + 2 * best[1] - 5, risk(*best)))
    (weak,) = (item for item in faultwise.advise(model).advice if item.action.endswith("unit for grid."))
    assert f"to {faultwise.figure(risk(2, 1))}." in weak.text


def test_what_is_left_out_is_said(load):
    result = goal(load(f"crews: 1{BATTERY}"), Situation(failed="grid", back={"grid": 1}))
    assert any("`crews` is left out" in note for note in result.notes)
    assert any("until grid is back is not used" in note for note in result.notes)


def test_why_names_the_delay(load):
    model = one_delayed_event(load, "{failure_rate: 0.01, mttr: 4}")
    before, after = (faultwise.why(model, "dark", Situation(failed="x", since={"x": hours}))[0] for hours in (1, 3))
    assert not before.holds and "the delay of 3 hours has 2 hours to run" in before.text
    assert after.holds and "the delay of 3 hours" in after.text


@pytest.mark.parametrize(
    "figures",
    ["{probability: 0.1}", "{failure_rate: 1e-3, units: 2, standby: cold, voter: 0.1}"],
    ids=["plain", "voter"],
)
def test_what_has_only_a_probability_has_outlasted_the_delay_from_the_first_hour(load, figures):
    model = one_delayed_event(load, figures, after=3)
    assert goal(model, time_hours=1).probability == approx(0.1)
    assert faultwise.forecast(model, hours=1).goals["dark"].chance == approx(0.1, rel=0.1)
