"""One order of repairs for the whole plant.

The order is greedy: each repair that is waiting is judged with the earlier ones done, and the one of the highest
`_Merit` is next.
"""

import math
import sys
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from faultwise._advice.countdowns import Countdown, Countdowns
from faultwise._advice.phrases import label_of_repair
from faultwise._advice.priorities.bounded_goals import BoundedGoal
from faultwise._advice.priorities.coming_losses import ComingLosses
from faultwise._advice.priorities.outlook import Outlook
from faultwise._advice.priorities.repair_effects import GoalEffect, RepairEffect, RiskChange, reason_for
from faultwise._advice.priorities.results import Repair
from faultwise._diagrams.diagram import Floats
from faultwise._grid.situation import wiring_of
from faultwise._model.grid.equipment import Load
from faultwise._model.grid.protection import restorable_points
from faultwise._model.plant import Plant
from faultwise._result import rank
from faultwise._risk.figures import Risk, is_within
from faultwise._risk.verdicts.assumptions import CHECKED_IN_ADVICE, Assumptions
from faultwise._risk.verdicts.crew_waits import repair_jobs
from faultwise._risk.verdicts.worst_case import WorstCase

_MOST_CHOSEN_AFRESH = 10  # The rest keep the order of the last comparison, so that the work is not quadratic.
_FOR_GOOD = sys.maxsize  # hours of respite, where no goal comes back


class _Merit(NamedTuple):
    """How good a repair is. More is better, and each field only breaks the ties that those before it leave."""

    goals_ended: int
    goals_eased: int
    load_reached: float  # priority × power
    respite_hours: float
    hours_gained: float  # on the countdowns that it puts off
    helps_to_stop_a_countdown: bool
    risk_removed_when_due: float  # at the ends of countdowns
    excess_removed: float
    risk_removed: float
    fall_of_upper_bounds: float
    harm_alone: float


class _Pairs(NamedTuple):
    """By exact goal, the probabilities that it holds and that it does not: now, and once the delays have run out."""

    now: Floats
    if_lasting: Floats


class _Candidate(NamedTuple):
    """A repair that could be next, with the state that it would leave."""

    effect: RepairEffect
    merit: _Merit
    pairs: _Pairs


def order_of_repairs(
    outlook: Outlook,
    exact_goals: Sequence[str],
    bounded_goals: Sequence[BoundedGoal],
    countdowns: Countdowns,
    *,
    is_switching: bool,
) -> tuple[Repair, ...]:
    """All the equipment that is out, in the order in which to repair it.

    While switching is still to be done on a grid, a section is not put first for the goals that its repair would end.
    """
    waiting = list(outlook.repairable)
    if not waiting:
        return ()
    progress = _RepairsSoFar(outlook, exact_goals, bounded_goals, countdowns, is_switching=is_switching)
    repairs: list[Repair] = []
    while waiting:
        tried = waiting if len(repairs) < _MOST_CHOSEN_AFRESH else waiting[:1]
        best, *others = sorted(progress.candidates(tried, waiting), key=_best_first)
        repairs.append(progress.carry_out(best))
        waiting = [candidate.effect.event for candidate in others] + waiting[len(tried) :]
    return tuple(repairs)


def _best_first(candidate: _Candidate) -> list[float]:
    return [-rank(figure) for figure in candidate.merit]


