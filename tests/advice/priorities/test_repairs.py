"""What the advice says that a repair will do, and what it calls it."""

import pytest

import faultwise
from faultwise import Budget, Situation
from faultwise._diagrams import solver
from oracle import RandomPlant, approx, seeds

STANDBY = """
events:
  grid: {failure_rate: 1 /year, mttr: 5 h, hazard: true}
  lamp: {probability: 0.3}
  g1: {probability: 0.1}
  g2: {probability: 0.2}
  g3: {probability: 0.054}
rules:
  - {if: grid, after: 48 h, then: dry}
  - {if: "grid and (dry or atleast(2, g1, g2, g3))", after: 15 min, then: dark}
  - {if: lamp and g3, then: dim}
goals: [dark, dim]
"""


@pytest.mark.parametrize(("other", "ends"), [(0.01, True), (0.6, False)])
def test_a_repair_ends_a_goal_only_if_little_risk_is_left(load, other, ends):
    model = load(f"events: {{a: {{probability: 0.01}}, b: {{probability: {other}}}}}\nrules: [{{if: a or b, then: x}}]")
    answer = faultwise.advise(model, Situation(failed=["a"]))
    assert answer.advice[0].reason == ("That ends x." if ends else "That may end x, but leaves a risk of 60%.")
    assert answer.repairs[0].ends == (("x",) if ends else ())


def test_the_words_name_the_unit_that_failed(load):
    model = load("events: {g: {probability: 0.1, units: 3}}\nrules: [{if: g, then: x}]")
    answer = faultwise.advise(model, Situation(failed=["g.unit1"]))
    assert (answer.advice[0].action, "g" in answer.advice[0].names) == ("Restore unit 1 of g.", True)
    assert (answer.repairs[0].event, answer.repairs[0].label) == ("g", "Unit 1 of g")


def test_a_second_repair_is_judged_by_the_loss_that_is_coming(load):
    model = load(STANDBY.replace("[dark, dim]", "[dark]"))
    first, second = faultwise.advise(model, Situation(failed=["grid", "g1", "g2"])).repairs
    # With g2 still out, g1 or g3 is enough: 1 - 0.9 * 0.946. Then two of the three must fail: 0.034.
    assert (first.event, second.event) == ("g1", "g2")
    assert "from 15% to 3.4%" in second.reason


def test_repairs_that_stop_a_countdown_only_together_come_first(load):
    situation = Situation(failed=["lamp", "grid", "g1", "g2", "g3"], since={"grid": 0.1, "g1": 0.1, "g2": 0.1})
    model = load(
        STANDBY.replace("lamp and g3", "lamp and spare").replace("events:", "events:\n  spare: {probability: 0.5}")
    )
    first, second, *_ = faultwise.advise(model, situation).repairs
    assert first.reason.startswith("One of several repairs that together stop the countdown")
    assert (second.event != "lamp", "from 100% to" in second.reason) == (True, True)


@pytest.mark.parametrize("seed", seeds(range(12), quick=4))
def test_single_points_are_the_same_with_certain_events_written_in(seed, write, monkeypatch):
    plant = RandomPlant(seed, events=7, negation=seed % 2)
    plant.events |= {"e0": 0, "e1": 1}
    path, built = write(plant.text()), solver.Solver._built

    def advice():
        answer = faultwise.advise(faultwise.load(path, budget=Budget(cache=False)), Situation(failed=["e2"]))
        single_points = [(item.action, item.goals) for item in answer.advice if "single-point" in item.rule]
        return single_points, [goal.probability for goal in answer.goals.values()]

    def only_with_events_written_in(self, request, effort):
        if not request[1] and effort.nodes < 1 << 19:
            raise faultwise.LimitError("refused")
        return built(self, request, effort)

    expected, _ = advice()
    monkeypatch.setattr(solver.Solver, "_built", only_with_events_written_in)
    assert advice() == (expected, approx([plant.probability(goal, {"e2": 1}) for goal in plant.conclusions]))
