"""Forecasts against Markov chains and closed forms, and how often their intervals cover."""

import math
import xml.etree.ElementTree as ET

import pytest
from scipy import integrate, stats

import faultwise
from faultwise import Situation, charts
from markov import first_passage, repairs_in_turn

GRID = "events: {grid: {failure_rate: 1e-4, mttr: 4 h%s}}\n"
THREE = {"a": (1e-5, 10), "b": (2e-5, 200), "c": (3e-5, 2)}  # each with its failure rate and its MTTR


def events(figures):
    return "events:\n" + "".join(f"  {n}: {{mtbf: {1 / rate} h, mttr: {d}}}\n" for n, (rate, d) in figures.items())


@pytest.fixture
def dark(write):
    """Forecasts a rule base, and gives the result for its goal `dark`."""

    def dark(text, hours, situation=None, **options):
        options = {"precision": 0.02, "remedies": False, "goals": ["dark"]} | options
        return faultwise.forecast(faultwise.load(write(text)), situation, hours=hours, **options).goals["dark"]

    return dark


def assert_agrees(goal, expected):
    assert goal.precision_reached
    assert goal.chance == pytest.approx(expected, rel=0.04, abs=0)


@pytest.mark.parametrize(("crews", "failed", "hours"), [(None, "", 12), (None, "b", 8760), (1, "", 500), (1, "ba", 30)])
def test_rare_goals_against_a_markov_chain(dark, crews, failed, hours):
    text = events(THREE) + "rules: [{if: a and b and c, then: dark}]\n"
    if crews:
        text += f"crews: {crews}"
    goal = dark(text, hours, Situation(failed=list(failed), since=dict(zip(failed, (2, 1), strict=False))))
    assert_agrees(goal, first_passage(tuple(failed), repairs_in_turn(THREE, crews), lambda s: len(s) == 3, hours))


def test_an_event_outside_the_goal_keeps_the_crew_busy(dark):
    text = events(THREE) + "crews: 1\nrules: [{if: a and c, then: dark}, {if: b, then: other}]"
    expected = first_passage(("b",), repairs_in_turn(THREE, 1), lambda s: {"a", "c"} <= set(s), 100)
    assert_agrees(dark(text, 100, Situation(failed="b")), expected)


def test_a_cold_spare_and_a_negation(dark):
    figures = {"main": (1e-3, 20), "spare": (1e-3, 20), "a": (1e-4, 30)}
    text = events({"a": figures["a"]}) + "  p: {mtbf: 1000 h, mttr: 20, units: 2, standby: cold}\n"
    moves = repairs_in_turn(figures, waits=lambda name, down: name == "spare" and "main" not in down)
    expected = first_passage(("a",), moves, lambda s: s == ("main", "spare"), 15)
    assert_agrees(dark(text + "rules: [{if: p and not a, then: dark}]", 15, Situation(failed="a")), expected)


@pytest.mark.parametrize(
    ("law", "after", "lasts"),
    [
        ("", 80, math.exp(-20)),
        (", repair_law: fixed", 3, 1.0),
        (", repair_law: lognormal", 80, stats.lognorm(0.66791, scale=4 * math.exp(-(0.66791**2) / 2)).sf(80)),
    ],
)
def test_an_outage_must_outlast_the_delay(dark, law, after, lasts):
    rules = f"rules: [{{if: grid, after: {after - 1}, then: dry}}, {{if: dry, after: 1, then: dark}}]"
    assert_agrees(dark(GRID % law + rules, after + 10), 1e-4 * 10 * lasts)


CHAIN = events({"a": (1e-6, 4), "b": (1e-6, 4)})
CHAIN += "rules: [{if: %s, after: 2, then: flat}, {if: flat, after: 2, then: warm}, {if: warm, after: 1, then: dark}]"


@pytest.mark.parametrize(("seen", "since", "hours"), [("flat", 0, 3.5), ("warm", 0, 1.5), ("warm", 3, 1.5)])
def test_a_delay_that_is_seen_to_have_run_out_has_whatever_the_stated_times(write, seen, since, hours):
    """`b` must have been down before `a`, which now keeps the condition up past the last delay."""
    model = faultwise.load(write(CHAIN % "a or b"))
    now = Situation(failed="a", since={"a": since}, back={"a": 9}, observed=seen)
    result = faultwise.forecast(model, now, hours=hours, remedies=False)
    assert result.goals["dark"].chance == pytest.approx(1, abs=0.05)
    assert result.notes[0].startswith("The delays count from the time of the observation")
    assert faultwise.simulate(model, now, hours=hours, runs=100).goals["dark"].histories_with_outage == 100


def test_an_observation_is_held_against_a_whole_chain_of_delays(dark):
    stated = {"failed": "a", "since": {"a": 3}, "back": {"a": 9}}
    assert [dark(CHAIN % "a", hours, Situation(**stated, observed="not warm")).chance for hours in (1.9, 2.1)] == [0, 1]
    with pytest.raises(faultwise.InputError, match="impossible"):
        dark(CHAIN % "a", 1, Situation(**stated, observed="warm"))


