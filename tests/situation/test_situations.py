"""How a situation is read, and at which moment an action is judged: cases that can be worked by hand."""

import math

import pytest
from pytest import approx

import faultwise
from faultwise import Situation, Work
from markov import long_run, repairs_in_turn

RATED = "{failure_rate: 2 /year, mttr: 4 h}"
DOWN = 8 / 8768
ON_BATTERY = f"""
events: {{mains: &r {RATED}, fuse: *r, path_b: *r}}
rules:
  - {{if: "%s", after: 10 min, then: flat}}
  - {{if: (%s) and not flat, then: on_battery}}
  - {{if: flat and path_b, then: dark}}
  - {{if: flat and not on_battery, then: alarm}}
goals: {{dark: {{limit: 1e-3}}, alarm: {{}}}}
"""
GAP = f"""
events: {{mains: &r {RATED}, battery: *r, diesel: *r}}
rules:
  - {{if: mains, after: 15 min, then: warmed_up}}
  - {{if: mains and battery and not warmed_up, then: dark}}
  - {{if: mains and warmed_up and diesel, then: dark}}
goals: {{dark: {{limit: 0.01}}}}
"""
START = f"""
events:
  mains: {RATED}
  starter: {{probability: 0.01, on_demand: mains}}
rules: [{{if: mains and starter, after: 30 min, then: dark}}]
"""


@pytest.fixture(params=["mains", "mains or fuse"])
def on_battery(request, load):
    return load(ON_BATTERY % (request.param, request.param))


def test_a_supply_seen_on_battery_has_its_countdown_running(on_battery):
    seen = Situation(observed="on_battery", since={"on_battery": 4 / 60})
    answer = faultwise.advise(on_battery, seen)
    assert {name: answer.countdowns[name] for name in ("flat", "alarm")} == approx({"flat": 0.1, "alarm": 0.1})
    assert (answer.goals["dark"].probability, answer.goals["dark"].probability_if_lasting) == approx((0, DOWN))
    assert answer.goals["dark"].protect[0] == faultwise.Protection("path_b", 1)
    assert not faultwise.permit(on_battery, "path_b", seen).goals["dark"].allowed
    curve = faultwise.forecast(on_battery, seen, hours=0.2, goals=["flat"], precision=0.01).goals["flat"]
    assert curve.chance == approx(math.exp(-0.1 / 4), rel=0.02)


@pytest.mark.parametrize("minutes", [10, 25, 5000])
def test_an_observation_that_a_delay_has_overtaken_leaves_its_cause(on_battery, minutes):
    seen = Situation(observed="on_battery", history={"on_battery": [minutes / 60]})
    answer = faultwise.advise(on_battery, seen)
    assert (answer.goals["alarm"].band, answer.goals["dark"].probability) == ("lost", approx(DOWN))
    assert any("taken to hold no more" in note for note in answer.notes)
    assert faultwise.simulate(on_battery, seen, hours=0.01, runs=20).goals["alarm"].histories_with_outage == 20


def test_a_countdown_with_no_known_cause_calls_for_the_search(load):
    answer = faultwise.advise(load(ON_BATTERY % ("mains or fuse", "mains or fuse")), Situation(observed="on_battery"))
    assert answer.advice[0].rule == "countdown-cause-unknown"


def test_a_loss_that_is_sure_whatever_the_cause_is_told(load):
    model = load(f"""
        events: {{a: &r {RATED}, b: *r}}
        rules: [{{if: a or b, then: alarm}}, {{if: a, after: 1, then: dark}}, {{if: b, after: 2, then: dark}}]
        goals: [dark]
    """)
    answer = faultwise.advise(model, Situation(observed="alarm"))
    assert (answer.goals["dark"].probability_if_lasting, answer.advice[0].rule) == (1, "loss-coming-time-unknown")


