"""The facts about each goal. docs/advice.md says what each means."""

import math
from collections.abc import Iterator

from faultwise._advice.facts import Facts, FactValue, as_fact
from faultwise._advice.findings import Findings
from faultwise._advice.phrases import time_left
from faultwise._advice.priorities.bounded_goals import BoundedGoal
from faultwise._advice.priorities.outlook import lowers
from faultwise._advice.priorities.results import GoalAdvice, Restoration
from faultwise._loaded_model.core import Core
from faultwise._risk.figures import Risk
from faultwise._risk.supports import NameSet, Supports
from faultwise._situation.normal_state import normal_state


def goal_facts(findings: Findings) -> Iterator[Facts]:
    """The facts of every goal: first of those with exact figures, then of those with bounds."""
    facts = _GoalFacts(findings)
    exact = findings.exact
    for index, (name, support) in enumerate(zip(exact.goals, exact.supports, strict=True)):
        yield facts.of(name, support, findings.outlook.single_points[index], exact.usual_outlook.single_points[index])
    for goal in findings.bounded:
        yield facts.of(goal.name, goal.support, goal.single_points, goal.usual_single_points) | _from_bounds(goal)


class _GoalFacts:
    """Works out one goal's facts at a time. Sets of events are integers with a bit for each, as in `Supports`."""

    def __init__(self, findings: Findings) -> None:
        core = findings.conditions.core
        grid = findings.grid
        self._findings = findings
        self._plant = core.plant
        self._supports = supports = core.once(Supports)
        self._has_grid_outage = grid is not None and grid.has_outage
        # The conclusions about the grid that the user's rules ask for, and those of them that are not as usual.
        usual_truth = core.once(normal_state).truth
        self._grid_places = supports.bits(supports.places)
        self._changed_places = supports.bits(
            place for place in supports.places if findings.state.truth[place] != usual_truth[place]
        )
        # On a radial grid every section is a single point. What matters there is whether a feeder has a reserve.
        self._grid_events = core.once(_grid_events)
        self._not_news = self._grid_events if grid is not None and grid.is_disturbed else 0

    def of(self, name: str, support: NameSet, single_points: int, usual_single_points: int) -> dict[str, FactValue]:
        """The facts of one goal. If it has only bounds, its figures are None here, and `_from_bounds` replaces them."""
        goal = self._findings.goals[name]
        best, is_left_to_the_grid = self._best_repair(goal, support)
        risk = goal.probability or 0.0
        risk_later = goal.probability_if_lasting or 0.0
        return {
            "goal": (name,),
            "probability": goal.probability,
            "baseline": goal.baseline,
            "ratio": risk / goal.baseline if goal.baseline else None,
            "limit": goal.limit,
            "lost": goal.band == "lost",
            "failed": tuple(repair.event for repair in goal.restore_first),
            "single_points": self._supports.named(single_points & usual_single_points & ~self._grid_events),
            "new_single_points": self._supports.named(single_points & ~usual_single_points & ~self._not_news),
            "grid_outage": is_left_to_the_grid,
            "rising": risk_later if risk_later > risk else None,
            "limit_undecided": goal.band is None,
            "repair_undecided": False,
            "counting_down": name in self._findings.countdowns.hours,
            "meanwhile": goal.probability_meanwhile,
            **_of_the_best_repair(best),
        }

    def _best_repair(self, goal: GoalAdvice, support: NameSet) -> tuple[Restoration | None, bool]:
        """The repair to call for, and whether the advice on the grid covers the goal, so that its rules keep quiet."""
        best = goal.restore_first[0] if goal.restore_first else None
        if not (self._has_grid_outage and self._is_hit_by_the_grid(goal, support, best)):
            return best, False
        if other := self._best_repair_off_the_grid(goal):
            return other, False
        return best, True

    def _is_hit_by_the_grid(self, goal: GoalAdvice, support: NameSet, best: Restoration | None) -> bool:
        """Any goal that rests on the grid is. But one that is lost may be so for another cause."""
        is_fault_to_repair = best is not None and best.event in self._plant.grid_faults
        places = self._changed_places if goal.band == "lost" and not is_fault_to_repair else self._grid_places
        return bool(support.bits & places)

    def _best_repair_off_the_grid(self, goal: GoalAdvice) -> Restoration | None:
        """The first repair of other equipment, unless it is known not to lower the risk."""
        best = next((repair for repair in goal.restore_first if repair.event not in self._plant.grid_events), None)
        if best is None or goal.probability is None or best.probability_after is None:
            return best
        return best if lowers(goal.probability, best.probability_after) else None


def _grid_events(core: Core) -> int:
    return core.once(Supports).bits(core.plant.grid_events)


def _of_the_best_repair(best: Restoration | None) -> Facts:
    if best is None:
        return {"best_restore": (), "probability_after": None, "rising_after": None, "respite": ""}
    return {
        "best_restore": (best.event,),
        "probability_after": best.probability_after,
        "rising_after": best.probability_after if best.probability_if_lasting is None else best.probability_if_lasting,
        "respite": time_left(best.respite_hours) if best.respite_hours else "",
    }


def _from_bounds(goal: BoundedGoal) -> dict[str, FactValue]:
    """The facts that rest on figures, for a goal that has only bounds."""
    best = goal.best_repair()
    return {
        "probability": as_fact(goal.risk),
        "baseline": as_fact(goal.baseline),
        "ratio": _ratio(goal.risk, goal.baseline),
        "best_restore": (best.event,) if best else (),
        "probability_after": as_fact(best.at_once) if best else None,
        "rising_after": as_fact(best.if_lasting) if best else None,
        "rising": as_fact(goal.if_lasting) if goal.if_lasting.lower > goal.risk.upper else None,
        "limit_undecided": goal.is_limit_undecided(),
        "repair_undecided": best is not None and goal.is_gain_undecided(best),
    }


def _ratio(risk: Risk, baseline: Risk) -> FactValue:
    if risk is baseline:  # They are the same figure, however loosely it is known.
        return 1.0
    if not baseline.upper:
        return None
    highest = risk.upper / baseline.lower if baseline.lower else math.inf
    return as_fact(Risk(risk.lower / baseline.upper, highest))
