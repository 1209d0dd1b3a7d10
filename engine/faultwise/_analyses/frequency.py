"""How often a goal comes on."""

from collections.abc import Mapping

import numpy as np

from faultwise._analyses.assessment import Assessment
from faultwise._analyses.clock_notes import no_frequency
from faultwise._diagrams.transitions import decisive
from faultwise._errors import LimitError


def onsets_per_hour(assessment: Assessment, goal: int, support: Mapping[str, int]) -> tuple[float | None, str]:
    """Counts the failures and the repairs that bring the goal on. Also returns a remark, if one is due."""
    conditions = assessment.conditions
    table = conditions.table
    rows = {name: table.index[name] for name in support}
    rated = [name for name, row in rows.items() if table.chances[row].has_rate]
    if not rated:
        return None, ""
    if conditions.evidence:
        return None, "No frequency is given: an observation describes one moment, not a rate over time."
    if reason := no_frequency(conditions, assessment.formulas[goal], support):
        return None, f"No frequency is given: {reason}."
    flows = conditions.rows[:, 2:]
    if all(support[name] for name in rated):
        birnbaum = assessment.birnbaum(goal)
        weights = np.maximum(np.column_stack([birnbaum, -birnbaum]), 0)
    else:
        try:
            weights, flows = decisive(assessment.evaluation, goal), flows[table.rows_of(assessment.diagram)]
        except LimitError:
            return (
                None,
                "No frequency is given: repairs can bring this goal on, in too many ways to count.",
            )
    if np.isnan(onsets := np.sum((weights * flows)[weights > 0])):
        return None, "No frequency is given: a scheduled test can bring this goal on, and that has no rate at one hour."
    by_chance_only = any(not table.chances[row].has_rate and conditions.rows[row, :2].all() for row in rows.values())
    remark = "Frequency and mean times count only the events that have a failure rate." if by_chance_only else ""
    return float(onsets), remark