def test_one_cause_hands_a_delay_over_to_another(dark):
    text = "repair_law: fixed\n" + events({"a": (1e-6, 4), "b": (1e-6, 4)})
    # The second must start between 3.9 and 4 hours after the first, which has 12.1 hours to come.
    goal = dark(text + "rules: [{if: a or b, after: 7.9, then: dark}]", 20, precision=0.05)
    assert goal.chance == pytest.approx(2 * 1e-6 * 12.1 * 1e-6 * 0.1, rel=0.1, abs=0)


def test_a_way_to_the_goal_that_few_histories_can_take_is_not_missed(dark):
    rules = "rules: [{if: a, after: 11.99, then: dark}, {if: b, then: dark}]"
    goal = dark(events({"a": (1e-4, 4), "b": (3e-9, 1)}) + rules, 12, precision=0.1)
    assert goal.chance == pytest.approx(1e-4 * 0.01 * math.exp(-11.99 / 4) + 12 * 3e-9, rel=0.15)


@pytest.mark.parametrize("shape", [0.4, 3])
def test_ageing(dark, shape):
    text = f"events: {{a: {{weibull: {{scale: 1e5, shape: {shape}}}, units: 2}}}}\nrules: [{{if: a, then: dark}}]"
    assert_agrees(dark(text, 100), math.expm1(-(1e-3**shape)) ** 2)


def test_a_tested_event_stays_failed_until_its_test(dark):
    text = events({"a": (1e-5, 1e-3)}) + "  b: {failure_rate: 1e-5, test_interval: 100, first_test: 30}\n"
    expected = 1e-10 * integrate.quad(lambda t: t if t < 30 else t - 30, 0, 80, points=[30])[0]
    text += "rules: [{if: a and b, then: dark}]"
    assert_agrees(dark(text, 80, Situation(working="b")), expected)
    # Otherwise it may be there already, with its mean probability, until the test at hour 30.
    assert_agrees(dark(text, 80), expected + 1e-5 * 30 * 1e-5 * 100 / 2)


def test_each_demand_is_a_new_draw(dark):
    text = events({"grid": (0.01, 1)}) + "  s: {probability: 1e-5, on_demand: grid, units: 2}\n"
    assert_agrees(dark(text + "rules: [{if: s, then: dark}]", 1000), 1000 / 101 * 1e-10)


def test_an_observation_needs_a_cause(dark):
    text = events(THREE) + "rules: [{if: a or b, then: alarm}, {if: a and c, then: dark}]"
    a, b = (rate * d / (1 + rate * d) for rate, d in (THREE["a"], THREE["b"]))
    given = [first_passage(s, repairs_in_turn(THREE), lambda s: {"a", "c"} <= set(s), 12) for s in (("a",), ())]
    share = a / (a + b - a * b)
    assert_agrees(dark(text, 12, Situation(observed="alarm")), share * given[0] + (1 - share) * given[1])
    assert_agrees(dark(text, 12, Situation(observed="not dark")), given[1])
    assert dark(text, 12, Situation(observed="dark")).interval == faultwise.Interval(1, 1)


@pytest.mark.parametrize(
    ("law", "hours", "stated", "expected"),
    [
        ("", 5, {}, 0),
        (", repair_law: fixed", 1000, {}, 0),
        ("", 5.5, {"failed": "grid", "back": {"grid": 1}}, 0),
        ("", 1, {"failed": "grid", "since": {"grid": 4 + 2 / 3}, "back": {"grid": 1 / 3}}, 0),
        ("", 1, {"failed": "grid", "since": {"grid": 5}}, 1),
        ("", 2, {"failed": "grid", "since": {"grid": 4}, "back": {"grid": 1.5}}, 1),
    ],
)
def test_what_logic_settles_is_exact(dark, law, hours, stated, expected):
    goal = dark(GRID % law + "rules: [{if: grid, after: 5, then: dark}]", hours, Situation(**stated))
    assert (goal.chance, goal.method, goal.interval) == (expected, "exact", faultwise.Interval(expected, expected))


def test_fixed_chances_alone_are_exact(dark):
    text = "events: {a: {probability: 1e-9, units: 2}, b: {probability: 0.5}}\nrules: [{if: a and b, then: dark}]"
    goal = dark(text, 1, Situation(failed="b"))
    assert (goal.chance, goal.method) == (pytest.approx(1e-18, rel=1e-12, abs=0), "exact")


def test_a_grid_with_a_switch_moved(dark):
    text = """
    grid:
      sources: [west, east]
      sections:
        W: {from: west, to: bus, failure_rate: 1e-6, mttr: 4}
        E: {from: east, to: bus, failure_rate: 3e-6, mttr: 8}
      switches:
        QW: {section: W, at: west, kind: breaker}
        DW: {section: W, at: bus, kind: disconnector}
        QE: {section: E, at: east, kind: breaker}
        DE: {section: E, at: bus, kind: disconnector, open: true}
    rules: [{if: not supplied(bus), after: 8, then: dark}]
    """
    assert_agrees(dark(text, 18), 1e-6 * 10 * math.exp(-2))
    assert_agrees(dark(text, 18, Situation(open="DW", closed="DE")), 3e-6 * 10 * math.exp(-1))
    assert [dark(text, 2, Situation(open="DW", since={"DW": hours})).chance for hours in (5, 7)] == [0, 1]


