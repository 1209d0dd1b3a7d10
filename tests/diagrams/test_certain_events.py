"""Answers stay exact when certain events are written into the rules as constants."""

import itertools

import pytest

import faultwise
from faultwise import Situation
from faultwise._diagrams import certain_events
from faultwise._diagrams.solver import Solver
from faultwise._loaded_model.model import core_of
from faultwise._risk.after_action import AfterAction
from faultwise._risk.assessment import Assessment
from faultwise._situation.resolve import resolve
from oracle import RandomPlant, approx, seeds


@pytest.fixture
def costly(monkeypatch):
    """Makes a plant with certain events, whose diagrams do not fit if more than `most_free` of them are variables."""

    def make(seed, most_free=2):
        plant = RandomPlant(seed, events=8)
        build = Solver._built
        certain = {name: plant.random.choice([0, 1]) for name in plant.random.sample(list(plant.events), 4)}
        plant.events |= certain

        def built(solver, request, effort):
            roots, settled = request
            free = (certain.keys() & solver.names_under(roots)) - dict(settled).keys()
            if len(free) > most_free:
                raise faultwise.LimitError("too costly")
            return build(solver, request, effort)

        monkeypatch.setattr(Solver, "_built", built)
        monkeypatch.setattr(certain_events, "FEW_EVENTS", 3)
        return plant

    return make


@pytest.mark.parametrize("seed", seeds(range(800, 840), quick=6))
def test_importance_with_certain_events_written_in(seed, check_importance, costly):
    plant = costly(seed)
    check_importance(plant, observed=[plant.random.choice(plant.conclusions)] if seed % 2 else [])


@pytest.mark.parametrize("seed", seeds(range(840, 860), quick=4))
def test_what_ifs_with_certain_events_written_in(seed, load, costly):
    plant = costly(seed)
    model = load(plant.text())
    for event, state in itertools.product(plant.events, (0, 1)):
        situation = Situation(failed=[event]) if state else Situation(working=[event])
        goals = faultwise.analyze(model, situation).goals
        assert [goal.probability for goal in goals.values()] == approx(
            [plant.probability(n, {event: state}) for n in goals]
        )


@pytest.mark.parametrize("seed", seeds(range(860, 890), quick=5))
def test_losses_and_permits_with_certain_events_written_in(seed, load, costly):
    plant = costly(seed, most_free=3)
    observed = [name for name in plant.conclusions[: seed % 2] if plant.probability(name)]
    model = load(plant.text(goals=[plant.goal]))
    situation = Situation(observed=observed)
    seen = [(plant.weight(occurred), occurred) for occurred, truth in plant.states() if all(map(truth.get, observed))]
    if_lost = {
        event: sum(weight for weight, occurred in seen if plant.truth(occurred | {event})[plant.goal])
        / sum(weight for weight, _ in seen)
        for event in plant.events
    }
    actions = AfterAction(Assessment(resolve(core_of(model), situation), [plant.goal]))
    assert actions.if_lost(0)[:, 0].tolist() == approx(list(if_lost.values()))
    for event, expected in if_lost.items():
        assert faultwise.permit(model, [event], situation).goals[plant.goal].probability_if_out == approx(expected)


@pytest.mark.parametrize("seed", seeds(range(900, 920), quick=6))
def test_restoring_an_event_that_is_written_in(seed, check_advice, monkeypatch):
    """No diagram is kept, so the stated events are written in though the usual state has had a general one."""
    build = Solver._built

    def built(solver, request, effort):
        _, settled = request
        if not settled and effort.nodes < 1 << 19:
            raise faultwise.LimitError("too costly")
        return build(solver, request, effort)

    monkeypatch.setattr(Solver, "_built", built)
    monkeypatch.setattr(Solver, "in_memory", lambda *_: {})
    monkeypatch.setattr(Solver, "_keep", lambda *_: None)
    monkeypatch.setattr(Solver, "_from_disk", lambda *_: None)
    check_advice(RandomPlant(seed))


def test_what_rests_on_varying_a_certain_event_is_marked_where_it_cannot_be_given(load, costly):
    costly(0, most_free=0)
    certain = "".join(f"  e{index}: {{probability: {index % 2}}}\n" for index in range(8))
    condition = " and ".join(f"(e{index} or a)" for index in range(8))
    model = load(f"events:\n{certain}  a: {{probability: 0.1}}\nrules: [{{if: {condition}, then: x}}]")
    goal = faultwise.analyze(model, importance=True, cut_sets=5).goals["x"]
    assert (goal.probability, goal.importance["a"].birnbaum) == (approx(0.1), approx(1))
    assert (goal.importance["e0"].birnbaum, goal.importance["e0"].risk_achievement_worth) == (None, None)
    assert ([cut_set.events for cut_set in goal.cut_sets.top], len(goal.cut_sets.held)) == ([("a",)], 8)
    assert len(goal.notes) == 2
    advice = faultwise.advise(model)
    assert advice.goals["x"].probability == approx(0.1)
    assert "proved to make it certain" in " ".join((*advice.notes, *advice.goals["x"].notes))
