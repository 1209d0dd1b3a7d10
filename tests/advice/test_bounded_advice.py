"""Advice, permits and the rest, where a goal has only bounds."""

import itertools

import pytest

import faultwise
from faultwise import Situation, Work
from faultwise._diagrams import solver
from faultwise._diagrams.bounding import bounds
from faultwise._diagrams.building import construction
from faultwise._drawing.schedule import schedule as chart
from faultwise._risk.exact_or_bounds import estimates
from oracle import RandomPlant, approx, seeds
from village import VILLAGE

# Each term is a pair of events. The chance that none holds can be enumerated.
TERMS = [(i, (i + step) % 10) for i in range(10) for step in (1, 3)]
PLANT = (
    "events:\n"
    + "".join(f"  e{i}: {{probability: 0.05}}\n" for i in range(10))
    + "  a: {probability: 0.1}\n  b: {probability: 0.2}\nrules:\n"
    + f"  - {{if: {' or '.join(f'(e{i} and e{j})' for i, j in TERMS)}, then: hard}}\n"
    + "  - {if: (a and b) or (a and e0), then: easy}\n"
)


def hard(*failed):
    """The probability of the goal `hard` by enumeration, with the events of these numbers failed."""
    total = 0.0
    for state in itertools.product((0, 1), repeat=10):
        if all(state[i] for i in failed) and any(state[i] and state[j] for i, j in TERMS):
            total += 0.05 ** (sum(state) - len(failed)) * 0.95 ** (10 - sum(state))
    return total


def encloses(probability, ends, expected):
    """Whether a result is the expected figure, or has only bounds that enclose it."""
    if ends is None:
        return probability == approx(expected, abs=1e-15)
    return probability is None and ends.lower - 1e-15 <= expected <= ends.upper + 1e-15


@pytest.fixture
def tries(monkeypatch):
    """No diagram under `hard` fits, and its bounds are 10% to either side. Gives the tries that were made."""
    made, built, bound = [], solver.Solver._built, bounds.bound

    def refusing(self, request, effort):
        if "hard" in self.names_under(request[0]):
            made.append(request)
            raise faultwise.LimitError("refused")
        return built(self, request, effort)

    def loose(*arguments):
        return [
            (low, high) if low > 0.9999 else (0.9 * low, min(0.9999, 1.1 * high)) for low, high in bound(*arguments[:4])
        ]

    monkeypatch.setattr(solver.Solver, "_built", refusing)
    monkeypatch.setattr(bounds, "bound", loose)
    return made


@pytest.fixture
def plant(write, tries):
    def loaded(limit=None, more=""):
        goals = f"goals:\n  hard: {{{f'limit: {limit}' if limit else ''}}}\n  easy: {{}}\n"
        return faultwise.load(write(PLANT + goals + more), budget=faultwise.Budget(cache=False))

    return loaded


def test_the_other_goals_stay_exact(plant):
    answer = faultwise.advise(plant(0.1), Situation(failed=["e0"]))
    goal, easy = answer.goals.values()
    assert (easy.probability, easy.baseline, easy.bounds) == (approx(0.1), approx(0.024), None)
    assert (goal.probability, goal.baseline, goal.band) == (None, None, "high")
    assert encloses(None, goal.bounds, hard(0))
    assert encloses(None, goal.baseline_bounds, hard())
    assert encloses(None, goal.restore_first[0].bounds_after, hard())
    assert {item.event for item in goal.protect} == {"e1", "e3", "e7", "e9"}
    first = answer.advice[0]
    assert (first.rule, first.action, "is between " in first.reason) == ("limit-exceeded", "Restore e0.", True)
    assert (answer.repairs[0].within_limit, answer.repairs[0].rests_on_bounds) == (("hard",), True)


def test_a_goal_that_has_happened_is_lost(plant):
    answer = faultwise.advise(plant(), Situation(failed=["e5", "e0", "e1"]))
    assert (answer.goals["hard"].band, answer.goals["hard"].probability) == ("lost", 1)
    assert [step.name for step in answer.consequences] == ["hard"]
    assert (answer.repairs[0].event in ("e0", "e1"), "May end" in answer.repairs[0].reason) == (True, True)
    assert any("rests on bounds" in note for note in answer.notes)


def test_a_limit_between_the_bounds_decides_nothing(plant):
    rule = f"advice: [{{name: mine, if: not probability(hard) > {hard():.4f}, say: All is well.}}]"
    answer = faultwise.advise(plant(hard(), rule))
    assert answer.goals["hard"].band is None
    assert [item.rule for item in answer.advice if item.severity != "info"] == ["limit-undecided"]
    assert any("The rule mine may apply" in note for note in answer.notes)


