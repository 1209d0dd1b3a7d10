"""What one repair does for the goals, the loads and the countdowns, and how that is put into words."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from faultwise._advice.countdowns import Countdown
from faultwise._advice.phrases import time_left
from faultwise._advice.priorities.coming_losses import Relief
from faultwise._advice.priorities.results import ENDED_RISK
from faultwise._model.grid.equipment import Load
from faultwise._model.plant import Plant
from faultwise._risk.figures import Risk, in_odds
from faultwise._wording import counted, listing, odds, power

_MOST_GOALS_NAMED = 2
_UNCHANGED = 1e-11  # the share by which a risk may move through rounding alone


class RiskChange(NamedTuple):
    """A goal's risk before and after a repair."""

    goal: str
    before: Risk
    after: Risk

    @property
    def has_bounds(self) -> bool:
        return bool(self.before.bounds or self.after.bounds)


class GoalEffect:
    """Sums up what a repair does to the risks of the goals.

    Attributes:
        changes: The risks that it bears on.
        eased: The goals that were certain, and are proved not to be afterwards.
        ends: Those of them that are left with little risk.
        within_limit: The other goals that it brings back within their limits.
        with_bounds: The goals whose risk before or after has only bounds.
        risk_removed: The fall in risk that is proved, summed over the goals.
        excess_removed: The same for the risk over limits.
    """

    def __init__(
        self, plant: Plant, event: str, changes: Sequence[RiskChange], is_shown_within_limit: Callable[[str], bool]
    ) -> None:
        """`is_shown_within_limit` says whether a goal then keeps its limit in the worst case of its assumptions."""
        self.changes = changes
        self.eased = [goal for goal, before, after in changes if before.is_certain and not after.may_be_certain]
        self.with_bounds = [change.goal for change in changes if change.has_bounds]
        self.ends: list[str] = []
        self.within_limit: list[str] = []
        self.risk_removed = 0.0
        self.excess_removed = 0.0
        for change in changes:
            goal, before, after = change
            limit = plant.limit(goal)
            if before.is_certain and after.within(ENDED_RISK):
                self.ends.append(goal)
            elif math.isclose(before.lower, after.upper, rel_tol=_UNCHANGED):
                continue
            elif after.within(limit) and before.within(limit) is False and is_shown_within_limit(goal):
                self.within_limit.append(goal)
            if not _only_seems_to_rise(plant, event, change):
                self.risk_removed += before.lower - after.upper
                if limit is not None:
                    self.excess_removed += max(before.lower, limit) - max(after.upper, limit)


def _only_seems_to_rise(plant: Plant, event: str, change: RiskChange) -> bool:
    """Whether the bounds allow a rise that the rules do not, since the event's failure only ever harms the goal."""
    if not change.has_bounds or change.after.upper <= change.before.lower:
        return False
    return plant.support(plant.with_common_causes(change.goal)).get(event) == 1


class RepairEffect(NamedTuple):
    """All that a repair does, once some others are done.

    Attributes:
        event: The equipment that is repaired.
        goals: What it does to their risks.
        loads: The loads of a grid that no switching can reach without it.
        respite_hours: The hours until the first goal that it ends, or eases, comes back. None if none does.
        puts_off: The countdowns to goals that it replaces by longer ones.
        reliefs: The risks at the ends of countdowns that it lowers.
        helps_to_stop: A countdown that it stops only together with other repairs.
    """

    event: str
    goals: GoalEffect
    loads: list[Load]
    respite_hours: float | None
    puts_off: list[Countdown]
    reliefs: list[Relief]
    helps_to_stop: Countdown | None

    @property
    def customers(self) -> int:
        return sum(load.customers for load in self.loads)

    @property
    def power_kw(self) -> float:
        return math.fsum(load.power_kw for load in self.loads)


def reason_for(
    plant: Plant, effect: RepairEffect, not_yet_lost: Collection[str], without_a_gain: Callable[[], str]
) -> str:
    """The best that a repair does, in words.

    It "prevents" a goal that is `not_yet_lost`, and "ends" any other. Where it lowers no figure, `without_a_gain` gives
    the words.
    """
    goals = effect.goals
    if effect.loads:
        amount = f"{counted(effect.customers, 'customer')} ({power(effect.power_kw)})"
        return f"Brings back {amount} that switching cannot reach."
    if not goals.eased and (reason := _reason_from_countdowns(plant, effect)):
        return reason
    reason = _reason_from_risks(plant, goals, not_yet_lost) or without_a_gain()
    if effect.respite_hours:
        which = "it" if len(goals.ends or goals.eased) == 1 else "the first"
        reason += f" Only for a time: {which} comes back in {time_left(effect.respite_hours)}, if nothing else changes."
    return reason


def _reason_from_countdowns(plant: Plant, effect: RepairEffect) -> str:
    """Empty if the repair does nothing for any countdown."""
    if effect.puts_off:
        countdown = effect.puts_off[0]
        times = f"from {time_left(countdown.hours)} to {time_left(countdown.postponed_to[effect.event])}"
        return f"Puts off “{plant.label(countdown.name)}” {times}."
    if effect.helps_to_stop:
        return f"One of several repairs that together stop the countdown to “{plant.label(effect.helps_to_stop.name)}”."
    if not effect.reliefs:
        return ""
    countdown, before, after = effect.reliefs[0]
    risk = f"the risk of “{plant.label(countdown.name)}” in {time_left(countdown.hours)}"
    reason = f"Lowers {risk} from {odds(before)} to {odds(after)}."
    if effect.event in countdown.stopped_by and before < 1:
        reason += " By itself it stops the countdown too."
    return reason


def _reason_from_risks(plant: Plant, effect: GoalEffect, not_yet_lost: Collection[str]) -> str:
    """Empty if the repair lowers no risk."""
    if effect.ends:
        verb = "Prevents" if all(goal in not_yet_lost for goal in effect.ends) else "Ends"
        return f"{verb} {_goals_in_words(plant, effect.ends)}."
    if effect.within_limit:
        return f"Brings {_goals_in_words(plant, effect.within_limit)} back within the limit."
    if effect.risk_removed > 0:
        return _largest_fall_in_words(plant, effect, not_yet_lost)
    if effect.with_bounds:
        return f"Bears on {_goals_in_words(plant, effect.with_bounds)}; the bounds do not show how much it helps."
    return ""


def _largest_fall_in_words(plant: Plant, effect: GoalEffect, not_yet_lost: Collection[str]) -> str:
    """Of the goal whose risk falls most. One that is over its limit goes before any that is not."""

    def weight(change: RiskChange) -> tuple[bool, float]:
        is_over_its_limit = change.before.within(plant.limit(change.goal)) is False
        return is_over_its_limit, change.before.lower - change.after.upper

    goal, before, after = max(effect.changes, key=weight)
    odds_before = in_odds(before.exact, before.bounds)
    odds_after = in_odds(after.exact, after.bounds)
    if before.is_certain:
        verb = "prevent" if goal in not_yet_lost else "end"
        return f"May {verb} “{plant.label(goal)}”; the risk afterwards is {odds_after}."
    if odds_before == odds_after or goal in effect.with_bounds or after.upper > before.lower:
        return "Lowers a risk that is over its limit." if effect.excess_removed > 0 else "Lowers the risk."
    return f"Lowers the risk of “{plant.label(goal)}” from {odds_before} to {odds_after}."


def _goals_in_words(plant: Plant, goals: Sequence[str]) -> str:
    if len(goals) > _MOST_GOALS_NAMED:
        return counted(len(goals), "goal")
    return listing([f"“{plant.label(goal)}”" for goal in goals])
