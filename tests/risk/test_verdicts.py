"""No verdict is better than its assumptions: each is held against a model that does without them."""

import math
import random

import pytest
from pytest import approx

import faultwise
from faultwise import Situation, Work
from markov import long_run, repairs_in_turn

SLOW_THIRD = {"a": (2 / 8760, 4), "b": (2 / 8760, 4), "t": (0.1 / 8760, 720)}
PAIR = "events: {a: &r {failure_rate: 1e-4, mttr: 10}, b: *r}\nrules: [{if: a and b, then: dark}]\n"


def with_crews(figures, crews, limit, condition="a and b"):
    events = "".join(f"  {name}: {{failure_rate: {rate}, mttr: {mttr}}}\n" for name, (rate, mttr) in figures.items())
    logic = f"rules: [{{if: {condition}, then: dark}}]\ngoals: {{dark: {{limit: {limit}}}}}\n"
    return f"crews: {crews}\nevents:\n{events}{logic}"


def true_risk(figures, crews, is_dark=lambda down: {"a", "b"} <= set(down)):
    return sum(share for down, share in long_run((), repairs_in_turn(figures, crews)).items() if is_dark(down))


def test_a_long_repair_elsewhere_withholds_every_verdict(load):
    assert true_risk(SLOW_THIRD, 1) == approx(2.88e-4, rel=0.01)
    model = load(with_crews(SLOW_THIRD, 1, 1e-5))
    goal = faultwise.analyze(model).goals["dark"]
    assert (goal.probability, goal.exact, goal.within_limit) == (approx(8.3e-7, rel=0.01), False, None)
    assert "wait for a crew" in goal.notes[0]
    advice = faultwise.advise(model)
    assert (advice.goals["dark"].band, advice.advice[0].rule) == (None, "limit-undecided")
    plan = faultwise.plan(model)
    assert (plan.feasible, plan.optimal) == (False, False)
    assert "Nothing to add" not in plan.summary
    assert True not in {outage.within_limit for outage in faultwise.contingencies(model).goals["dark"].outages}
    assert not faultwise.schedule(model, [Work(["t"], 0, 500)]).acceptable


@pytest.mark.parametrize(("crews", "limit", "exact"), [(1, 1e-2, False), (2, 1e-5, False), (3, 1e-6, True)])
def test_with_enough_room_or_enough_crews_the_verdict_stands(load, crews, limit, exact):
    model = load(with_crews(SLOW_THIRD, crews, limit))
    goal = faultwise.analyze(model).goals["dark"]
    assert (goal.exact, goal.within_limit) == (exact, True)
    assert faultwise.plan(model).summary.startswith("Nothing to add")


@pytest.mark.parametrize("seed", range(150))
def test_a_limit_just_under_the_risk_with_crews_is_never_met(load, seed):
    draw = random.Random(seed)
    names, crews = "abcde"[: draw.randint(3, 5)], draw.choice([1, 1, 2, 3])
    figures = {}
    for name in names:
        mttr = 10 ** draw.uniform(0, 3)
        figures[name] = 10 ** draw.uniform(-3, -0.5) / mttr, mttr
    condition = draw.choice(["a", "a and b", "a and b and c", "a and (b or c)", "a and not b"])
    risk = true_risk(figures, crews, lambda down: eval(condition, {name: name in down for name in names}))
    assert not faultwise.analyze(load(with_crews(figures, crews, 0.999 * risk, condition))).goals["dark"].within_limit


def test_work_that_takes_the_only_crew_is_limited_in_time(load):
    """Nothing repairs b meanwhile, so its chance grows from 1e-3 by 1e-4 an hour, and reaches the limit in 40."""
    model = load(f"crews: 1\n{PAIR}goals: {{dark: {{limit: 5e-3}}}}")
    answer = faultwise.permit(model, "a", budget_hours=100)
    assert (answer.hours, "wait for a crew" in answer.summary) == (approx(40, rel=0.02), True)
    assert [faultwise.schedule(model, [Work(["a"], 0, end)]).acceptable for end in (35, 45)] == [True, False]


@pytest.mark.parametrize("known", [{"working": "b"}, {"observed": "not b"}, {"observed": "not b_lost"}])
def test_what_works_now_can_fail_during_the_work(load, known):
    """The chance that b has failed grows by 1e-4 an hour, and reaches the limit in 2."""
    model = load(PAIR.replace("rules: [", "rules: [{if: b, then: b_lost}, ") + "goals: {dark: {limit: 2e-4}}")
    answer = faultwise.permit(model, "a", Situation(**known), budget_hours=100)
    assert (answer.goals["dark"].probability_if_out, answer.hours) == (0, approx(2, rel=0.02))
    assert any("rest on b never failing" in note for note in answer.notes)
    assert not faultwise.permit(model, "a").allowed