def test_a_new_situation_does_not_try_the_diagram_again(plant, tries):
    faultwise.advise(model := plant())
    tries.clear()
    faultwise.advise(model, Situation(failed=["e2"]))
    faultwise.permit(model, "e3")
    faultwise.contingencies(model, depth=1)
    assert faultwise.advise(model, Situation(observed=["easy"])).goals["easy"].probability == 1
    assert faultwise.why(model, "hard", Situation(observed=["hard"]))[0].holds
    assert tries == []


@pytest.mark.parametrize(("factor", "allowed"), [(0.8, False), (1.05, False), (1.2, True)])
def test_a_permit_needs_the_upper_bound_within_the_limit(plant, factor, allowed):
    answer = faultwise.permit(plant(factor * hard(4)), "e4", budget_hours=1)
    assert (answer.allowed, "between" in answer.summary) == (allowed, True)
    assert answer.hours <= 1 / (hard(4) - hard())
    assert encloses(None, answer.goals["hard"].bounds_if_out, hard(4))


def test_work_that_does_not_bear_on_a_bounded_goal_is_not_shortened_by_it(plant):
    answer = faultwise.permit(plant(0.5), "b", budget_hours=1)
    assert (answer.goals["hard"].hours, answer.hours) == (None, approx(1 / (0.1 - 0.024)))


def test_a_schedule_is_not_accepted_on_an_open_verdict(plant):
    plan = faultwise.schedule(plant(1.05 * hard(4)), [Work(["e4"], 0, 10), Work(["b"], 10, 12)])
    goal = plan.goals["hard"]
    assert [period.acceptable for period in plan.periods] == [False, True]
    assert (goal.hours_over_limit, goal.hours_undecided, plan.periods[0].goals["hard"]) == (0, 10, None)
    assert encloses(goal.extra_downtime_hours, goal.extra_downtime_bounds, 10 * (hard(4) - hard()))
    assert "Upper bound: hard" in chart(plan)


def test_contingencies_have_bounds_and_the_fatal_pairs(plant):
    goals = faultwise.contingencies(plant(), minimal=True).goals
    assert {frozenset(o.events) for o in goals["hard"].outages if o.probability == 1} == {
        frozenset(f"e{i}" for i in term) for term in TERMS
    }
    alone = [outage for outage in goals["hard"].outages if len(outage.events) == 1]
    assert [encloses(None, outage.bounds, hard(0)) for outage in alone] == [True] * 10
    assert goals["easy"].probability == approx(0.024)


@pytest.mark.parametrize(("factor", "met"), [(1, None), (2, False)])
def test_check_verifies_only_what_the_bounds_decide(write, tries, factor, met):
    scenario = f"scenarios: {{s: {{failed: [e0], expect: {{hard: {factor * hard(0)}, easy: 0.1}}}}}}"
    found = faultwise.check(write(PLANT + scenario), budget=faultwise.Budget(cache=False))
    assert ([expectation.met for expectation in found.expectations], found.passed) == ([met, True], met is None)


def test_the_report_keeps_its_advice_and_pictures(plant):
    page = faultwise.render_report(plant(0.1), "html", Situation(failed=["e0"])).decode()
    assert all(words in page for words in ("limit-exceeded", "Fault tree: hard", "Fault tree: easy", "cut sets"))


@pytest.mark.parametrize("seed", seeds(range(16), quick=4))
def test_bounds_after_an_action_enclose_the_enumerated_risk(seed, load, monkeypatch):
    def refuse(*_):
        raise faultwise.LimitError("refused")

    monkeypatch.setattr(construction, "build", refuse)
    monkeypatch.setattr(bounds, "_NODES_KEPT", (4 + seed % 7,))
    monkeypatch.setattr(bounds, "narrowed", lambda *_: (0.0, 1.0))
    plant = RandomPlant(seed, events=8, negation=seed % 3 == 0)
    observed = [name for name in plant.conclusions[: seed % 2] if plant.probability(name, {"e0": 1})]
    model, situation = load(plant.text()), Situation(failed=["e0"], observed=observed)
    before = [(plant.weight(o, {"e0": 1}), o) for o, truth in plant.states() if all(truth[x] for x in observed)]

    def after(goal, change):
        return sum(weight * plant.truth(change(o))[goal] for weight, o in before) / sum(weight for weight, _ in before)

    for name, goal in faultwise.advise(model, situation).goals.items():
        now = after(name, set)
        assert encloses(goal.probability, goal.bounds, now)
        if goal.band == "lost":
            assert now == approx(1)
        for item in goal.restore_first:
            risk = plant.events["e0"] * now + (1 - plant.events["e0"]) * after(name, lambda o: o - {"e0"})
            assert encloses(item.probability_after, item.bounds_after, risk)
        for item in goal.protect:
            assert after(name, lambda o, lost=item.event: o | {lost}) == approx(1)
    for name, goal in faultwise.permit(model, "e1", situation).goals.items():
        assert encloses(goal.probability_if_out, goal.bounds_if_out, after(name, lambda o: o | {"e1"}))