def test_members_of_a_common_cause_that_are_seen_down_count_down(load):
    model = load(f"""
        events: {{a: &r {RATED}, b: *r}}
        common_causes: {{both: {{members: [a, b], beta: 0.1}}}}
        rules: [{{if: a and b, after: 30 min, then: dark}}]
    """)
    seen = Situation(observed=["a", "b"], since={"a": 0.4, "b": 1 / 3})
    (countdown,) = faultwise.advise(model, seen).upcoming
    assert (countdown.hours, countdown.stopped_by) == (approx(1 / 6), ("a", "b"))
    assert (
        faultwise.analyze(model, Situation(observed=["a", "b"], since={"a": 1, "b": 1})).goals["dark"].probability == 1
    )


@pytest.mark.parametrize(("times", "minutes_left"), [({}, 5), ({"starter": 10 / 60}, 20)])
def test_a_failed_start_is_as_old_as_its_demand_unless_it_has_a_time(load, times, minutes_left):
    model, now = load(START), Situation(failed=["mains", "starter"], since={"mains": 25 / 60, **times})
    assert faultwise.advise(model, now).countdowns == {"dark": approx(minutes_left / 60)}
    forecast = faultwise.forecast(model, now, hours=0.4, precision=0.01, remedies=False).goals["dark"]
    assert forecast.chance == approx(math.exp(-minutes_left / 240), rel=0.02)


def test_a_failed_start_with_no_demand_fails_the_next(load):
    model = load(START)
    assert faultwise.analyze(model, Situation(failed="starter")).goals["dark"].probability == approx(
        DOWN * math.exp(-1 / 8)
    )
    # The demand that has ended does not use the failure up.
    after_a_blackout = Situation(failed="starter", history={"mains": [0.1, 0.2]})
    forecast = faultwise.forecast(model, after_a_blackout, hours=100.5, precision=0.02, remedies=False).goals["dark"]
    assert forecast.chance == approx(-math.expm1(-200 / 8760) * math.exp(-1 / 8), rel=0.04)


def test_a_gap_before_the_diesel_takes_over_counts(load):
    model, now = load(GAP), Situation(failed="battery")
    assert faultwise.permit(model, "mains", now).goals["dark"].probability_if_out == 1
    assert faultwise.permit(model, "mains").goals["dark"].probability_if_out == approx(DOWN)
    assert faultwise.advise(model, now).goals["dark"].protect[0] == faultwise.Protection("mains", 1)
    fatal = {
        outage.events for outage in faultwise.contingencies(model).goals["dark"].outages if outage.probability == 1
    }
    assert fatal == {("mains", "battery"), ("mains", "diesel")}


def test_during_a_gap_what_must_end_it_is_protected(load):
    goal = faultwise.advise(load(GAP), Situation(failed=["mains", "battery"])).goals["dark"]
    assert (goal.band, goal.protect) == ("lost", (faultwise.Protection("diesel", 1),))


@pytest.mark.parametrize(("battery_from", "is_acceptable"), [(-1, False), (0.1, False), (0.25, True), (3, True)])
def test_a_schedule_knows_how_long_each_work_has_gone_on(load, battery_from, is_acceptable):
    works = [Work(["mains"], 5, 12), Work(["battery"], 5 + battery_from, 10)]
    plan = faultwise.schedule(load(GAP), works)
    assert (plan.acceptable, bool(plan.conflicts)) == (is_acceptable, not is_acceptable)
    assert faultwise.permit(load(GAP), "battery", works=works[:1], start=5 + battery_from).allowed == (
        is_acceptable or battery_from < 0
    )


@pytest.mark.parametrize(("pause", "is_acceptable"), [(1, False), (8, True)])
def test_a_battery_must_recharge_between_two_works(load, pause, is_acceptable):
    model = load(f"""
        events: {{charger: &r {RATED}, feed: *r}}
        rules: [{{if: not charger, after: 8, then: charged}}, {{if: feed and not charged, then: dark}}]
        goals: {{dark: {{limit: 0.01}}}}
    """)
    plan = faultwise.schedule(model, [Work(["charger"], 0, 4), Work(["feed"], 4 + pause, 20)])
    assert plan.acceptable == is_acceptable


