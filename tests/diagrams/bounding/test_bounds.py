"""Goals whose diagrams do not fit get bounds that enclose the exact value, and are close to it."""

import pytest

import faultwise
from faultwise import Situation
from faultwise._diagrams.bounding import bounds, narrowing
from faultwise._diagrams.building import construction
from oracle import RandomPlant, approx, seeds, tangle


def refuse(*_):
    """Stands in for `build`, so that no goal gets its exact diagram."""
    raise faultwise.LimitError("refused")


@pytest.mark.parametrize("seed", seeds(range(60), quick=8))
def test_bounds_enclose_the_exact_value(seed, load, monkeypatch):
    monkeypatch.setattr(construction, "build", refuse)
    monkeypatch.setattr(bounds, "_NODES_KEPT", (4 + seed % 7,))
    monkeypatch.setattr(bounds, "narrowed", lambda *_: (0.0, 1.0))
    plant = RandomPlant(seed, events=9)
    observed = [name for name in plant.conclusions[: seed % 2] if plant.probability(name)]
    for name, goal in faultwise.analyze(load(plant.text()), Situation(observed=observed)).goals.items():
        assert goal.bounds.lower - 1e-15 <= plant.probability(name, observed=observed) <= goal.bounds.upper + 1e-15


@pytest.mark.parametrize("seed", seeds(range(40), quick=9))
def test_bounds_from_simpler_circuits_enclose_the_exact_value(seed, load, monkeypatch):
    monkeypatch.setattr(construction, "build", refuse)
    monkeypatch.setattr(bounds, "_NODES_KEPT", ())
    monkeypatch.setattr(narrowing, "_MOST_STEPS", 1 + seed % 3)
    monkeypatch.setattr(narrowing, "_SLACK_STEP", 1.5)
    plant = RandomPlant(seed, events=9, negation=seed % 2)
    interval = faultwise.analyze(load(plant.text(goals=[plant.goal]))).goals[plant.goal].bounds
    assert interval.lower - 1e-15 <= plant.probability(plant.goal) <= interval.upper + 1e-15


def test_a_hard_branch_behind_rare_events_is_bounded_closely(write):
    rare_events = "  a: {probability: 1e-3}\n  b: {probability: 1e-3}\n"
    path = write(tangle(60, 150, "{if: (x and a and e0) or b, then: y}", more_events=rare_events))
    interval = faultwise.analyze(faultwise.load(path, budget=faultwise.Budget(memory_mb=0.1))).goals["y"].bounds
    assert 1e-3 * (1 - 1e-9) < interval.lower <= interval.upper < 1.01e-3


def test_a_hard_goal_leaves_the_others_exact(write):
    path = write(tangle(50, 110, "{if: e1 and e2, then: y}", "{if: e1 or e3, then: z}"))
    model = faultwise.load(path, budget=faultwise.Budget(memory_mb=0.1))
    hard, both, either = faultwise.analyze(model, importance=True, cut_sets=5).goals.values()
    assert (hard.probability, hard.cut_sets, hard.bounds.lower > 0) == (None, None, True)
    assert [both.probability, either.probability] == approx([1e-4, 0.0199])
    assert (both.exact, both.importance["e1"].birnbaum, either.cut_sets.count) == (True, approx(0.01), 2)


def test_advice_under_a_tiny_budget_encloses_the_exact_figures(write, monkeypatch):
    monkeypatch.setattr(bounds, "_NODES_KEPT", (16,))  # With more, the bounds meet.
    path = write(tangle(50, 110, "{if: e1 and e2, then: y}"))
    situation = Situation(failed=["e1"])
    tight = faultwise.load(path, budget=faultwise.Budget(memory_mb=0.1, cache=False))
    bounded, exact = (faultwise.advise(model, situation).goals for model in (tight, faultwise.load(path)))
    assert (bounded["y"].probability, bounded["y"].baseline, bounded["x"].baseline) == (
        approx(0.01),
        approx(1e-4),
        None,
    )
    assert bounded["x"].bounds.lower <= exact["x"].probability <= bounded["x"].bounds.upper
    assert bounded["x"].band in (None, exact["x"].band)
    assert {item.event for item in bounded["x"].protect} == {
        item.event for item in exact["x"].protect if item.probability_if_lost == approx(1)
    }


def test_bounds_are_useful_and_marked_as_bounds(cli, write):
    path = write(tangle(50, 110))
    exact = cli("analyze", path, "--json", "--no-cache").json["goals"]["x"]["probability"]
    goal = cli("analyze", path, "--json", "--memory-limit", "0.1").json["goals"]["x"]
    assert (goal["probability"], goal["exact"]) == (None, False)
    assert 0.99 * exact < goal["bounds"]["lower"] <= exact <= goal["bounds"]["upper"] < 1.05 * exact
    assert "Upper bound" in cli("analyze", path, "--memory-limit", "0.1").out


def test_advice_falls_back_on_bounds_at_the_time_limit(cli, write):
    goal = cli("advise", write(tangle(300, 900)), "--time-limit", "0.3", "--json").json["goals"]["x"]
    assert (goal["probability"], "raise --time-limit" in goal["notes"][0]) == (None, True)