def test_a_permit_for_any_time_names_what_it_rests_on(load):
    model = load("events: {a: &r {probability: 0.1}, b: *r}\nrules: [{if: a and b, then: dark}]")
    answer = faultwise.permit(model, "a", Situation(working="b"))
    assert (answer.hours, answer.summary.endswith("That takes b to go on working.")) == (None, True)


def test_a_start_that_has_worked_is_drawn_anew_for_the_next_demand(load):
    model = load("""
        events: {mains: {failure_rate: 1e-4, mttr: 4}, starter: {probability: 0.01, on_demand: mains}}
        rules: [{if: mains and starter, then: dark}]
        goals: {dark: {limit: 1e-3}}
    """)
    assert not faultwise.permit(model, "mains", Situation(working="starter")).allowed


def scheduled_test(first_test, limit):
    return f"""
        events:
          mains: {{failure_rate: 2 /year, mttr: 4 h}}
          pump: {{failure_rate: 1 /year, test_interval: 168 h, first_test: {first_test}}}
        rules: [{{if: mains and pump, then: dark}}]
        goals: {{dark: {{limit: {limit}}}}}
    """


@pytest.mark.parametrize("first_test", [21, 24, 100, 168])
def test_no_verdict_rests_on_one_instant_of_a_test_cycle(load, first_test):
    wear = 168 / 8760
    mean, highest = 1 + math.expm1(-wear) / wear, -math.expm1(-wear)
    for limit, is_kept in ((0.99 * highest, False), (1.01 * highest, True)):
        model = load(scheduled_test(first_test, limit))
        answer = faultwise.permit(model, "mains")
        assert (answer.goals["dark"].probability_if_out, answer.allowed) == (approx(mean), is_kept)
        assert bool(faultwise.analyze(model, Situation(failed="mains")).goals["dark"].within_limit) == is_kept


def test_a_plan_keeps_its_limit_throughout_the_test_cycle(load):
    """At hour 8760 the pump was tested 3 hours ago, and the limit seems to be met."""
    model = load(scheduled_test(21, 1e-6) + "    redundancy: {mains: {uses: {cost: 1}}}")
    assert faultwise.analyze(model).goals["dark"].probability < 1e-6
    plan = faultwise.plan(model)
    assert (plan.feasible, plan.optimal, plan.plan) == (True, False, {"mains": {"installed": 2}})


def test_one_outage_taking_over_from_another_withholds_a_verdict(load):
    text = """
        repair_law: fixed
        events: {a: &r {failure_rate: 0.02, mttr: 4}, b: *r}
        rules: [{if: a or b, after: 5, then: dark}]
        goals: {dark: {limit: %s}}
    """
    simulated = faultwise.simulate(load(text % 1), hours=1e5, runs=100).goals["dark"]
    risk = 1 - simulated.mean_availability
    goal = faultwise.analyze(load(text % (0.9 * risk))).goals["dark"]
    assert (goal.probability, goal.within_limit) == (0, None)
    assert faultwise.analyze(load(text % 0.05)).goals["dark"].within_limit


def test_a_yes_does_not_rest_on_a_failure_staying(load):
    """While the supply is down nothing can feed back."""
    model = load("""
        events: {supply: &r {failure_rate: 1e-4, mttr: 4}, barrier: *r}
        rules: [{if: barrier and not supply, then: back_feed}]
        goals: {back_feed: {limit: 0.01}}
    """)
    answer = faultwise.permit(model, "barrier", Situation(failed="supply"))
    assert (answer.goals["back_feed"].probability_if_out, answer.allowed) == (0, False)


def test_a_limit_is_not_met_while_a_countdown_runs(load):
    model = load(PAIR.replace("then:", "after: 30 min, then:") + "goals: {dark: {limit: 1e-2}}")
    goal = faultwise.analyze(model, Situation(failed=["a", "b"])).goals["dark"]
    assert (goal.probability, goal.within_limit) == (0, None)
    assert not faultwise.plan(model, Situation(failed=["a", "b"])).feasible
    assert faultwise.analyze(model, Situation(failed="a")).goals["dark"].within_limit


def test_a_repair_that_keeps_the_only_crew_does_not_improve_a_verdict(load):
    model, busy = load(with_crews(SLOW_THIRD, 1, 1e-3)), Situation(failed="t", back={"t": 2000})
    assert faultwise.analyze(model, busy).goals["dark"].within_limit is None
    assert faultwise.advise(model, busy).repairs[0].reason == "Frees a crew for other repairs."
    assert faultwise.analyze(model, Situation(failed="t", back={"t": 5})).goals["dark"].within_limit
