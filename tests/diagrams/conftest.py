"""Checks of a random plant against enumeration, which are made with and without certain events written in."""

import functools

import pytest

import faultwise
from faultwise import Situation
from oracle import approx


@pytest.fixture
def check_importance(load):
    """Checks every measure of importance of a plant's goal, given some observed conclusions."""
    return functools.partial(_check_importance, load)


@pytest.fixture
def check_advice(load):
    """Checks the rankings and the consequences that `advise` gives when two events have failed."""
    return functools.partial(_check_advice, load)


def _check_importance(load, plant, observed):
    model = load(plant.text(goals=[plant.goal]))
    usual = plant.probability(plant.goal, observed=observed)
    if usual is None:
        with pytest.raises(faultwise.InputError, match="impossible"):
            faultwise.analyze(model, Situation(observed=observed))
        return
    goal = faultwise.analyze(model, Situation(observed=observed), importance=True).goals[plant.goal]
    assert goal.probability == approx(usual)
    for event, measures in goal.importance.items():
        if_failed = plant.probability(plant.goal, {event: 1}, observed)
        if_perfect = plant.probability(plant.goal, {event: 0}, observed)
        assert measures.birnbaum == (
            None if None in (if_failed, if_perfect) else approx(if_failed - if_perfect, abs=1e-13)
        )
        assert measures.positive_contribution == (None if if_perfect is None else approx(usual - if_perfect, abs=1e-13))
        assert measures.negative_contribution == (None if if_failed is None else approx(usual - if_failed, abs=1e-13))
        assert measures.risk_achievement_worth == (
            approx(if_failed / usual) if usual and if_failed is not None else None
        )
        assert measures.risk_reduction_worth == (approx(usual / if_perfect) if if_perfect else None)
        assert measures.diagnostic == (
            approx(plant.probability(event, observed=[*observed, plant.goal])) if usual else None
        )


def _check_advice(load, plant):
    model = load(plant.text(goals=[plant.goal]))
    failed = plant.random.sample(list(plant.events), 2)
    changed = dict.fromkeys(failed, 1)
    answer = faultwise.advise(model, Situation(failed=failed))
    goal = answer.goals[plant.goal]
    after = [item.probability_after for item in goal.restore_first]
    for item in goal.restore_first:
        still_failed = {event: 1 for event in failed if event != item.event}
        assert item.probability_after == approx(plant.probability(plant.goal, still_failed))
    assert after == approx(sorted(after))
    if_lost = {event: plant.probability(plant.goal, changed | {event: 1}) for event in plant.events}
    worse = {event: value for event, value in if_lost.items() if value > goal.probability + 1e-12}
    assert {item.event: item.probability_if_lost for item in goal.protect} == approx(worse)
    truth, normal = plant.truth(failed), plant.truth(())
    followed = {name: truth[name] for name in plant.conclusions if truth[name] != normal[name]}
    if truth[plant.goal]:
        followed[plant.goal] = True
    assert {step.name: step.holds for step in answer.consequences} == followed
