"""`advise`: the whole answer to a situation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from faultwise._advice.consultation import Adviser, Facts, Recommendation, Subject
from faultwise._advice.design_facts import plans, voted_groups, weak_elements
from faultwise._advice.priorities import GoalAdvice, Outlook, goal_advice, single_points
from faultwise._analyses.assessment import Assessment, Conditions
from faultwise._analyses.state import State, Step
from faultwise._core import Core
from faultwise._errors import Problem
from faultwise._formats.loader import built_in_advice
from faultwise._loading import Model, core_of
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
    warnings: tuple[Problem, ...] = ()


class _Preparation:
    """All that can be worked out before the crisis."""

    def __init__(self, core: Core) -> None:
        plant = core.plant
        self.goals = plant.select_goals()
        rules = {**plant.advice, **{name: rule for name, rule in built_in_advice().items() if name not in plant.advice}}
        self.adviser = Adviser(rule for rule in rules.values() if rule)
        self.tested = {name for rule in self.adviser.rules for name in plant_names(rule)}
        asked = (q.name for rule in self.adviser.rules for q in quantities(rule) if isinstance(q, Probability))
        self.names = list(dict.fromkeys([*self.goals, *asked]))
        self.formulas = [plant.expand(name) for name in self.names]
        self.usual = Assessment(Conditions(core, None), self.formulas)
        self.supports = [plant.support(formula) for formula in self.formulas[: len(self.goals)]]
        outlook = Outlook(self.usual)
        self.single_points = [set(single_points(outlook, index)) for index in range(len(self.goals))]
        self.as_usual = [_assess(outlook, self, index) for index in range(len(self.goals))]
        design = {
            "weak_element": weak_elements(self.usual),
            "plan": plans(self.usual),
            "voted_group": voted_groups(plant),
        }
        self.design = [(kind, facts) for kind in design if kind in self.adviser.subjects for facts in design[kind]]
        # Rules about the design that name nothing of the plant give the same advice in every situation.
        lasting = [rule for rule in self.adviser.rules if rule.subject in design and not plant_names(rule)]
        subjects = [(kind, Subject(facts, {}, {})) for kind, facts in self.design]
        self.lasting_advice = Adviser(lasting).consult(plant, subjects)
        self.position = {rule.name: position for position, rule in enumerate(self.adviser.rules)}
        self.adviser = Adviser(rule for rule in self.adviser.rules if rule not in lasting)
        self.design = [(kind, facts) for kind, facts in self.design if kind in self.adviser.subjects]


def advise(model: Model, situation: Situation | None = None) -> Advice:
    """Each goal's risk, what has followed already, what to restore and protect, and the advice that fires."""
    core = core_of(model)
    ready = core.once(_Preparation)
    conditions = Conditions(core, situation)
    now = Assessment(conditions, ready.formulas)
    outlook, state, stated = Outlook(now), State(conditions), conditions.stated
    # A goal that rests on nothing in the situation is as usual.
    assessed = [
        _assess(outlook, ready, index)
        if conditions.evidence or not stated.isdisjoint(support)
        else ready.as_usual[index]
        for index, support in enumerate(ready.supports)
    ]
    goals = {name: goal for name, (goal, _) in zip(ready.goals, assessed, strict=True)}
    truth = {name: state.holds(name) for name in ready.tested}
    probabilities = {name: now.pair(index)[0] for index, name in enumerate(ready.names)}
    facts = [(SITE, {}), *(("goal", own) for _, own in assessed), *_equipment(ready, now, state), *ready.design]
    advice = ready.adviser.consult(core.plant, ((kind, Subject(own, truth, probabilities)) for kind, own in facts))
    ordered = sorted((*advice, *ready.lasting_advice), key=lambda item: ready.position[item.rule])
    return Advice(core.plant.title, goals, state.consequences(), tuple(ordered), core.plant.warnings)


def _assess(outlook: Outlook, ready: _Preparation, index: int) -> tuple[GoalAdvice, Facts]:
    name, fatal = ready.goals[index], single_points(outlook, index)
    goal = goal_advice(outlook, ready.usual, index, name, ready.supports[index])
    best = goal.restore_first[0] if goal.restore_first else None
    return goal, {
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


def _equipment(ready: _Preparation, now: Assessment, state: State) -> Iterator[tuple[str, Facts]]:
    table = now.conditions.table
    for row, name in enumerate(table.names if "equipment" in ready.adviser.subjects else ()):
        if table.is_equipment[row]:
            chance = float(now.posterior[row, 0])
            yield "equipment", {"equipment": (name,), "failed": state.holds(name), "probability": chance}
