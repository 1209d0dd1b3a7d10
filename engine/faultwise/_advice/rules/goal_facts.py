"""Facts about each goal. Where the advice on a grid covers a fault, they say so, and the goals' rules keep quiet."""

from collections.abc import Container
from typing import TYPE_CHECKING

from faultwise._advice.priorities.exact_goals import Outlook
from faultwise._advice.priorities.results import GoalAdvice, Restoration
from faultwise._advice.rules.facts import Facts, time_left
from faultwise._core import Core
from faultwise._risk.plant_state import PlantState
from faultwise._risk.supports import NameSet, Supports
from faultwise._situation.normal_state import normal_state

if TYPE_CHECKING:
    from faultwise._advice.grid.outlook import GridOutlook
    from faultwise._advice.priorities.bounded_goals import BoundedGoal


def _grid_bits(core: Core) -> int:
    return core.once(Supports).bits(core.plant.grid_events)


class GoalFacts:
    def __init__(
        self,
        outlook: Outlook,
        usual: Outlook,
        state: PlantState,
        grid: "GridOutlook | None",
        counting_down: Container[str],
    ) -> None:
        self._counting_down = counting_down
        core = state.conditions.core
        self._outlook, self._usual, self._plant, self._supports = outlook, usual, core.plant, core.once(Supports)
        self._has_outage, normal = bool(grid and grid.has_outage), core.once(normal_state).truth
        self._places = self._supports.bits(self._supports.places)
        self._changed = self._supports.bits(n for n in self._supports.places if state.truth[n] != normal[n])
        # On a radial grid every section is a single point. What matters there is whether a feeder has a reserve.
        self._by_design = ~core.once(_grid_bits)
        self._news = self._by_design if grid and grid.is_disturbed else -1

    def of(self, index: int, name: str, goal: GoalAdvice, support: NameSet) -> Facts:
        return self._facts(name, goal, support, self._outlook.single_points[index], self._usual.single_points[index])

    def of_bounded(self, own: "BoundedGoal", goal: GoalAdvice) -> Facts:
        return {**self._facts(own.name, goal, own.support, own.single_points, own.usual_single_points), **own.facts()}

    def _facts(self, name: str, goal: GoalAdvice, support: NameSet, fatal: int, usual: int) -> Facts:
        best, is_lost = goal.restore_first[0] if goal.restore_first else None, goal.band == "lost"
        is_covered = self._has_outage and bool(support.bits & (self._changed if is_lost else self._places))
        if self._has_outage and best and best.event in self._plant.grid_faults and support.bits & self._places:
            is_covered = True
        if is_covered and (other := self._best_beside_the_grid(goal)):
            best, is_covered = other, False
        risk = goal.probability or 0.0
        lasting = best.probability_after if best else None
        if best and best.probability_if_lasting is not None:
            lasting = best.probability_if_lasting
        return {
            "goal": (name,),
            "probability": goal.probability,
            "baseline": goal.baseline,
            "ratio": risk / goal.baseline if goal.baseline else None,
            "limit": goal.limit,
            "lost": is_lost,
            "failed": tuple(item.event for item in goal.restore_first),
            "best_restore": (best.event,) if best else (),
            "probability_after": best.probability_after if best else None,
            "rising_after": lasting,
            "respite": time_left(best.respite_hours) if best and best.respite_hours else "",
            "single_points": self._supports.named(fatal & usual & self._by_design),
            "new_single_points": self._supports.named(fatal & ~usual & self._news),
            "grid_outage": is_covered,
            "rising": later if (later := goal.probability_if_lasting or 0.0) > risk else None,
            "limit_undecided": goal.band is None,
            "repair_undecided": False,
            "counting_down": name in self._counting_down,
            "meanwhile": goal.probability_meanwhile,
        }

    def _best_beside_the_grid(self, goal: GoalAdvice) -> Restoration | None:
        others = (item for item in goal.restore_first if item.event not in self._plant.grid_events)
        best = next(others, None)
        if best and (goal.probability is None or best.probability_after is None):
            return best
        return best if best and (best.probability_after or 0.0) < (goal.probability or 0.0) * (1 - 1e-9) else None