class _RepairsSoFar:
    """The plant with some repairs done, which judges the next."""

    def __init__(
        self,
        outlook: Outlook,
        exact_goals: Sequence[str],
        bounded_goals: Sequence[BoundedGoal],
        countdowns: Countdowns,
        *,
        is_switching: bool,
    ) -> None:
        self._outlook = outlook
        self._conditions = outlook.now.conditions
        self._plant = self._conditions.core.plant
        self._exact_goals = exact_goals
        self._bounded_goals = bounded_goals
        self._countdowns = countdowns
        self._coming_losses = ComingLosses(outlook, exact_goals, countdowns)
        self._is_switching = is_switching

        self._done: list[str] = []
        positions = range(len(exact_goals))
        self._pairs = _Pairs(
            now=np.array([outlook.now.pair(goal) for goal in positions]).reshape(-1, 2),
            if_lasting=np.array([outlook.pair_if_lasting(goal) for goal in positions]).reshape(-1, 2),
        )
        self._not_yet_lost = {name for goal, name in enumerate(exact_goals) if not outlook.is_lost(goal)}
        self._not_yet_lost.update(goal.name for goal in bounded_goals if not goal.risk.is_certain)

    def candidates(self, tried: Sequence[str], waiting: Sequence[str]) -> Iterator[_Candidate]:
        """Judges each of the `tried` repairs as the next. They are among the `waiting`."""
        if self._done:
            at_once, if_lasting = self._outlook.what_if.after_repairs(tried, self._done)
        else:
            at_once, if_lasting = self._outlook.pairs_if_repaired
        loads_reached = _loads_reached(self._plant, tried, waiting)
        needed_together = self._coming_losses.needed_together(self._done, tried)
        count = len(self._exact_goals)  # The arrays also have the other formulas that advice rules ask about.
        for index, event in enumerate(tried):
            pairs = _Pairs(at_once[index, :count], if_lasting[index, :count])
            bounded_changes = self._bounded_changes(event)
            changes = [*self._exact_changes(pairs), *bounded_changes]
            effect = self._effect(event, changes, loads_reached.get(event, []), needed_together.get(event))
            harm_alone = float(self._outlook.harm_alone[event][:count].sum()) if len(tried) > 1 else 0.0
            yield _Candidate(effect, self._merit(effect, bounded_changes, harm_alone), pairs)

    def carry_out(self, candidate: _Candidate) -> Repair:
        """Takes this repair as done, and returns what is told of it."""
        effect, goals = candidate.effect, candidate.effect.goals
        repair = Repair(
            event=effect.event,
            label=self._label(effect.event),
            reason=reason_for(self._plant, effect, self._not_yet_lost, partial(self._reason_without_a_gain, effect)),
            ends=tuple(goals.ends),
            within_limit=tuple(goals.within_limit),
            customers=effect.customers,
            power_kw=effect.power_kw,
            excess_removed=goals.excess_removed,
            risk_removed=goals.risk_removed,
            rests_on_bounds=bool(goals.with_bounds),
        )
        self._done.append(effect.event)
        self._pairs = candidate.pairs
        self._not_yet_lost.update(goals.ends)
        return repair

    def _exact_changes(self, repaired: _Pairs) -> Iterator[RiskChange]:
        """The exact risks that a repair changes, in the long run."""
        # But the long run says nothing of a goal that is lost now, or that comes in the end anyway.
        is_judged_now = (self._pairs.now[:, 1:] == 0) | (repaired.if_lasting[:, 1:] == 0)
        before = np.where(is_judged_now, self._pairs.now, self._pairs.if_lasting)
        after = np.where(is_judged_now, repaired.now, repaired.if_lasting)
        has_changed = abs(before - after).max(axis=1, initial=0) > 0
        for goal in np.flatnonzero(has_changed).tolist():
            yield RiskChange(self._exact_goals[goal], Risk.of(before[goal].tolist()), Risk.of(after[goal].tolist()))

    def _bounded_changes(self, event: str) -> list[RiskChange]:
        goals = [goal for goal in self._bounded_goals if event in goal.support]
        return [RiskChange(goal.name, *goal.before_and_after(self._done, event)) for goal in goals]

    def _effect(
        self, event: str, changes: Sequence[RiskChange], loads: list[Load], helps_to_stop: Countdown | None
    ) -> RepairEffect:
        repairs = [*self._done, event]
        goals = GoalEffect(self._plant, event, changes, partial(self._is_shown_within_limit, repairs))
        respites = [self._countdowns.hours_until(goal, repairs) for goal in goals.ends or goals.eased]
        return RepairEffect(
            event=event,
            goals=goals,
            loads=loads,
            respite_hours=min(filter(None, respites), default=None),
            puts_off=self._put_off_by(event),
            reliefs=list(self._coming_losses.reliefs(self._done, event)),
            helps_to_stop=helps_to_stop,
        )

    def _put_off_by(self, event: str) -> list[Countdown]:
        """A countdown knows only what each repair does by itself, so only the first that stops it gets the credit."""
        return [
            countdown
            for countdown in self._countdowns.upcoming
            if countdown.is_goal
            and event in countdown.postponed_to
            and set(self._done).isdisjoint(countdown.stopped_by)
        ]

    def _is_shown_within_limit(self, repairs: Sequence[str], goal: str) -> bool:
        """Whether a goal keeps its limit after these repairs even in the worst case of its assumptions."""
        what_if = self._outlook.what_if
        formula = self._plant.with_common_causes(goal)
        worst_case = WorstCase(Assumptions(self._conditions, [formula]), CHECKED_IN_ADVICE)
        if not worst_case:
            return True
        limit = self._plant.limit(goal)
        repaired = what_if.situation.with_repaired(repairs)
        ceiling = worst_case.ceiling(lambda situation: what_if.at(formula, situation).upper, repaired, enough=limit)
        return bool(is_within(ceiling, limit))

    def _merit(self, effect: RepairEffect, bounded_changes: Sequence[RiskChange], harm_alone: float) -> _Merit:
        event, goals = effect.event, effect.goals
        is_left_to_switching = self._is_switching and event in self._plant.grid_faults
        return _Merit(
            goals_ended=0 if is_left_to_switching else len(goals.ends),
            goals_eased=0 if is_left_to_switching else len(goals.eased),
            load_reached=math.fsum(load.priority * load.power_kw for load in effect.loads),
            respite_hours=effect.respite_hours or _FOR_GOOD,
            hours_gained=sum(countdown.postponed_to[event] - countdown.hours for countdown in effect.puts_off),
            helps_to_stop_a_countdown=effect.helps_to_stop is not None,
            risk_removed_when_due=sum(relief.before - relief.after for relief in effect.reliefs),
            excess_removed=goals.excess_removed,
            risk_removed=goals.risk_removed,
            fall_of_upper_bounds=sum(change.before.upper - change.after.upper for change in bounded_changes),
            harm_alone=harm_alone,
        )

    def _label(self, event: str) -> str:
        """A label stays as it is written, but "unit 1 of ..." gets a capital."""
        label = label_of_repair(self._conditions, event)
        return label if label == self._plant.label(event) else label[0].upper() + label[1:]

    def _reason_without_a_gain(self, effect: RepairEffect) -> str:
        """Why to make a repair that lowers no figure."""
        if effect.event in self._plant.grid_faults:
            return "Restores the usual paths."
        if not effect.respite_hours:
            if goal := self._coming_losses.masked_goal(effect.event):
                return f"Restores a reserve against “{self._plant.label(goal)}”."
            if effect.event in self._conditions.core.once(repair_jobs):
                return "Frees a crew for other repairs."
        return "Lowers no risk by itself."


def _loads_reached(plant: Plant, tried: Sequence[str], waiting: Sequence[str]) -> dict[str, list[Load]]:
    """By fault of a grid among the `tried`: the loads that switching can reach only once it is repaired."""
    faults = {event for event in waiting if event in plant.grid_faults}
    if not faults:
        return {}
    loads = wiring_of(plant).grid.loads
    reached_now = _restorable_loads(plant, faults)
    return {
        fault: [loads[name] for name in _restorable_loads(plant, faults - {fault}) - reached_now]
        for fault in tried
        if fault in faults
    }


def _restorable_loads(plant: Plant, faults: Collection[str]) -> set[str]:
    """The loads to which some path avoids these faults. Capacities and locks are left out."""
    wiring = wiring_of(plant)
    return set(wiring.loads_among(restorable_points(wiring, [wiring.fault_points[name] for name in faults])))
