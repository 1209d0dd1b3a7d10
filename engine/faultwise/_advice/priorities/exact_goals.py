"""Advice on the goals that share a diagram: how bad each is, what to restore and to protect, and its likely causes."""

import math
from collections.abc import Collection, Container, Sequence

from faultwise._advice.priorities.outlook import ROUNDING, Outlook, doubt_about_the_limit
from faultwise._advice.priorities.results import ENDED_RISK, HIGH_RATIO, RAISED_RATIO, Band, GoalAdvice, Restoration
from faultwise._loaded_model.core import Core
from faultwise._result import rank
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.shared_diagram import SharedDiagram
from faultwise._risk.figures import is_within
from faultwise._risk.supports import Supports
from faultwise._risk.verdicts.assumptions import OF_THE_SITUATION, Assumptions
from faultwise._risk.verdicts.tested_together import note_on_independent_tests
from faultwise._risk.verdicts.unknown_cause import possible_causes
from faultwise._risk.what_if import WhatIf
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve

# The answer tells of these assumptions in other ways than by a note on each goal.
_TOLD_ELSEWHERE = {*OF_THE_SITUATION, "alone", "this moment"}


def usual_conditions(core: Core) -> Conditions:
    """The plant with nothing stated. It is kept by `core.once`."""
    return resolve(core, None, for_actions=True)


class ExactGoals:
    """The goals that share a diagram, and what is the same for them in every situation.

    Attributes:
        names: The goals, and after them the other names whose probabilities the advice rules ask for.
        goals: The first of the `names`: those that are goals.
        formulas: The formula of each name.
        supports: The events that each goal rests on.
        usual: The formulas with nothing stated.
        usual_outlook: The outlook with nothing stated.
    """

    def __init__(self, core: Core, names: Sequence[str], goals: Container[str]) -> None:
        self.names = names
        self.goals = [name for name in names if name in goals]
        self.formulas = [core.plant.with_common_causes(name) for name in names]
        self.usual = Assessment(core.once(usual_conditions), self.formulas)
        self.supports = [core.once(Supports).of(formula) for formula in self.formulas[: len(self.goals)]]
        all_shared = SharedDiagram(self.usual, shared=list(range(len(names))), others=[])
        self.usual_outlook = Outlook(WhatIf(all_shared), self.usual, names)
        self._usual_advice: dict[tuple[int, bool], GoalAdvice] = {}

    @classmethod
    def that_fit(cls, core: Core, names: Sequence[str], goals: Collection[str]) -> "ExactGoals":
        """As many of the names as fit one diagram with nothing stated."""

        def positions_that_fit(what_if: WhatIf) -> list[int]:
            what_if.for_losses(what_if.situation)  # Under delays, losses have a diagram of their own, which must fit.
            return what_if.solved.shared

        formulas = [core.plant.with_common_causes(name) for name in names]
        positions = WhatIf.answer(core.once(usual_conditions), formulas, math.inf, positions_that_fit)
        return cls(core, [names[position] for position in positions], set(goals))

    def kept_in(self, what_if: WhatIf) -> "ExactGoals":
        """Those that still share a diagram in a situation, given a `WhatIf` that was asked for all the `formulas`."""
        if not what_if.solved.others:
            return self
        names = [self.names[position] for position in what_if.solved.shared]
        return ExactGoals(what_if.conditions.core, names, set(self.goals))

    def advice(self, outlook: Outlook, detailed: Container[str]) -> dict[str, GoalAdvice]:
        """The advice on each goal. One that rests on nothing in the situation gets its usual advice, which is kept."""
        conditions = outlook.now.conditions
        are_all_affected = _bears_on_every_goal(conditions)
        stated_events = _stated_events(conditions)
        advice = {}
        for goal, (name, support) in enumerate(zip(self.goals, self.supports, strict=True)):
            in_detail = name in detailed
            if are_all_affected or stated_events & support.bits:
                advice[name] = _goal_advice(outlook, goal, name, support, in_detail=in_detail)
                continue
            if (goal, in_detail) not in self._usual_advice:
                usual = _goal_advice(self.usual_outlook, goal, name, support, in_detail=in_detail)
                self._usual_advice[goal, in_detail] = usual
            advice[name] = self._usual_advice[goal, in_detail]
        return advice


def _bears_on_every_goal(conditions: Conditions) -> bool:
    """Whether the situation can bear even on a goal that rests on no stated event."""
    situation = conditions.situation
    if conditions.core.plant.crews and situation.stated:
        return True
    return any([situation.observed, situation.changed, situation.stated.locked, situation.history])


