"""`advise`: the whole answer to a situation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from faultwise._advice.adviser import Adviser, Facts, Recommendation, Subject
from faultwise._advice.design_facts import plans, voted_groups, weak_elements
from faultwise._advice.priorities import GoalAdvice, goal_advice, single_points
from faultwise._analyses.assessment import Assessment, Conditions
from faultwise._analyses.state import State, Step
from faultwise._formats.loader import built_in_advice
from faultwise._loading import Model
from faultwise._model.elements import Probability
from faultwise._model.situation import Situation
from faultwise._model.subjects import SITE, plant_names, quantities
from faultwise._result import Result


@dataclass(frozen=True)
class Advice(Result):
    title: str
    goals: Mapping[str, GoalAdvice]
    consequences: tuple[Step, ...]
    advice: tuple[Recommendation, ...]


class _Preparation:
    """All that can be worked out before the crisis."""

    def __init__(self, model: Model) -> None:
        plant = model._plant
        self.goals = plant.select_goals()
        rules = {**plant.advice, **{name: rule for name, rule in built_in_advice().items() if name not in plant.advice}}
        self.adviser = Adviser(rule for rule in rules.values() if rule)
        self.tested = {name for rule in self.adviser.rules for name in plant_names(rule)}
        asked = (q.name for rule in self.adviser.rules for q in quantities(rule) if isinstance(q, Probability))
        self.names = list(dict.fromkeys([*self.goals, *asked]))
        self.formulas = [plant.expand(name) for name in self.names]
        self.usual = Assessment(Conditions(model, None), self.formulas)
        self.supports = [plant.support(formula) for formula in self.formulas[: len(self.goals)]]
        self.single_points = [set(single_points(self.usual, index)) for index in range(len(self.goals))]
        design = {
            "weak_element": weak_elements(self.usual),
            "plan": plans(self.usual),
            "voted_group": voted_groups(plant),
        }
        self.design = [(kind, facts) for kind in design if kind in self.adviser.subjects for facts in design[kind]]


def advise(model: Model, situation: Situation | None = None) -> Advice:
    """Each goal's risk, what has followed already, what to restore and protect, and the advice that fires."""
    ready = model._once(_Preparation)
    conditions = Conditions(model, situation)
    now = Assessment(conditions, ready.formulas) if conditions.situation else ready.usual
    state = State(conditions)
    goals = {
        name: goal_advice(now, ready.usual, index, name, ready.supports[index])
        for index, name in enumerate(ready.goals)
    }
    truth = {name: state.holds(name) for name in ready.tested}
    probabilities = {name: now.pair(index)[0] for index, name in enumerate(ready.names)}
    facts = [(SITE, {}), *_situation_facts(ready, now, state, goals), *ready.design]
    advice = ready.adviser.consult(model._plant, ((kind, Subject(own, truth, probabilities)) for kind, own in facts))
    return Advice(model.title, goals, state.consequences(), advice)


def _situation_facts(
    ready: _Preparation, now: Assessment, state: State, goals: Mapping[str, GoalAdvice]
) -> Iterator[tuple[str, Facts]]:
    for index, (name, goal) in enumerate(goals.items()):
        fatal = single_points(now, index)
        best = goal.restore_first[0] if goal.restore_first else None
        facts: Facts = {
            "goal": (name,),
            "probability": goal.probability,
            "baseline": goal.baseline,
            "ratio": goal.probability / goal.baseline if goal.baseline else None,
            "limit": goal.limit,
            "lost": goal.band == "lost",
            "failed": tuple(item.event for item in goal.restore_first),
            "best_restore": (best.event,) if best else (),
            "probability_after": best.probability_after if best else None,
            "single_points": tuple(event for event in fatal if event in ready.single_points[index]),
            "new_single_points": tuple(event for event in fatal if event not in ready.single_points[index]),
        }
        yield "goal", facts
    table = now.conditions.table
    for row, name in enumerate(table.names if "equipment" in ready.adviser.subjects else ()):
        if table.is_equipment[row]:
            yield (
                "equipment",
                {"equipment": (name,), "failed": state.holds(name), "probability": float(now.posterior[row, 0])},
            )
