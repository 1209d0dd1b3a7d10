"""One order of repairs for the whole plant."""

import math
import sys
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from faultwise._advice.countdowns import Countdown, Countdowns
from faultwise._advice.priorities.bounded_goals import BoundedGoal, Change
from faultwise._advice.priorities.coming_losses import ComingLosses, Relief
from faultwise._advice.priorities.exact_goals import ENDED, Outlook
from faultwise._advice.priorities.results import Repair
from faultwise._advice.rules.facts import label_of_repair, time_left
from faultwise._diagrams.diagram import Floats
from faultwise._grid.situation import wiring_of
from faultwise._model.grid.wiring import ROOT
from faultwise._model.plant import Plant
from faultwise._result import rank
from faultwise._risk.exact_or_bounds.bounds import is_within
from faultwise._risk.figures import Risk, in_odds
from faultwise._risk.verdicts.assumptions import CHECKED_IN_ADVICE, Assumptions
from faultwise._risk.verdicts.crew_waits import repair_jobs
from faultwise._risk.verdicts.worst_case import WorstCase
from faultwise._wording import counted, listing, odds, power

_MOST_CHOSEN_AFRESH = 10
_NO_GAIN = "Lowers no risk by itself."


def order_of_repairs(
    outlook: Outlook,
    goals: Sequence[str],
    bounded: Sequence[BoundedGoal],
    countdowns: Countdowns,
    *,
    is_switching: bool,
) -> tuple[Repair, ...]:
    """Next is that which ends the most goals, then reaches the most load, then removes the most risk over limits.

    While switching is still to be done, a line is not put first for the goals that it would end.
    """
    conditions = outlook.now.conditions
    plant, waiting = conditions.core.plant, list(outlook.repairable)
    before = np.array([outlook.if_lasting(index) for index in range(len(goals))]).reshape(-1, 2)
    at_present = np.array([outlook.now.pair(index) for index in range(len(goals))]).reshape(-1, 2)
    coming = {goal for index, goal in enumerate(goals) if outlook.now.pair(index)[1]}
    coming.update(goal.name for goal in bounded if not goal.risk.is_certain)
    losses, done = ComingLosses(outlook, goals, countdowns), list[Repair]()
    while waiting:
        tried, made = waiting[: None if len(done) < _MOST_CHOSEN_AFRESH else 1], [repair.event for repair in done]
        soon, pairs = outlook.what_if.after_repairs(tried, made) if done else outlook.if_restored
        faults = {name for name in waiting if name in plant.grid_faults}
        reached = _within_reach(plant, faults) if faults else set()
        needed, ranked = losses.needed_together(made, tried), []
        for event, at_once, after in zip(tried, soon[:, : len(goals)], pairs[:, : len(goals)], strict=True):
            loads = _within_reach(plant, faults - {event}) - reached if event in faults else set()
            in_bounds = [own for goal in bounded for own in goal.changes(made, event)]
            # The long run says nothing of a goal that is lost now, or that comes in the end anyway.
            is_now = (at_present[:, 1:] == 0) | (after[:, 1:] == 0)
            exact = _changes(goals, np.where(is_now, at_present, before), np.where(is_now, at_once, after))
            changes, label = [*exact, *in_bounds], label_of_repair(conditions, event)
            label = label if label == plant.label(event) else label[0].upper() + label[1:]
            is_shown = partial(_is_shown_within_limit, outlook, [*made, event])
            repair, worth = _repair(plant, event, label, changes, loads, coming, is_shown)
            eased = [own.goal for own in changes if own.before.is_certain and not own.after.may_be_certain]
            respites = [hours for goal in repair.ends or eased if (hours := countdowns.after([*made, event], goal))]
            if respites and not loads:
                whose = "it" if len(repair.ends or eased) == 1 else "the first"
                again = f" Only for a time: {whose} comes back in {time_left(min(respites))}, if nothing else changes."
                repair = replace(repair, reason=repair.reason + again)
            # Each repair is judged by itself here, so only the first that puts a goal off gets the credit.
            puts_off = [own for own in countdowns.upcoming if own.is_goal and event in own.postponed_to]
            puts_off = [own for own in puts_off if not any(earlier in own.stopped_by for earlier in made)]
            gained = sum(own.postponed_to[event] - own.hours for own in puts_off)
            reliefs = list(losses.reliefs(made, event))
            if not (eased or loads) and (reason := _against_a_loss(plant, event, puts_off, reliefs, needed)):
                repair = replace(repair, reason=reason)
            elif repair.reason == _NO_GAIN and (goal := losses.masked(event)):
                repair = replace(repair, reason=f"Restores a reserve against “{plant.label(goal)}”.")
            elif repair.reason == _NO_GAIN and event in conditions.core.once(repair_jobs):
                repair = replace(repair, reason="Frees a crew for other repairs.")
            ends = (0, 0) if is_switching and event in faults else (len(repair.ends), len(eased))
            relief = sum(own.before - own.after for own in reliefs)
            hope = sum(own.before.upper - own.after.upper for own in in_bounds)
            harm = float(outlook.harm_alone[event][: len(goals)].sum()) if len(tried) > 1 else 0.0
            gains = (
                *ends,
                worth,
                min(respites, default=sys.maxsize),
                gained,
                event in needed,
                relief,
                repair.excess_removed,
                repair.risk_removed,
            )
            ranked.append(([-rank(gain) for gain in (*gains, hope, harm)], repair, after, at_once))
        ranked.sort(key=lambda item: item[0])
        _, repair, before, at_present = ranked[0]
        coming.update(repair.ends)
        done.append(repair)
        waiting = [*(item[1].event for item in ranked[1:]), *waiting[len(tried) :]]
    return tuple(done)


