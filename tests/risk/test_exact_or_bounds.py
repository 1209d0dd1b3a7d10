"""What is hard in one goal, or in one rule, leaves the rest exact. The limits here are really reached."""

import functools
import random

import pytest

import faultwise
from faultwise import Situation, Work
from faultwise._diagrams import solver
from faultwise._risk.exact_or_bounds import each_formula
from oracle import approx

PAIRS = sorted({tuple(sorted(random.Random(seed).sample(range(44), 2))) for seed in range(120)})
EVENTS = "".join(f"  e{index}: {{probability: 0.05}}\n" for index in range(44))
PLANT = f"""
events:
  a: {{probability: 0.1}}
  b: {{probability: 0.2}}
  never: {{probability: 0}}
  spare: {{probability: 0}}
  always: {{probability: 1}}
{EVENTS}
rules:
  - {{if: {" or ".join(f"e{i} and e{j}" for i, j in PAIRS)}, then: knot}}
  - {{if: a and knot, then: hard}}
  - {{if: b and e0, then: hard}}
  - {{if: never and knot or a and e1, then: gated}}
  - {{if: always and a and b or spare and b, then: easy}}
"""
TIGHT = ("--memory-limit", 0.05, "--time-limit", 2, "--no-cache")


@functools.cache
def no_pair(events=frozenset(range(44))):
    """By recursion on the event with the most partners: it works, or it has failed and they all work."""
    partners = [{i + j - event for i, j in PAIRS if event in (i, j)} & events for event in sorted(events)]
    if not any(partners):
        return 1.0
    event, its_partners = max(zip(sorted(events), partners, strict=True), key=lambda item: len(item[1]))
    return 0.95 * no_pair(events - {event}) + 0.05 * 0.95 ** len(its_partners) * no_pair(
        events - {event} - its_partners
    )


def knot():
    """The exact probability that both events of some pair have occurred."""
    return 1 - no_pair()


def encloses(probability, bounds, expected):
    return probability == approx(expected) if bounds is None else bounds.lower <= expected <= bounds.upper


@pytest.fixture
def tight(write):
    """Loads the plant with these goals, under a budget that `knot` does not fit."""

    def loaded(goals, more="", text=PLANT):
        budget = faultwise.Budget(memory_mb=0.05, seconds=2, cache=False)
        return faultwise.load(write(f"{text}goals: [{goals}]\n{more}"), budget=budget)

    return loaded


@pytest.mark.parametrize("goals", ["hard, easy", pytest.param("easy", marks=pytest.mark.sweep)])
def test_the_trace_has_bounds_only_where_they_are_needed(tight, goals):
    analysis = faultwise.analyze(tight(goals), explain=True)
    entries = {entry.line - analysis.trace[0].line: entry for entry in analysis.trace}
    tangled, first, second, gated, easy = (entries[line] for line in sorted(entries))
    assert (tangled.probability, encloses(None, tangled.bounds, knot())) == (None, True)
    assert (first.condition_probability, encloses(None, first.condition_bounds, 0.1 * knot())) == (None, True)
    assert (second.probability, second.condition_probability, second.condition_bounds) == (None, approx(0.01), None)
    assert (gated.probability, easy.probability, easy.bounds) == (approx(0.005), approx(0.02), None)
    if "hard" in goals:
        assert first.bounds == analysis.goals["hard"].bounds


def test_the_terminal_marks_the_bounds_in_a_trace(cli, write):
    words = " ".join(cli("analyze", write(f"{PLANT}goals: [hard, easy]"), "--explain", *TIGHT).out.split())
    assert all(phrase in words for phrase in ("P(knot) is between", "by this rule alone 0.01", "P(easy) = 0.02"))


LEVELS = "efficiency: [{name: full, if: not a and not %s, level: 1}, {name: half, if: a and not b, level: 0.5}]"


@pytest.mark.parametrize("asked", [[], ["easy"]])
def test_easy_levels_of_efficiency_stay_exact(tight, asked):
    efficiency = faultwise.analyze(tight("hard, easy", LEVELS % "b"), goals=asked).efficiency
    assert (efficiency.coefficient, efficiency.uncovered) == approx((0.72 + 0.04, 0.2))
    assert efficiency.uncovered_still_working is None


def test_levels_that_do_not_fit_are_named(tight, cli, write):
    model = tight("easy", LEVELS % "knot")
    analysis = faultwise.analyze(model)
    assert (analysis.goals["easy"].probability, analysis.efficiency) == (approx(0.02), None)
    assert "The efficiency is left out" in faultwise.render_report(model, "html").decode()
    assert "The efficiency is left out" in cli("analyze", write(f"{PLANT}goals: [easy]\n{LEVELS % 'knot'}"), *TIGHT).out


def test_an_overlap_that_cannot_be_checked_stops_nothing(tight, write):
    levels = "efficiency: [{name: full, if: not knot, level: 1}, {name: half, if: hard, level: 0.5}]"
    analysis = faultwise.analyze(tight("easy", levels))
    assert (analysis.goals["easy"].probability, analysis.efficiency) == (approx(0.02), None)
    assert "overlap" in analysis.notes[0]
    checked = faultwise.check(write(PLANT + levels), budget=faultwise.Budget(memory_mb=0.05, cache=False))
    assert (checked.passed, any("overlap was not checked" in problem.message for problem in checked.problems)) == (
        True,
        True,
    )


