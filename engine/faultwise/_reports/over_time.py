"""A report's curves: availability, and the chance of a first failure."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from faultwise._analyses.analyze.results import GoalAnalysis
from faultwise._errors import InputError
from faultwise._loaded_model.core import Core
from faultwise._model.situation import Situation
from faultwise._reports.document import Content, Table
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._risk.verdicts.assumptions import Assumptions
from faultwise._situation.resolve import resolve

# A curve has so many points, evenly spaced in the logarithm, over the last powers of ten up to the mission time.
_POINTS = 25
_DECADES = 4
# Below this, an availability is a row of nines that an axis cannot tell apart.
_RARE = 1e-4


class CurvePoint(NamedTuple):
    """A goal's figures at some hour after a start in working order."""

    hour: float
    probability: float
    availability: float
    is_exact: bool


def curves_of(core: Core, situation: Situation | None, goals: Sequence[str]) -> Mapping[str, Sequence[CurvePoint]]:
    """The curve of each goal whose exact diagram fits, together with the others'. The rest are left out."""
    plant = core.plant
    shared = solve_what_fits(resolve(core, situation), [plant.goal_formula(goal) for goal in goals]).shared
    curves: dict[str, list[CurvePoint]] = {goals[index]: [] for index in shared}
    for hour in np.geomspace(plant.mission_hours / 10**_DECADES, plant.mission_hours, _POINTS).tolist():
        try:
            conditions = resolve(core, situation, hour)
            assessment = Assessment(conditions, [plant.goal_formula(goal) for goal in curves])
        except InputError:  # What was observed cannot have happened so soon.
            continue
        are_chances_exact = all(chance.exact for chance in conditions.table.chances)
        is_exact = are_chances_exact and Assumptions(conditions, assessment.formulas).are_exact
        for index, curve in enumerate(curves.values()):
            curve.append(CurvePoint(hour, *assessment.pair(index), is_exact))
    return curves


def curve_findings(goal: GoalAnalysis, curve: Sequence[CurvePoint]) -> Content:
    """The chart of a goal's curve, or a sentence if it is flat."""
    probabilities = {point.probability for point in curve}
    if len(probabilities) < 2:
        return "The availability does not change with time."
    is_rare = max(probabilities) < _RARE
    title = "1 − availability" if is_rare else "Availability"
    headers = ["Hours", title if all(point.is_exact for point in curve) else f"{title} (approximate)"]
    rows = [[point.hour, point.probability if is_rare else point.availability] for point in curve]
    if goal.mean_up_hours:
        headers.append("Chance of a first failure (approximate)")
        for row, point in zip(rows, curve, strict=True):
            row.append(-math.expm1(-point.hour / goal.mean_up_hours))
    return Table("Over time, from a start in working order", headers, rows, "curves")
