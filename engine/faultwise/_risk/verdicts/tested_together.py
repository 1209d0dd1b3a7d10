"""Warns where redundant units are taken as tested at independent times, which flatters units tested together."""

from collections.abc import Container

from faultwise._loaded_model.core import Core
from faultwise._risk.assessment import Assessment
from faultwise._wording import listing

_ALMOST_NEVER = (1e-30, 1.0, 0.0, 0.0)  # A chance of 0 could contradict an observation.
_ROUNDING = 1e-9


def note_on_independent_tests(now: Assessment, goal: int, support: Container[str]) -> str:
    """A note if tested units with no schedule back each other up under this goal, and else an empty string."""
    conditions, situation = now.conditions, now.conditions.situation
    bearing = (name for name in conditions.core.once(_tested_with_no_schedule) if name in support)
    counts = {name: situation.law(name).unscheduled_test_count for name in bearing if name not in situation.pinned}
    if not conditions.table.clock.long_run or sum(counts.values()) < 2:
        return ""
    redundant = _redundant(now, goal, {name: count for name, count in counts.items() if count})
    if not redundant:
        return ""
    return (
        f"The redundant units of {listing(redundant)} are taken as tested at independent times. Units that are tested"
        " together fail together more often: a third more for two, twice as often for three."
    )


def _redundant(now: Assessment, goal: int, unit_counts: dict[str, int]) -> list[str]:
    """Those of the tested events that matter to the goal and have a tested backup, within them or among the others.

    An event has one among the others if it matters more while they can fail than while they cannot.
    """
    index, rows = now.conditions.table.index, now.conditions.rows.copy()
    birnbaum = now.birnbaum(goal)
    rows[[index[name] for name in unit_counts]] = _ALMOST_NEVER
    birnbaum_alone = Assessment(now.conditions.with_rows(rows), now.formulas).birnbaum(goal)
    redundant = []
    for name, count in unit_counts.items():
        without_backup = birnbaum_alone[index[name]] * (1 + _ROUNDING) if count == 1 else 0.0
        if birnbaum[index[name]] > max(0.0, without_backup):
            redundant.append(name)
    return redundant


def _tested_with_no_schedule(core: Core) -> list[str]:
    return [name for name, event in core.plant.events.items() if event.law.unscheduled_test_count]
