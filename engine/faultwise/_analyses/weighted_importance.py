"""The role of each event in a weighted sum of goals, from its role in each of them."""

import math
from collections.abc import Sequence

import numpy as np

from faultwise._analyses.analysis import GoalAnalysis
from faultwise._analyses.assessment import ratio
from faultwise._analyses.importance import Importance
from faultwise._diagrams.diagram import Floats
from faultwise._result import defined


def weighted_importance(terms: Sequence[tuple[float, GoalAnalysis]], total: float) -> dict[str, Importance] | None:
    if any(goal.importance is None for _, goal in terms):
        return None
    names = list(terms[0][1].importance or ())
    if len(terms) == 1 and terms[0][0] == 1:
        return dict(terms[0][1].importance or {})
    birnbaum, gain, loss, jointly, if_occurred, if_absent = sum(
        (weight * _additive(goal, names) for weight, goal in terms), np.zeros((6, len(names)))
    )
    columns = birnbaum, gain, loss, *(ratio(part, total) for part in (gain, jointly, if_occurred))
    rows = (np.column_stack([*columns, ratio(total, if_absent)]) + 0.0).tolist()
    return {name: Importance(*map(defined, row)) for name, row in zip(names, rows, strict=True)}


def _additive(goal: GoalAnalysis, names: Sequence[str]) -> Floats:
    """Ratios are turned back into probabilities. Differences would lose the small ones."""
    roles, probability = goal.importance or {}, goal.probability or 0.0
    table = np.array([list(vars(roles[name]).values()) for name in names], np.float64).reshape(-1, 7)
    birnbaum, gain, loss, _, diagnostic, achievement, reduction = table.T
    if not probability:
        return np.array([birnbaum, gain, loss, np.zeros(len(names)), -loss, -gain])
    if_absent = np.where(np.isnan(gain), math.nan, np.nan_to_num(ratio(probability, reduction)))
    return np.array([birnbaum, gain, loss, probability * diagnostic, probability * achievement, if_absent])
