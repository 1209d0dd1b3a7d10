"""Random rule bases with loops, negation, voting and observations, against plain enumeration."""

import itertools

import pytest

import faultwise
from faultwise import Situation
from faultwise._diagrams import certain_events
from faultwise._diagrams.passes import evaluation
from faultwise._diagrams.solver import Solver
from faultwise._loading import core_of
from faultwise._risk.after_action import AfterAction
from faultwise._risk.assessment import Assessment
from faultwise._situation.resolve import resolve
from oracle import RandomPlant, approx


@pytest.mark.parametrize("seed", range(120))
def test_probabilities_in_a_situation(seed, load):
    plant = RandomPlant(seed)
    model = load(plant.text())
    failed, working = plant.random.sample(list(plant.events), 2)
    for situation, changed in [(None, {}), (Situation(failed=[failed], working=[working]), {failed: 1, working: 0})]:
        goals = faultwise.analyze(model, situation).goals
        for name in plant.conclusions:
            assert goals[name].probability == approx(plant.probability(name, changed))
            assert goals[name].availability == approx(1 - plant.probability(name, changed), abs=1e-14)


@pytest.mark.parametrize("seed", range(200, 320))
def test_importance_with_and_without_an_observation(seed, load, monkeypatch):
    if seed % 3:  # Take the ways that large diagrams take.
        monkeypatch.setattr(evaluation, "_FEW_NODES", 0)
        monkeypatch.setattr(evaluation, "_ALWAYS_SUMMED", 0 if seed % 3 == 1 else 4096)
    plant = RandomPlant(seed)
    check_importance(plant, load, observed=[plant.random.choice(plant.conclusions)] if seed % 2 else [])


def check_importance(plant, load, observed):
    model = load(plant.text(goals=[plant.goal]))
    usual = plant.probability(plant.goal, observed=observed)
    if usual is None:
        with pytest.raises(faultwise.InputError, match="impossible"):
            faultwise.analyze(model, Situation(observed=observed))
        return
    goal = faultwise.analyze(model, Situation(observed=observed), importance=True).goals[plant.goal]
    assert goal.probability == approx(usual)
    for event, found in goal.importance.items():
        on, off = (plant.probability(plant.goal, {event: state}, observed) for state in (1, 0))
        assert found.birnbaum == (None if None in (on, off) else approx(on - off, abs=1e-13))
        assert found.positive_contribution == (None if off is None else approx(usual - off, abs=1e-13))
        assert found.negative_contribution == (None if on is None else approx(usual - on, abs=1e-13))
        assert found.risk_achievement_worth == (approx(on / usual) if usual and on is not None else None)
        assert found.risk_reduction_worth == (approx(usual / off) if off else None)
        assert found.diagnostic == (
            approx(plant.probability(event, observed=[*observed, plant.goal])) if usual else None
        )


@pytest.mark.parametrize("seed", range(400, 460))
def test_frequency_counts_failures_and_repairs(seed, load):
    plant = RandomPlant(seed)
    repair_rate = {event: plant.random.uniform(0.1, 1) for event in plant.events}
    failure_rate = {event: repair_rate[event] * q / (1 - q) for event, q in plant.events.items()}
    figures = {event: f"failure_rate: {failure_rate[event]}, mttr: {1 / repair_rate[event]}" for event in plant.events}
    expected = sum(
        plant.weight(occurred) * (repair_rate if event in occurred else failure_rate)[event]
        for occurred, truth in plant.states()
        for event in plant.events
        if not truth[plant.goal] and plant.truth(occurred ^ {event})[plant.goal]
    )
    goal = faultwise.analyze(load(plant.text(figures, [plant.goal]))).goals[plant.goal]
    assert (goal.frequency_per_year or 0) == approx(expected * 8760, abs=1e-10)


@pytest.mark.parametrize("seed", range(500, 560))
def test_advice_rankings_and_consequences(seed, load):
    check_advice(RandomPlant(seed), load)


def check_advice(plant, load):
    model = load(plant.text(goals=[plant.goal]))
    failed = plant.random.sample(list(plant.events), 2)
    changed = dict.fromkeys(failed, 1)
    answer = faultwise.advise(model, Situation(failed=failed))
    goal = answer.goals[plant.goal]
    after = [item.probability_after for item in goal.restore_first]
    assert after == [
        approx(plant.probability(plant.goal, {e: 1 for e in failed if e != i.event})) for i in goal.restore_first
    ]
    assert after == approx(sorted(after))
    if_lost = {event: plant.probability(plant.goal, changed | {event: 1}) for event in plant.events}
    worse = {event: value for event, value in if_lost.items() if value > goal.probability + 1e-12}
    assert {item.event: item.probability_if_lost for item in goal.protect} == approx(worse)
    truth, normal = plant.truth(failed), plant.truth(())
    followed = {n: truth[n] for n in plant.conclusions if truth[n] != normal[n] or (truth[n] and n == plant.goal)}
    assert {step.name: step.holds for step in answer.consequences} == followed