def _is_shown_within_limit(outlook: Outlook, repairs: Sequence[str], goal: str) -> bool:
    what_if, plant = outlook.what_if, outlook.what_if.situation.plant
    formula = plant.expand(goal)
    if not (worst := WorstCase(Assumptions(what_if.conditions, [formula]), CHECKED_IN_ADVICE)):
        return True
    after, limit = what_if.situation.with_repaired(repairs), plant.limit(goal)
    return bool(is_within(worst.ceiling(lambda one: what_if.at(formula, one).upper, after, enough=limit), limit))


def _against_a_loss(
    plant: Plant, event: str, puts_off: Sequence[Countdown], reliefs: Sequence[Relief], needed: Mapping[str, Countdown]
) -> str:
    if puts_off:
        first = puts_off[0]
        times = f"from {time_left(first.hours)} to {time_left(first.postponed_to[event])}"
        return f"Puts off “{plant.label(first.name)}” {times}."
    if event in needed:
        return f"One of several repairs that together stop the countdown to “{plant.label(needed[event].name)}”."
    if not reliefs:
        return ""
    due, before, after = reliefs[0]
    alone = " By itself it stops the countdown too." * (event in due.stopped_by and before < 1)
    risk = f"the risk of “{plant.label(due.name)}” in {time_left(due.hours)}"
    return f"Lowers {risk} from {odds(before)} to {odds(after)}.{alone}"


def _within_reach(plant: Plant, faults: Collection[str]) -> set[str]:
    """The loads to which some path avoids these faults. Capacities and locks are left out."""
    wiring = wiring_of(plant)
    faulted = {wiring.zones[wiring.fault_points[name]] for name in faults}
    is_sound = [zone not in faulted for zone in wiring.zones]
    joints = wiring.joints
    return set(wiring.loads_among(wiring.reach([ROOT], lambda j: is_sound[joints[j][0]] and is_sound[joints[j][1]])))


def _changes(goals: Sequence[str], before: Floats, after: Floats) -> Iterator[Change]:
    for index in np.flatnonzero(abs(before - after).max(axis=1, initial=0) > 0).tolist():
        yield Change(goals[index], Risk.of(before[index].tolist()), Risk.of(after[index].tolist()))


def _repair(
    plant: Plant,
    event: str,
    label: str,
    changes: Sequence[Change],
    loads: Collection[str],
    coming: Collection[str],
    is_shown: Callable[[str], bool],
) -> tuple[Repair, float]:
    """And the priority × power of the loads. `is_shown` says whether a goal's limit holds beyond the figures."""
    ends, within, excess, removed = [], [], 0.0, 0.0
    vague = [goal for goal, before, after in changes if before.bounds or after.bounds]
    for goal, before, after in changes:
        limit, was, risk = plant.limit(goal), before.lower, after.upper
        if before.is_certain and after.within(ENDED):
            ends.append(goal)
        elif math.isclose(was, risk, rel_tol=1e-11):
            continue
        elif after.within(limit) and before.within(limit) is False and is_shown(goal):
            within.append(goal)
        if goal in vague and risk > was and plant.support(plant.expand(goal)).get(event) == 1:
            continue  # The repair cannot raise this risk.
        removed += was - risk
        excess += 0.0 if limit is None else max(was, limit) - max(risk, limit)
    own = [plant.wiring.grid.loads[name] for name in loads] if plant.wiring else []
    customers, power_kw = sum(load.customers for load in own), math.fsum(load.power_kw for load in own)

    def some(names: Sequence[str]) -> str:
        return counted(len(names), "goal") if len(names) > 2 else listing([f"“{plant.label(n)}”" for n in names])

    if own:
        reason = f"Brings back {counted(customers, 'customer')} ({power(power_kw)}) that switching cannot reach."
    elif ends or within:
        verb = "Prevents" if all(goal in coming for goal in ends) else "Ends"
        reason = f"{verb} {some(ends)}." if ends else f"Brings {some(within)} back within the limit."
    elif removed > 0:
        goal, before, after = max(
            changes,
            key=lambda own: (own.before.within(plant.limit(own.goal)) is False, own.before.lower - own.after.upper),
        )
        was_told, now_told = (in_odds(own.exact, own.bounds) for own in (before, after))
        if before.is_certain:
            reason = f"May {'prevent' if goal in coming else 'end'} {some([goal])}; the risk afterwards is {now_told}."
        elif was_told == now_told or goal in vague or after.upper > before.lower:
            reason = "Lowers a risk that is over its limit." if excess > 0 else "Lowers the risk."
        else:
            reason = f"Lowers the risk of {some([goal])} from {was_told} to {now_told}."
    elif vague:
        reason = f"Bears on {some(vague)}; the bounds do not show how much it helps."
    else:
        reason = "Restores the usual paths." if event in plant.grid_faults else _NO_GAIN
    repair = Repair(event, label, reason, tuple(ends), tuple(within), customers, power_kw, excess, removed, bool(vague))
    return repair, math.fsum(load.priority * load.power_kw for load in own)
