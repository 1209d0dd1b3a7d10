"""A report's curves: availability, and the chance of a first failure."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from faultwise._analyses.analyze.results import GoalAnalysis
from faultwise._core import Core
from faultwise._errors import InputError
from faultwise._model.situation import Situation
from faultwise._reports.document import Table
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._risk.verdicts.assumptions import Assumptions
from faultwise._situation.resolve import resolve

_TIMES = 25
# Below this, an availability is a row of nines that an axis cannot tell apart.
_RARE = 1e-4


class CurvePoint(NamedTuple):
    hour: float
    probability: float
    availability: float
    exact: bool


def courses(core: Core, situation: Situation | None, goals: Sequence[str]) -> Mapping[str, Sequence[CurvePoint]]:
    """Of those of the goals that share a diagram."""
    plant = core.plant
    shared = solve_what_fits(resolve(core, situation), [plant.goal_formula(goal) for goal in goals]).shared
    found: dict[str, list[CurvePoint]] = {goals[index]: [] for index in shared}
    for hour in np.geomspace(plant.mission_hours / 10**4, plant.mission_hours, _TIMES).tolist():
        try:
            conditions = resolve(core, situation, hour)
            assessment = Assessment(conditions, [plant.goal_formula(goal) for goal in found])
        except InputError:  # What was observed cannot have happened so soon.
            continue
        exact = all(chance.exact for chance in conditions.table.chances)
        exact = exact and Assumptions(conditions, assessment.formulas).are_exact
        for index, course in enumerate(found.values()):
            course.append(CurvePoint(hour, *assessment.pair(index), exact))
    return found


def in_time(goal: GoalAnalysis, course: Sequence[CurvePoint]) -> Iterator[str | Table]:
    if len({moment.probability for moment in course}) < 2:
        yield "The availability does not change with time."
        return
    is_rare = max(moment.probability for moment in course) < _RARE
    title = "1 − availability" if is_rare else "Availability"
    headers = ["Hours", title if all(moment.exact for moment in course) else f"{title} (approximate)"]
    rows = [[moment.hour, moment.probability if is_rare else moment.availability] for moment in course]
    if goal.mean_up_hours:
        headers.append("Chance of a first failure (approximate)")
        rows = [[*row, -math.expm1(-row[0] / goal.mean_up_hours)] for row in rows]
    yield Table("Over time, from a start in working order", headers, rows, "curves")
