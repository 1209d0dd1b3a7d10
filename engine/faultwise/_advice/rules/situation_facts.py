"""The facts about each countdown and each piece of equipment, and how soon a running clock changes a rule's answer."""

from collections.abc import Iterable, Iterator

from faultwise._advice.countdowns import Countdowns
from faultwise._advice.facts import Facts
from faultwise._advice.findings import Findings
from faultwise._advice.phrases import time_left
from faultwise._model.advice_rules import AdviceRule, Quantity, TimeLeft
from faultwise._model.chance import INSTANT
from faultwise._risk.exact_or_bounds.shared_diagram import posterior_if_known
from faultwise._risk.figures import Bounds
from faultwise._wording import duration

# The facts that fall as the clock runs, and by how much in an hour.
_FALL_PER_HOUR = {"hours_left": 1.0, "minutes_left": 60.0}


def countdown_facts(findings: Findings) -> Iterator[Facts]:
    plant, grid = findings.conditions.core.plant, findings.grid
    for countdown in findings.countdowns.upcoming:
        best = tuple(event for event in countdown.stopped_by[:1] if plant.events[event].kind == "equipment")
        yield {
            "conclusion": countdown.label,
            "goal": (countdown.name,) if countdown.is_goal else (),
            "hours_left": countdown.hours,
            "minutes_left": countdown.hours * 60,
            "time_left": time_left(countdown.hours),
            "sentence": countdown.text,
            "stopped_by": countdown.stopped_by,
            "best_restore": best,
            "repairs": tuple(event for event in best if event in plant.grid_faults),
            "return_hours": countdown.return_hours,
            "return_time": None if countdown.return_hours is None else duration(countdown.return_hours),
            "cause_unknown": findings.countdowns.has_unknown_cause(countdown.name),
            "steps": grid.steps() if grid and countdown.stopped_by_switching else "",
        }


def equipment_facts(findings: Findings) -> Iterator[Facts]:
    table = findings.conditions.table
    posterior = posterior_if_known(findings.outlook.now)
    chances = findings.conditions.rows if posterior is None else posterior
    for row, name in enumerate(table.names):
        if not table.is_equipment[row]:
            continue
        probability: float | Bounds = chances.item(row, 0)
        if posterior is None and probability not in (0.0, 1.0):  # What was observed could have moved it anywhere.
            probability = Bounds(0.0, 1.0)
        yield {"equipment": (name,), "failed": findings.state.holds(name), "probability": probability}


def hours_until_advice_changes(findings: Findings, rules: Iterable[AdviceRule]) -> float | None:
    """The hours until a delay runs out, or a time left passes a mark that a rule tests. None if neither happens."""
    countdowns = findings.countdowns
    waits = [findings.conditions.situation.hours_to_next_change() or 0.0]
    if countdowns.hours:
        for rule in rules:
            for comparison in rule.comparisons.values():
                waits += _hours_until_reached(countdowns, comparison.left, comparison.right)
                waits += _hours_until_reached(countdowns, comparison.right, comparison.left)
    return min((wait for wait in waits if wait > INSTANT), default=None)


def _hours_until_reached(countdowns: Countdowns, falling: Quantity, mark: Quantity) -> list[float]:
    """If one side of a comparison is a time left: when it reaches the other side, for each countdown."""
    if isinstance(falling, TimeLeft):
        return [countdowns.hours.get(falling.name, 0.0) - mark] if isinstance(mark, float) else []
    if not isinstance(falling, str) or falling not in _FALL_PER_HOUR:
        return []
    if isinstance(mark, float):
        return [hours - mark / _FALL_PER_HOUR[falling] for hours in countdowns.hours.values()]
    if mark == "return_hours":
        return [countdown.hours - (countdown.return_hours or 0.0) for countdown in countdowns.upcoming]
    return []