@pytest.mark.parametrize("first_test", ["", ", first_test: 1 h", ", first_test: 700 h"])
def test_a_hidden_failure_may_be_there_already(load, first_test):
    model = load(f"""
        events: {{mains: {RATED}, diesel: {{failure_rate: 1e-4, test_interval: 730 h{first_test}}}}}
        rules: [{{if: mains and diesel, then: dark}}]
    """)
    mean, now = 1 + math.expm1(-0.073) / 0.073, Situation(failed="mains", back={"mains": 1})
    forecast = faultwise.forecast(model, now, hours=0.01, precision=0.02, remedies=False).goals["dark"]
    assert forecast.chance == approx(mean, rel=0.04)
    for situation in now, Situation(failed="mains"):  # Each of the two simulators.
        simulated = faultwise.simulate(model, situation, hours=0.01, runs=100_000).goals["dark"]
        assert simulated.histories_with_outage / 100_000 == approx(mean, rel=0.06)
    tested = Situation(failed="mains", working="diesel", back={"mains": 1})
    assert faultwise.forecast(model, tested, hours=0.5, remedies=False).goals["dark"].chance == approx(5e-5, rel=0.1)


def test_a_hidden_failure_has_its_age(load):
    model = load("events: {x: {failure_rate: 1e-4, test_interval: 100}}\nrules: [{if: x, after: 60, then: dark}]")
    forecast = faultwise.forecast(model, hours=0.01, precision=0.03).goals["dark"]
    assert forecast.chance == approx(1e-4 * 40**2 / 200, rel=0.06)


@pytest.mark.parametrize(("units", "need", "seen"), [(2, 1, 2), (2, 1, 1), (3, 1, 2), (3, 2, 3), (4, 2, 3)])
def test_an_observed_cold_spare_tells_of_the_other_units(load, units, need, seen):
    model = load(
        f"events: {{p: {{failure_rate: 0.01, mttr: 10, units: {units}, need: {need}, standby: cold}}}}\ngoals: [p]"
    )
    figures = dict.fromkeys(range(1, units + 1), (0.01, 10))
    moves = repairs_in_turn(
        figures, waits=lambda unit, down: sum(other not in down for other in range(1, unit)) >= need
    )
    shares = {down: share for down, share in long_run((), moves).items() if seen in down}
    expected = sum(share for down, share in shares.items() if units - len(down) < need) / sum(shares.values())
    situation = Situation(observed=f"p.unit{seen}")
    assert faultwise.analyze(model, situation).goals["p"].probability == approx(expected)
    assert faultwise.forecast(model, situation, hours=1e-3, precision=0.03).goals["p"].chance == approx(
        expected, rel=0.06
    )


@pytest.mark.parametrize("figures", ["failure_rate: 0.1, mttr: 5", "failure_rate: 0.1, test_interval: 12"])
def test_the_forecast_and_the_simulator_read_a_repaired_share_alike(load, figures):
    model = load(f"""
        events: {{a: &r {{{figures}}}, b: *r}}
        common_causes: {{both: {{members: [a, b], beta: 0.2}}}}
        rules: [{{if: a and b, then: dark}}]
    """)
    simulated = faultwise.simulate(model, hours=10, runs=200_000).goals["dark"].histories_with_outage / 200_000
    assert faultwise.forecast(model, hours=10, precision=0.01).goals["dark"].chance == approx(simulated, rel=0.02)


def test_beside_a_countdown_stands_the_risk_ahead(cli):
    said = " ".join(cli("advise", "data-centre", "--scenario", "blackout").out.split())
    assert "counting down certain in 54 hours; 1 in" in said
    goal = faultwise.advise(faultwise.load("data-centre"), Situation(failed="blackout")).goals["servers_lost"]
    assert goal.probability < goal.baseline < goal.limit < goal.probability_meanwhile < 1


STANDBY = f"""
events:
  grid: &r {RATED}
  cable: *r
  path_b: *r
  starter: {{probability: 0.01, on_demand: mains_lost}}
  breaker: {{probability: 0.005, on_demand: mains_lost}}
rules:
  - {{if: "%s", then: mains_lost}}
  - {{if: starter or breaker, then: gen_lost}}
  - {{if: mains_lost, after: 15 s, then: started}}
  - {{if: mains_lost and not (started and not gen_lost), then: on_battery}}
  - {{if: on_battery, after: 30 min, then: flat}}
  - {{if: flat and path_b, then: dark}}
goals: {{flat: {{}}, dark: {{limit: 0.01}}}}
"""