@pytest.mark.parametrize("seed", seeds(range(12), quick=4))
def test_the_diagrams_of_earlier_bounds_hold_for_other_outages(seed, load, monkeypatch):
    def refuse(*_):
        raise faultwise.LimitError("refused")

    monkeypatch.setattr(construction, "build", refuse)
    monkeypatch.setattr(estimates, "_SECONDS_AFTER_AN_ACTION", 0.0)
    plant = RandomPlant(seed, events=8, negation=seed % 2)
    model = load(plant.text(goals=[plant.goal]))
    for failed in (["e0"], []):
        for outage in faultwise.contingencies(model, Situation(failed=failed), depth=1).goals[plant.goal].outages:
            expected = plant.probability(plant.goal, dict.fromkeys([*failed, *outage.events], 1))
            assert encloses(outage.probability, outage.bounds, expected)


def test_the_commands_mark_the_bounds(cli, write, tries):
    path, works = write(PLANT), write("equipment,start,end\ne4,0,10\n", "works.csv")
    for command in (["advise"], ["advise", "--detail"], ["permit", "--out", "e1"], ["contingencies"]):
        assert "between" in cli(command[0], path, *command[1:], "--no-cache").out
    assert "between" in cli("schedule", path, "--works", works, "--no-cache").out


def test_a_repair_under_a_delay_is_judged_now_and_work_past_the_delay(write, tries):
    text = """
events: {grid: {probability: 0.01, hazard: true}, gear: {probability: 0.02}, starter: {probability: 0.03}}
rules: [{if: grid, after: 50, then: dry}, {if: grid and (gear or starter or dry), then: hard}]
goals: {hard: {limit: 0.5}}
"""
    model = faultwise.load(write(text), budget=faultwise.Budget(cache=False))
    answer = faultwise.advise(model, Situation(failed=["grid", "gear"], since={"grid": 2}))
    (repair,) = answer.goals["hard"].restore_first
    assert repair.bounds_after
    assert encloses(repair.probability_after, repair.bounds_after, 1 - 0.98 * 0.97)
    assert (repair.respite_hours, answer.repairs[0].ends) == (approx(48), ("hard",))
    assert "only for 48 hours" in answer.advice[0].reason
    assert not faultwise.permit(model, ["gear"], Situation(failed=["grid"])).allowed


@pytest.mark.parametrize("failed", ["N2", "S1"])
def test_on_a_grid_the_bounds_enclose_the_exact_figures(write, request, failed):
    path, situation = write(VILLAGE.replace("clinic_off", "hard")), Situation(failed=[failed])

    def figures():
        model = faultwise.load(path, budget=faultwise.Budget(cache=False))
        goal = faultwise.advise(model, situation).goals["hard"]
        work = faultwise.permit(model, ["spur"], situation).goals["hard"]
        repairs = [(repair.probability_after, repair.bounds_after) for repair in goal.restore_first]
        return [(goal.baseline, goal.baseline_bounds), (work.probability_if_out, work.bounds_if_out), *repairs]

    exact = figures()
    request.getfixturevalue("tries")
    bounded = figures()
    assert bounded[0][1]
    assert all(encloses(*figure, right) for figure, (right, _) in zip(bounded, exact, strict=True))


def test_advice_is_given_where_only_the_diagram_of_losses_does_not_fit():
    situation = Situation(failed=["gen2.engine"])
    models = (faultwise.load("data-centre", budget=faultwise.Budget(memory_mb=mb, cache=False)) for mb in (0.3, 2048))
    tight, exact = (faultwise.advise(model, situation).goals["servers_lost"] for model in models)
    assert encloses(tight.probability, tight.bounds, exact.probability)