def _stated_events(conditions: Conditions) -> int:
    """With a bit for each: the events whose state is known, and the common causes that may lie behind them."""
    common_causes = [cause for causes in possible_causes(conditions).values() for cause in causes]
    return conditions.core.once(Supports).bits([*conditions.situation.known_events, *common_causes])


def _goal_advice(outlook: Outlook, goal: int, name: str, support: Container[str], *, in_detail: bool) -> GoalAdvice:
    now, plant = outlook.now, outlook.now.conditions.core.plant
    risk, availability = now.pair(goal)
    baseline, _ = outlook.usual.pair(goal)
    risk_if_lasting, _ = outlook.pair_if_lasting(goal)
    limit = plant.limit(name)
    causes = outlook.observed_causes
    if causes is None:
        causes = outlook.causes_if_it_holds(goal) if in_detail else ()
    risk_if_cause_unknown, note_on_the_cause = outlook.unknown_cause.of(goal, support)
    assumptions = outlook.assumptions_of(now.formulas[goal])
    doubt = doubt_about_the_limit(outlook.what_if, assumptions, limit)
    notes = (
        doubt,
        note_on_the_cause,
        note_on_independent_tests(now, goal, support),
        *_notes_on_assumptions(outlook, assumptions),
    )
    return GoalAdvice(
        label=plant.label(name),
        probability=risk,
        baseline=baseline,
        limit=limit,
        band=_band(risk, baseline, limit, is_in_doubt=bool(doubt)) if availability else "lost",
        restore_first=_restore_first(outlook, goal, support),
        protect=outlook.to_protect(goal) if in_detail else (),
        likely_causes=causes,
        probability_if_cause_unknown=risk_if_cause_unknown,
        notes=tuple(filter(None, notes)),
        probability_if_lasting=None if math.isclose(risk_if_lasting, risk, rel_tol=ROUNDING) else risk_if_lasting,
        probability_meanwhile=outlook.risk_meanwhile(goal),
    )


def _band(risk: float, baseline: float, limit: float | None, *, is_in_doubt: bool) -> Band | None:
    """The band of a goal that is not lost. None if its figure keeps the limit, but that is in doubt."""
    is_high = risk > HIGH_RATIO * baseline if limit is None else not is_within(risk, limit)
    if is_high:
        return "high"
    if is_in_doubt:
        return None
    return "raised" if risk > RAISED_RATIO * baseline else "normal"


def _notes_on_assumptions(outlook: Outlook, assumptions: Assumptions) -> list[str]:
    """A note on each of one goal's assumptions. It is worded for all the goals, so that a screen can show it once."""
    note_of = {assumption.kind: assumption.note for assumption in outlook.assumptions.all}
    return [note_of[assumption.kind] for assumption in assumptions.all if assumption.kind not in _TOLD_ELSEWHERE]


def _restore_first(outlook: Outlook, goal: int, support: Container[str]) -> tuple[Restoration, ...]:
    """What each repair that bears on a goal does to it, the best first."""
    at_once, if_lasting = outlook.risks_if_repaired
    repairs = []
    for event, risk, later in zip(outlook.repairable, at_once[goal], if_lasting[goal], strict=True):
        if event not in support:
            continue
        if math.isclose(risk, later, rel_tol=ROUNDING):
            repairs.append(Restoration(event, risk))
        else:
            respite = outlook.hours_until(goal, [event])
            repairs.append(Restoration(event, risk, probability_if_lasting=later, respite_hours=respite))
    if len(repairs) > 1:
        is_lost = outlook.is_lost(goal)
        repairs.sort(key=lambda repair: _order(repair, outlook.harm_alone[repair.event].item(goal), is_lost=is_lost))
    return tuple(repairs)


def _order(repair: Restoration, harm_alone: float, *, is_lost: bool) -> tuple[float, ...]:
    """A sort key that is lowest for the best repair."""
    risk = repair.probability_after or 0.0
    risk_if_lasting = risk if repair.probability_if_lasting is None else repair.probability_if_lasting
    leaves_it_lost = is_lost and risk > ENDED_RISK
    return (
        leaves_it_lost,
        rank(risk_if_lasting),
        -rank(repair.respite_hours or 0.0),
        rank(risk),
        -rank(harm_alone),  # Where no single repair helps, start with what does most harm by itself.
    )