@pytest.fixture(params=["grid", pytest.param("grid or cable", marks=pytest.mark.sweep)])
def standby(request, load):
    return load(STANDBY % request.param)


@pytest.mark.parametrize(
    "situation",
    [
        Situation(observed="on_battery", since={"on_battery": 1 / 3}),
        Situation(observed="on_battery", since={"on_battery": 1 / 3}, failed="grid"),
        Situation(observed="on_battery", failed="grid", history={"on_battery": [1 / 3], "grid": [0.05]}),
        Situation(observed="on_battery", failed="grid", since={"grid": 1 / 3}),
        Situation(observed="gen_lost", failed="grid", since={"grid": 1 / 3}),
    ],
    ids=["symptom", "cause named", "cause found later", "symptom noticed late", "failed start noticed late"],
)
def test_twenty_minutes_on_battery_leave_ten_however_they_are_told(standby, situation):
    """So long on battery is not explained by the seconds that the generator takes."""
    answer = faultwise.advise(standby, situation)
    assert (answer.countdowns["flat"], answer.goals["flat"].probability_if_lasting) == (approx(1 / 6), 1)
    assert not faultwise.permit(standby, "path_b", situation).goals["dark"].allowed
    forecast = faultwise.forecast(standby, situation, hours=0.2, goals=["flat"], precision=0.01, remedies=False)
    assert forecast.goals["flat"].chance == approx(math.exp(-1 / 24), rel=0.02)
    if situation.failed:
        (repair,) = answer.goals["flat"].restore_first
        assert (repair.event, repair.probability_after < 0.01) == ("grid", True)


def test_a_cause_that_is_found_after_the_battery_ran_out_does_not_refill_it(standby):
    for situation in (
        Situation(observed="on_battery", failed="grid", history={"on_battery": [0.75], "grid": [0.05]}),
        Situation(failed=["grid", "starter"], history={"on_battery": [0.01, 0.75], "grid": [0.05]}),
    ):
        assert faultwise.advise(standby, situation).goals["flat"].band == "lost"


def test_the_return_of_a_needed_cause_ends_what_was_observed(load):
    situation = Situation(observed="on_battery", failed="grid", since={"grid": 1 / 3})
    answer = faultwise.advise(load(STANDBY % "grid"), situation)
    assert (answer.upcoming[0].stopped_by, answer.goals["flat"].restore_first[0].respite_hours) == (("grid",), None)


@pytest.mark.parametrize(("start", "hours"), [(0, 5), (4, 1), (6, 0)])
def test_a_job_must_be_back_in_time_to_recharge_before_the_next_work(load, start, hours):
    model = load(f"""
        events: {{charger: &r {RATED}, feed: *r}}
        rules: [{{if: not charger, after: 8, then: charged}}, {{if: feed and not charged, then: dark}}]
        goals: {{dark: {{limit: 0.01}}}}
    """)
    answer = faultwise.permit(model, "charger", works=[Work(["feed"], 13, 20)], start=start, budget_hours=9)
    assert (answer.hours, "planned work on feed" in answer.summary) == (approx(hours), True)


@pytest.mark.parametrize("cause", ["grid", "grid or cable"])
def test_a_slower_way_to_a_symptom_does_not_age_its_causes(load, cause):
    """The tank could explain it too, but a failed start is far likelier, so the supply is not two hours gone."""
    model = load(f"""
        events: {{grid: &r {RATED}, cable: *r, pump: *r, starter: {{probability: 0.01, on_demand: mains_lost}}}}
        rules:
          - {{if: {cause}, then: mains_lost}}
          - {{if: mains_lost and pump, after: 2, then: dry}}
          - {{if: mains_lost and (starter or dry), then: on_battery}}
          - {{if: on_battery, after: 1, then: dark}}
    """)
    seen = Situation(observed="on_battery", since={"on_battery": 0.25})
    answer = faultwise.advise(model, seen)
    assert (answer.countdowns["dark"], answer.goals["dark"].probability < 0.01) == (approx(0.75), True)
    forecast = faultwise.forecast(model, seen, hours=0.8, precision=0.01).goals["dark"]
    assert forecast.chance == approx(math.exp(-0.75 / 4), rel=0.02)


