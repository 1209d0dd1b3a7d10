"""SAY WHAT THIS FILE DOES."""

from collections.abc import Container

from faultwise._core import Core
from faultwise._model.laws import Group, Law, Share, Tested
from faultwise._risk.assessment import Assessment
from faultwise._wording import listing


def _tested_units(core: Core) -> list[str]:
    return [name for name, event in core.plant.events.items() if _unscheduled(event.law)]


def note_on_independent_tests(now: Assessment, goal: int, support: Container[str]) -> str:
    """Averaging each unit by itself is too kind to units that back each other up and are tested together."""
    conditions, index = now.conditions, now.conditions.table.index
    own = (
        name
        for name in conditions.core.once(_tested_units)
        if name in support and name not in conditions.situation.pinned
    )
    counts = {name: _unscheduled(conditions.situation.law(name)) for name in own}
    tested = [name for name, count in counts.items() if count]
    if not conditions.table.clock.long_run or sum(counts.values()) < 2:
        return ""
    rows, weights = conditions.rows.copy(), now.birnbaum(goal)
    rows[[index[name] for name in tested]] = 1e-30, 1, 0, 0  # Not 0, which could contradict an observation.
    alone = Assessment(conditions.with_rows(rows), now.formulas).birnbaum(goal)
    # An event matters more while the others can fail only if they back it up.
    found = [
        name
        for name in sorted(tested, key=index.__getitem__)
        if weights[index[name]] > max(0.0, alone[index[name]] * (1 + 1e-9) if counts[name] < 2 else 0.0)
    ]
    return listing(found) and (
        f"The redundant units of {listing(found)} are taken as tested at independent times. Units that are tested"
        " together fail together more often: a third more for two, twice as often for three."
    )


def _unscheduled(law: Law) -> int:
    """How many tested units with no schedule an event has. Those of a series group count as one."""
    if isinstance(law, Group):
        count = sum(map(_unscheduled, law.structure()[1].values()))
        return count if law.need < len(law.units) else min(1, count)
    if isinstance(law, Share):
        return _unscheduled(law.whole)
    return isinstance(law, Tested) and law.first_test_hours is None


independent_tests = note_on_independent_tests  # noqa: E402, E501, F401, I001, RUF100  FORWARD
