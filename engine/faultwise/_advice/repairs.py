"""One order of repairs for the whole plant."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from faultwise._advice.bounded_goals import BoundedGoal, Change
from faultwise._advice.countdowns import Countdown
from faultwise._advice.facts import time_left
from faultwise._advice.priorities import Outlook
from faultwise._analyses.estimates import Risk
from faultwise._analyses.lasting import if_restored
from faultwise._diagrams.diagram import Floats
from faultwise._grid.standing import wiring_of
from faultwise._model.grid.wiring import ROOT
from faultwise._model.plant import Plant
from faultwise._result import Result, rank
from faultwise._wording import counted, listing, power

_MOST_CHOSEN_AFRESH = 10


@dataclass(frozen=True)
class Repair(Result):
    """What a repair does, once those before it are done.

    It `ends` goals that have happened or are counting down, and brings others `within_limit`. `customers` and
    `power_kw` are those that no switching can reach without it. `excess_removed` sums the risk over limits, and
    `risk_removed` all risk. Where it `rests_on_bounds`, both are the least that those prove.
    """

    event: str
    label: str
    reason: str
    ends: tuple[str, ...]
    within_limit: tuple[str, ...]
    customers: int
    power_kw: float
    excess_removed: float
    risk_removed: float
    rests_on_bounds: bool = False


def order_of_repairs(
    outlook: Outlook,
    goals: Sequence[str],
    bounded: Sequence[BoundedGoal],
    upcoming: Sequence[Countdown],
    *,
    is_switching: bool,
) -> tuple[Repair, ...]:
    """Next is that which ends the most goals, then reaches the most load, then removes the most risk over limits.

    While switching is still to be done, a line is not put first for the goals that it would end.
    """
    plant, waiting = outlook.now.conditions.core.plant, list(outlook.repairable)
    before = np.array([outlook.if_lasting(index) for index in range(len(goals))]).reshape(-1, 2)
    coming = {goal for index, goal in enumerate(goals) if outlook.now.pair(index)[1]}
    coming.update(goal.name for goal in bounded if not goal.risk.is_certain)
    done: list[Repair] = []
    while waiting:
        tried = waiting[: None if len(done) < _MOST_CHOSEN_AFRESH else 1]
        pairs = if_restored(outlook.later, tried, [repair.event for repair in done]) if done else outlook.if_restored
        faults = {name for name in waiting if name in plant.grid_faults}
        reached = _within_reach(plant, faults) if faults else set()
        ranked = []
        for event, after in zip(tried, pairs[:, : len(goals)], strict=True):
            loads = _within_reach(plant, faults - {event}) - reached if event in faults else set()
            changes = [own for goal in bounded for own in goal.changes([repair.event for repair in done], event)]
            repair, worth = _repair(plant, event, [*_changes(goals, before, after), *changes], loads)
            if repair.ends and not loads and coming.issuperset(repair.ends):
                repair = replace(repair, reason=repair.reason.replace("Ends", "Prevents", 1))
            # Each repair is judged by itself here, so only the first that puts a goal off gets the credit.
            puts_off = [own for own in upcoming if own.is_goal and event in own.postponed_to]
            puts_off = [own for own in puts_off if not any(earlier.event in own.stopped_by for earlier in done)]
            gained = sum(own.postponed_to[event] - own.hours for own in puts_off)
            if puts_off and not (repair.ends or loads):
                first = puts_off[0]
                times = f"from {time_left(first.hours)} to {time_left(first.postponed_to[event])}"
                repair = replace(repair, reason=f"Puts off “{plant.label(first.name)}” {times}.")
            ends = 0 if is_switching and event in faults else len(repair.ends)
            harm = float(outlook.harm_alone[event][: len(goals)].sum()) if len(tried) > 1 else 0.0
            hope = sum(own.before.upper - own.after.upper for own in changes)
            gains = (ends, worth, gained, repair.excess_removed, repair.risk_removed, hope, harm)
            ranked.append(([-rank(gain) for gain in gains], repair, after))
        ranked.sort(key=lambda item: item[0])
        _, repair, before = ranked[0]
        done.append(repair)
        waiting = [*(item[1].event for item in ranked[1:]), *waiting[len(tried) :]]
    return tuple(done)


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


def _repair(plant: Plant, event: str, changes: Sequence[Change], loads: Collection[str]) -> tuple[Repair, float]:
    """And the priority × power of the loads."""
    ends, within, excess, removed = [], [], 0.0, 0.0
    vague = [goal for goal, before, after in changes if before.bounds or after.bounds]
    for goal, before, after in changes:
        limit, was, risk = plant.limit(goal), before.lower, after.upper
        if before.is_certain and not after.may_be_certain:
            ends.append(goal)
        elif math.isclose(was, risk, rel_tol=1e-11):
            continue
        elif after.within(limit) and before.within(limit) is False:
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
        reason = f"Ends {some(ends)}." if ends else f"Brings {some(within)} back within the limit."
    elif removed > 0:
        reason = "Lowers a risk that is over its limit." if excess > 0 else "Lowers the risk."
    elif vague:
        reason = f"Bears on {some(vague)}; the bounds do not show how much it helps."
    else:
        reason = "Restores the usual paths." if event in plant.grid_faults else "Lowers no risk by itself."
    repair = Repair(
        event, plant.label(event), reason, tuple(ends), tuple(within), customers, power_kw, excess, removed, bool(vague)
    )
    return repair, math.fsum(load.priority * load.power_kw for load in own)