def test_a_supply_that_is_stated_to_work_does_not_restart_another_ones_delay(load):
    situation = Situation(failed=["cable", "starter"], working="grid", since={"cable": 1 / 3})
    forecast = faultwise.forecast(load(STANDBY % "grid or cable"), situation, hours=0.2, precision=0.01, remedies=False)
    assert forecast.goals["flat"].chance == approx(math.exp(-1 / 24), rel=0.02)


TWO_BOARDS = """
events:
  grid: {failure_rate: 0.2 /year, mttr: 6000 h}
  engine: &gear {failure_rate: 0.001 /year, mttr: 800 h}
  gear_a: *gear
  gear_b: *gear
  starter: {probability: %s, on_demand: grid}
rules:
  - {if: grid, after: 48 h, then: no_fuel}
  - {if: engine or starter or no_fuel, then: no_generator}
  - {if: gear_a or (grid and no_generator), then: a_dead}
  - {if: gear_b or (grid and no_generator), then: b_dead}
  - {if: a_dead, after: 15 min, then: a_flat}
  - {if: b_dead, after: 15 min, then: b_flat}
  - {if: a_dead and not a_flat, then: a_on_battery}
  - {if: a_flat and b_flat, then: dark}
goals: {dark: {limit: 1e-3}}
"""
LATE_IN_A_BLACKOUT = Situation(failed="grid", observed="a_on_battery", since={"grid": 3, "a_on_battery": 2 / 60})


def test_a_far_countdown_does_not_hide_a_likely_loss(load):
    """The engine and switchgear A are equally likely causes, and the engine takes both boards."""
    answer = faultwise.advise(load(TWO_BOARDS % 0), LATE_IN_A_BLACKOUT)
    assert answer.countdowns["dark"] == approx(45.25)
    assert answer.goals["dark"].probability_meanwhile == approx(0.5, abs=1e-3)
    assert "loss-may-come-sooner" in [item.rule for item in answer.advice if item.severity == "urgent"]


def test_a_start_that_failed_hours_ago_does_not_explain_a_battery_that_still_holds(load):
    answer = faultwise.forecast(load(TWO_BOARDS % 0.01), LATE_IN_A_BLACKOUT, hours=0.5, seed=1)
    assert answer.goals["dark"].chance == approx(0.5, abs=0.05)


def test_a_failed_start_dates_its_symptom_unless_something_seen_rules_that_out(load):
    model, since = load(TWO_BOARDS % 0.01), {"grid": 3}
    answer = faultwise.advise(model, Situation(failed="grid", observed="no_generator", since=since))
    assert answer.goals["dark"].band == "lost"
    assert any("no_generator is taken to have held for 3 hours" in note for note in answer.notes)
    answer = faultwise.advise(model, Situation(failed="grid", observed=["no_generator", "not dark"], since=since))
    assert answer.countdowns["dark"] == approx(0.25)
    assert answer.countdowns["no_fuel"] == approx(45)


@pytest.mark.sweep
def test_the_suspects_stay_the_same_as_the_battery_runs_out():
    model = faultwise.load("data-centre")
    before, after = (
        faultwise.advise(model, Situation(observed="ups_a.on_battery", since={"ups_a.on_battery": minutes / 60}))
        for minutes in (14, 16)
    )
    later = after.goals["servers_lost"].probability_if_lasting
    assert later == approx(before.goals["servers_lost"].probability_if_lasting, rel=0.01)


def test_the_time_of_a_denial_may_be_given_under_its_text(load):
    model = load(f"""
        events: {{mains: {RATED}}}
        rules: [{{if: not mains, then: live}}, {{if: not live, after: 10 min, then: dark}}]
        goals: [dark]
    """)
    answer = faultwise.advise(model, Situation(observed="not live", since={"not live": 4 / 60}))
    assert answer.countdowns["dark"] == approx(0.1)
