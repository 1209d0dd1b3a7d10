"""Random rule bases with loops, negation, voting and observations, against plain enumeration."""

import pytest

import faultwise
from faultwise import Situation
from faultwise._diagrams import passes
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
        monkeypatch.setattr(passes, "_FEW_NODES", 0)
        monkeypatch.setattr(passes, "_ALWAYS_SUMMED", 0 if seed % 3 == 1 else 4096)
    plant = RandomPlant(seed)
    model = load(plant.text(goals=[plant.goal]))
    observed = [plant.random.choice(plant.conclusions)] if seed % 2 else []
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
    plant = RandomPlant(seed)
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