@pytest.mark.parametrize("seed", range(600, 630))
def test_trace_and_impossible_conclusions(seed, write):
    plant = RandomPlant(seed)
    path = write(plant.text())
    trace = faultwise.analyze(faultwise.load(path), explain=True).trace
    assert len(trace) == sum(map(len, plant.layers))
    assert [entry.probability for entry in trace] == [approx(plant.probability(entry.then)) for entry in trace]
    trace = faultwise.analyze(faultwise.load(path), Situation(failed=["e0"], working=["e1"]), explain=True).trace
    assert [e.probability for e in trace] == [approx(plant.probability(e.then, {"e0": 1, "e1": 0})) for e in trace]
    warned = {p.message.split()[0] for p in faultwise.check(path).problems if "never hold" in p.message}
    assert warned == {name for name in plant.conclusions if not plant.probability(name)}


@pytest.mark.parametrize("seed", range(700, 712))
def test_plants_wide_enough_for_modules_and_races(seed, load):
    plant = RandomPlant(seed, events=13)
    goals = faultwise.analyze(load(plant.text(goals=plant.conclusions[-2:]))).goals
    assert {name: goal.probability for name, goal in goals.items()} == approx({n: plant.probability(n) for n in goals})


@pytest.fixture
def costly(monkeypatch):
    """Makes a plant with certain events, whose diagrams do not fit if more than `most_free` of them are variables."""

    def make(seed, most_free=2):
        plant, build = RandomPlant(seed, events=8), Solver._built
        certain = {name: plant.random.choice([0, 1]) for name in plant.random.sample(list(plant.events), 4)}
        plant.events |= certain

        def built(solver, request, effort):
            if len((certain.keys() & solver.names_under(request[0])) - dict(request[1]).keys()) > most_free:
                raise faultwise.LimitError("too costly")
            return build(solver, request, effort)

        monkeypatch.setattr(Solver, "_built", built)
        monkeypatch.setattr(certain_events, "FEW", 3)
        return plant

    return make


@pytest.mark.parametrize("seed", range(800, 840))
def test_importance_with_certain_events_written_in(seed, load, costly):
    plant = costly(seed)
    check_importance(plant, load, observed=[plant.random.choice(plant.conclusions)] if seed % 2 else [])


@pytest.mark.parametrize("seed", range(840, 860))
def test_what_ifs_with_certain_events_written_in(seed, load, costly):
    plant = costly(seed)
    model = load(plant.text())
    for event, state in itertools.product(plant.events, (0, 1)):
        goals = faultwise.analyze(model, Situation(**{"failed" if state else "working": [event]})).goals
        assert [goal.probability for goal in goals.values()] == approx(
            [plant.probability(n, {event: state}) for n in goals]
        )


@pytest.mark.parametrize("seed", range(860, 890))
def test_losses_and_permits_with_certain_events_written_in(seed, load, costly):
    plant = costly(seed, most_free=3)
    observed = [name for name in plant.conclusions[: seed % 2] if plant.probability(name)]
    model, situation = load(plant.text(goals=[plant.goal])), Situation(observed=observed)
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


@pytest.mark.parametrize("seed", range(900, 920))
def test_restoring_an_event_that_is_written_in(seed, load, monkeypatch):
    """No diagram is kept, so the stated events are written in though the usual state has had a general one."""
    build = Solver._built

    def built(solver, request, effort):
        if not request[1] and effort.nodes < 1 << 19:
            raise faultwise.LimitError("too costly")
        return build(solver, request, effort)

    monkeypatch.setattr(Solver, "_built", built)
    monkeypatch.setattr(Solver, "in_memory", lambda *_: {})
    monkeypatch.setattr(Solver, "_keep", lambda *_: None)
    monkeypatch.setattr(Solver, "_from_disk", lambda *_: None)
    check_advice(RandomPlant(seed), load)


def test_what_rests_on_varying_a_certain_event_is_marked_where_it_cannot_be_given(load, costly):
    costly(0, most_free=0)
    certain = "".join(f"  e{index}: {{probability: {index % 2}}}\n" for index in range(8))
    condition = " and ".join(f"(e{index} or a)" for index in range(8))
    model = load(f"events:\n{certain}  a: {{probability: 0.1}}\nrules: [{{if: {condition}, then: x}}]")
    goal = faultwise.analyze(model, importance=True, cut_sets=5).goals["x"]
    assert (goal.probability, goal.importance["a"].birnbaum) == (approx(0.1), approx(1))
    assert (goal.importance["e0"].birnbaum, goal.importance["e0"].risk_achievement_worth) == (None, None)
    assert ([found.events for found in goal.cut_sets.top], len(goal.cut_sets.held)) == ([("a",)], 8)
    assert len(goal.notes) == 2
    advice = faultwise.advise(model)
    assert advice.goals["x"].probability == approx(0.1)
    assert "proved to make it certain" in " ".join((*advice.notes, *advice.goals["x"].notes))
