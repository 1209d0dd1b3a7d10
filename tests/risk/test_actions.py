"""An action comes after what was observed: it changes the goal, and leaves the evidence as it was."""

import pytest

import faultwise
from faultwise import Situation
from oracle import RandomPlant, approx, seeds

ALARM = """
    events: {A: {probability: 0.01}, B: {probability: 0.01}}
    rules: [{if: A or B, then: alarm}, {if: A and B, then: dark}]
    goals: {dark: {limit: 0.1}}
"""


def risk_after(plant, goal, action, seen, stated=None):
    """`action` gives some events a new state, in the goal only."""
    truths = {frozenset(occurred): truth for occurred, truth in plant.states()}
    total = holds = 0.0
    for occurred, truth in truths.items():
        if all(truth[name] == value for name, value in seen.items()):
            weight = plant.weight(occurred, stated)
            after = occurred - action.keys() | {event for event, state in action.items() if state}
            total, holds = total + weight, holds + weight * truths[frozenset(after)][goal]
    return holds / total if total else None


def scene(seed, load, **options):
    """A plant, and a situation in it that is possible."""
    plant = RandomPlant(seed, **options)
    draw = plant.random
    occurred, truth = draw.choice([state for state in plant.states() if "e0" in state[0]])
    seen = {name: truth[name] for name in draw.sample(plant.conclusions, min(2, len(plant.conclusions)))}
    stated = {"e0": 1} | ({} if "e1" in occurred or seed % 2 else {"e1": 0})
    situation = Situation(
        failed="e0",
        working=list(stated)[1:],
        observed=[name if value else f"not {name}" for name, value in seen.items()],
    )
    return plant, load(plant.text(goals=plant.conclusions[-2:])), situation, seen, stated


@pytest.mark.parametrize("seed", seeds(range(60), quick=8))
def test_every_action_matches_enumeration(seed, load):
    plant, model, situation, seen, stated = scene(seed, load, events=10 if seed % 10 == 0 else None)
    out = plant.random.sample(list(plant.events)[1:], 1 + seed % 2)
    permit, advice = faultwise.permit(model, out, situation), faultwise.advise(model, situation)
    outages = faultwise.contingencies(model, situation, top=12)
    for goal in model.goals:

        def risk(action, goal=goal):
            return risk_after(plant, goal, action, seen, stated)

        assert permit.goals[goal].probability_if_out == approx(risk(dict.fromkeys(out, True)))
        for outage in outages.goals[goal].outages:
            assert outage.probability == approx(risk(dict.fromkeys(outage.events, True)))
        for repair in advice.goals[goal].restore_first:
            usual, failed, working = plant.events[repair.event], risk({repair.event: True}), risk({repair.event: False})
            assert risk_after(plant, repair.event, {}, seen, stated) == 1  # It was stated, or is implied.
            assert repair.probability_after == approx(usual * failed + (1 - usual) * working)
        harmful = {
            event: risk({event: True})
            for event in plant.events
            if risk({event: True}) > risk({event: False}) + 1e-12 and risk_after(plant, event, {}, seen, stated) < 1
        }
        assert {item.event: item.probability_if_lost for item in advice.goals[goal].protect} == approx(harmful)


@pytest.mark.parametrize("seed", range(100, 130))
def test_taking_equipment_out_never_lowers_a_risk_without_negation(seed, load):
    plant, model, situation, *_ = scene(seed, load, negation=False)
    for event in list(plant.events)[1:]:
        for goal in faultwise.permit(model, event, situation).goals.values():
            assert goal.probability_if_out >= goal.probability * (1 - 1e-12)


def test_an_event_inside_nested_modules(load):
    model = load("""
        events: {a: {probability: 0.1}, b: {probability: 0.2}, c: {probability: 0.3}, d: {probability: 0.4},
                 e: {probability: 0.5}}
        rules:
          - {if: (a and b) or c, then: feed}
          - {if: feed or d, then: alarm}
          - {if: feed and e, then: dark}
        goals: [dark]
    """)
    feed = 1 - 0.98 * 0.7
    # With a out, the feed is also lost where only b had failed. The alarm then needs d.
    expected = 0.5 * (feed + 0.9 * 0.2 * 0.7 * 0.4) / (1 - (1 - feed) * 0.6)
    assert faultwise.permit(model, "a", Situation(observed="alarm")).goals["dark"].probability_if_out == approx(
        expected
    )


def test_work_is_not_taken_for_the_cause_of_an_alarm(load):
    permit = faultwise.permit(load(ALARM), "A", Situation(observed="alarm"))
    assert not permit.allowed
    assert permit.goals["dark"].probability_if_out == approx(0.01 / (1 - 0.99**2))


def test_a_repair_ends_a_loss_that_was_observed(load):
    goal = faultwise.advise(load(ALARM), Situation(failed="A", observed="dark")).goals["dark"]
    assert (goal.probability, goal.restore_first[0].probability_after) == (1, approx(0.01))


def test_contingencies_keep_to_the_limits(write):
    path = write(RandomPlant(1, events=8).text())
    model = faultwise.load(path, budget=faultwise.Budget(memory_mb=0.01))
    with pytest.raises(faultwise.LimitError, match="memory limit"):
        faultwise.contingencies(model)
    faultwise.analyze(faultwise.load(path))  # The diagram is now cached, and takes no time.
    with pytest.raises(faultwise.LimitError, match="outages were not all tried"):
        faultwise.contingencies(faultwise.load(path, budget=faultwise.Budget(seconds=1e-9)))