def test_a_goal_with_not_even_bounds_leaves_the_others_exact(tight, monkeypatch):
    def refuse(*_):
        raise faultwise.LimitError("neither the exact answer nor bounds fit")

    monkeypatch.setattr(each_formula, "find_bounds", refuse)
    hard, easy = faultwise.analyze(tight("hard, easy")).goals.values()
    assert (hard.bounds, easy.probability) == (faultwise.Bounds(0, 1), approx(0.02))
    with pytest.raises(faultwise.LimitError, match="neither"):
        faultwise.analyze(tight("hard"))


def test_an_easy_goal_keeps_its_certain_events_beside_one_that_cannot_vary_them(tight):
    gated, easy = faultwise.analyze(tight("gated, easy"), importance=True, cut_sets=5).goals.values()
    assert (gated.probability, gated.importance["never"].birnbaum) == (approx(0.005), None)
    assert "never" in gated.cut_sets.held
    assert [easy.importance[name].birnbaum for name in ("spare", "always", "never")] == approx([0.18, 0.02, 0])
    assert ([set(cut_set.events) for cut_set in easy.cut_sets.top], easy.notes) == (
        [{"always", "a", "b"}, {"spare", "b"}],
        (),
    )


def test_an_easy_goal_keeps_its_list_of_what_to_protect(tight):
    easy = faultwise.advise(tight("gated, easy")).goals["easy"]
    assert {item.event: item.probability_if_lost for item in easy.protect} == approx({"a": 0.2, "b": 0.1, "spare": 0.2})
    assert easy.notes == ()


def test_work_that_makes_a_goal_hard_gets_bounds(tight, write):
    model = tight("gated, easy")
    answer = faultwise.permit(model, "never", budget_hours=1)
    gated, easy = answer.goals.values()
    assert (gated.probability, easy.probability_if_out) == approx((0.005, 0.02))
    exact = faultwise.analyze(faultwise.load(write(PLANT)), Situation(failed="never")).goals["gated"].probability
    assert encloses(gated.probability_if_out, gated.bounds_if_out, exact)
    assert answer.hours <= 1 / (exact - 0.005) * (1 + 1e-9)
    assert any("only bounds" in note for note in answer.notes) == bool(gated.bounds_if_out)
    assert faultwise.schedule(model, [Work(["never"], 0, 10)]).periods[0].goals["easy"] == approx(0.02)


@pytest.mark.parametrize("never", [pytest.param("probability: 0", marks=pytest.mark.sweep), "state: false"])
def test_contingencies_where_a_certain_event_cannot_be_varied(tight, never):
    text = PLANT.replace("never: {probability: 0}", f"never: {{{never}}}")
    ranked = faultwise.contingencies(tight("gated, easy", text=text), depth=1)
    gated, easy = ({outage.events[0]: outage for outage in goal.outages} for goal in ranked.goals.values())
    assert [gated["a"].probability, easy["spare"].probability, easy["b"].probability] == approx([0.05, 0.2, 0.1])
    if "state" in never:
        assert ("never" in gated, ranked.notes) == (False, ())
    else:
        assert (gated["never"].probability or gated["never"].bounds.upper) >= knot()


def test_after_one_outage_without_a_diagram_the_next_get_little_time(write, monkeypatch):
    built, seconds = solver.Solver._built, []

    def refusing(self, request, effort):
        constants = request[1]
        has_an_outage = any(state for _, state in constants)
        if has_an_outage:
            seconds.append(effort.seconds)
        if has_an_outage or len(constants) < 3:
            raise faultwise.LimitError("refused")
        return built(self, request, effort)

    monkeypatch.setattr(solver.Solver, "_built", refusing)
    events = "{a: {probability: 0.1}, x: &nil {probability: 0}, y: *nil, z: *nil, b: {probability: 0.5}}"
    path = write(f"events: {events}\nrules: [{{if: a or b and (x or y or z), then: lost}}]")
    outages = faultwise.contingencies(faultwise.load(path), depth=1).goals["lost"].outages
    assert [encloses(outage.probability, outage.bounds, 0.55) for outage in outages[1:4]] == [True] * 3
    assert 0 < sum(given > 1 for given in seconds) <= 2


def test_the_report_says_which_goal_has_only_bounds(tight):
    assert "“hard”: Only bounds are given" in faultwise.render_report(tight("hard, easy"), "html").decode()


def test_a_forecast_that_does_not_fit_points_to_the_easy_goals(cli, write):
    command = ("forecast", write(f"{PLANT}goals: [hard, easy]"), "--hours", 1, *TIGHT)
    assert "name the others with --goal" in cli(*command).err
    assert cli(*command, "--goal", "easy", "--json").json["goals"]["easy"]["chance"] == approx(0.02)


def test_a_plan_for_an_easy_goal_names_the_hard_one_that_it_leaves_out(tight):
    model = tight("hard, easy", "redundancy:\n  b: {uses: {cost: 1}, max_units: 3}\n")
    plan = faultwise.plan(model, goal="easy", limit=0.005)
    assert (plan.before, plan.after, plan.uses) == (approx(0.1 * 0.2), approx(0.1 * 0.2**2), {"cost": 1})
    assert plan.goals_after == {"easy": plan.after}
    assert "What the plan does to hard could not be solved" in plan.summary