def test_a_delay_counts_from_a_cause_that_has_ended(dark):
    text = events(THREE) + "rules: [{if: a or b, after: 5, then: dark}]"
    assert_agrees(dark(text, 1.5, Situation(failed="a", history={"a": [2], "b": [1, 4]})), math.exp(-1 / 10))
    assert dark(text, 1.5, Situation(failed="a", history={"a": [2], "b": [3, 4]})).chance == 0


def test_a_fixed_repair_ends_on_time(dark):
    text = GRID % ", repair_law: fixed" + "rules: [{if: not grid, then: dark}]"
    assert [dark(text, hours, Situation(failed="grid")).chance for hours in (3.9, 4.1)] == [0, pytest.approx(1, 0.01)]


def test_a_delay_on_an_absence_counts_from_when_it_is_known(dark):
    text = GRID % "" + "rules: [{if: not grid, after: 5, then: dark}]"
    assert dark(text, 1).chance == 1
    assert dark(text, 1, Situation(working="grid", since={"grid": 3})).chance == 0


@pytest.mark.parametrize(("scale", "hours"), [(1, 24), pytest.param(2000, 100, marks=pytest.mark.sweep)])
def test_intervals_cover_at_their_stated_rate(write, scale, hours):
    figures = {name: (rate * scale, mttr) for name, (rate, mttr) in THREE.items()}
    model = faultwise.load(write(events(figures) + "rules: [{if: a and b and c, then: dark}]"))
    expected = [first_passage((), repairs_in_turn(figures), lambda s: len(s) == 3, t) for t in (hours / 2, hours)]
    goals = [faultwise.forecast(model, hours=hours, precision=0.1, seed=seed).goals["dark"] for seed in range(100)]
    for hour, chance in zip((hours / 2, hours), expected, strict=True):
        intervals = [point.interval for goal in goals for point in goal.curve if point.hours == hour]
        # At a true 95%, this fails once in 250.
        assert sum(interval.lower <= chance <= interval.upper for interval in intervals) >= 89
    # Nor are they idly wide.
    widths = [(goal.interval.upper - goal.interval.lower) / 3.92 for goal in goals]
    assert stats.tmean(widths) < 1.4 * stats.tstd([goal.chance for goal in goals])


def test_the_best_repair_comes_first(dark):
    text = events(THREE) + "rules: [{if: a and b and c, then: dark}]"
    goal = dark(text, 12, Situation(failed=["a", "b"], back={"a": 4}), remedies=True)
    assert [(remedy.event, remedy.back_hours, remedy.lowers) for remedy in goal.remedies] == [
        ("b", 0, True),
        ("a", 0, True),
        ("a", 2, True),
    ]
    expected = first_passage(("b",), repairs_in_turn(THREE), lambda s: len(s) == 3, 12)
    assert goal.remedies[1].chance == pytest.approx(expected, rel=0.15)


def test_a_time_limit_is_said(dark):
    goal = dark(events(THREE) + "rules: [{if: a and b and c, then: dark}]", 12, precision=1e-5, seconds=0.3)
    assert not goal.precision_reached
    assert "time limit" in goal.notes[0]


def test_the_command_and_the_chart(cli):
    assert "Regional blackout" in cli("forecast", "data-centre", "--hours", "12", "--scenario", "blackout").out
    for flags in (("--hours", "0"), ("--hours", "1", "--precision", "0"), ("--hours", "1", "--back", "blackout=1")):
        assert cli("forecast", "data-centre", *flags).status == 2
    goal = faultwise.forecast(faultwise.load("data-centre"), hours=12).goals["overheated"]
    assert [point.chance for point in goal.curve] == sorted(point.chance for point in goal.curve)
    assert ET.fromstring(charts.forecast(goal)).find("{*}polygon") is not None


@pytest.mark.parametrize(("history", "hours_left"), [({}, 2.0), ({"flat": [1.5]}, 0.5)])
@pytest.mark.parametrize("rule", ["b, after: 3 h", "flat, after: 2 h", "b and flat, after: 2 h"])
def test_a_cause_that_is_observed_through_a_delay_has_outlasted_it(load, history, hours_left, rule):
    """The repair is exponential, so the fault lasts the hours that are left with exp(-hours)."""
    model = load(
        "events: {b: {failure_rate: 1e-6, mttr: 1}}\n"
        f"rules: [{{if: b, after: 1 h, then: flat}}, {{if: {rule}, then: hot}}]\ngoals: [hot]"
    )
    situation = faultwise.Situation(observed=["flat"], history=history)
    result = faultwise.forecast(model, situation, hours=hours_left + 0.1, precision=0.02)
    assert result.goals["hot"].chance == pytest.approx(math.exp(-hours_left), rel=0.05)
    assert result.notes[0].startswith("The delays count from the time of the observation")
