"""The assumptions that can flatter a result, said where they do."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence

import numpy as np

from faultwise._analyses.assessment import Assessment
from faultwise._analyses.conditions import ABSENT, OCCURRED, Conditions
from faultwise._core import Core
from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes import root_values
from faultwise._model.formula import Gate, argument_of, names_in
from faultwise._model.group_parts import as_stated
from faultwise._model.laws import COMMON_CAUSE, Group, Law, Share, Switch, Tested
from faultwise._wording import figure, listing

_MOST_CASES = 4096


def locks_left_out(conditions: Conditions, names: Iterable[str]) -> str:
    """A remark, if switches are locked and any of these names rests on `restorable`."""
    core, locked = conditions.core, conditions.situation.locked
    if not locked or core.once(_resting_on_restorable).isdisjoint(names):
        return ""
    switches = listing([core.plant.switch_label(switch) for switch in locked])
    return (
        f"What can be restored by switching is judged as if {switches} were not locked; the switching plan heeds locks."
    )


def _resting_on_restorable(core: Core) -> set[str]:
    users: dict[str, list[str]] = {}
    for rule in core.plant.rules:
        for name in names_in(rule.condition):
            users.setdefault(name, []).append(rule.conclusion)
    waiting = [name for name in core.plant.grid_conclusions if argument_of(name, "restorable")]
    found = set(waiting)
    for name in waiting:
        waiting.extend(fresh := set(users.get(name, ())) - found)
        found |= fresh
    return found


def _tested_units(core: Core) -> list[str]:
    return [name for name, event in core.plant.events.items() if _unscheduled(event.law)]


def independent_tests(now: Assessment, goal: int, support: Container[str]) -> str:
    """Averaging each unit by itself is too kind to units that back each other up and are tested together."""
    conditions, index = now.conditions, now.conditions.table.index
    own = (name for name in conditions.core.once(_tested_units) if name in support and name not in conditions.pinned)
    counts = {name: _unscheduled(conditions.law(name)) for name in own}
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


def failed_alone(conditions: Conditions) -> dict[str, str]:
    """What is marked as failed, though a cause that it shares may be behind that. Each comes with its event."""
    plant, found = conditions.core.plant, {}
    for name in conditions.situation.failed:
        if name in plant.events:
            causes = [conditions.pinned.get(cause) for cause in plant.common_causes.get(name, ())]
            if None in causes and not any(causes):
                found[name] = name
        elif (part := plant.parts[name]).is_unit and part.group not in conditions.pinned:
            group = conditions.degraded[part.group]
            if COMMON_CAUSE in group.structure()[1] and dict(group.stated).get(COMMON_CAUSE) != Switch(False):
                found[name] = part.group
    return found


def suspects(conditions: Conditions) -> dict[str, list[str]]:
    """By name that is taken to have failed alone: the events that may be behind it."""
    shared = conditions.core.plant.common_causes
    return {name: [event, *shared.get(name, ())] for name, event in failed_alone(conditions).items()}


def _bearing_on(suspected: Mapping[str, list[str]], support: Container[str]) -> list[str]:
    """A shared cause also reaches the goals that rest only on the other members."""
    return [name for name, events in suspected.items() if any(event in support for event in events)]


class UnknownCause:
    """The risks if what is marked as failed is only known to be down, for whatever cause."""

    def __init__(self, now: Assessment) -> None:
        alone, self._suspects = failed_alone(now.conditions), suspects(now.conditions)
        delays = now.conditions.core.plant.delays  # A shared cause would need an age of its own.
        is_plain = now.formulas and not (delays and any(delays.events.keys() & own for own in self._suspects.values()))
        self._risks = _risks_if_observed(now, alone) if alone and is_plain else None

    def of(self, goal: int, support: Container[str]) -> tuple[float | None, str]:
        """The risk, and a remark on it. Both are empty where the assumption does not bear on the goal."""
        if not (names := _bearing_on(self._suspects, support)):
            return None, ""
        if self._risks is None:
            return None, _advice_to_observe(names)
        risk = float(self._risks[goal])
        return (
            risk,
            f"{_as_alone(names)} If the cause is unknown, and so may be a common one, the risk is {figure(risk)}.",
        )


def taken_as_alone(conditions: Conditions, support: Container[str]) -> str:
    """The remark of `UnknownCause`, without its figure."""
    names = _bearing_on(suspects(conditions), support)
    return _advice_to_observe(names) if names else ""


def assumed(conditions: Conditions, goals: Sequence[str]) -> list[str]:
    """The remarks that need no diagram."""
    plant = conditions.core.plant
    support = plant.support(Gate("or", tuple(map(plant.goal_formula, goals)))) if failed_alone(conditions) else {}
    return list(filter(None, (locks_left_out(conditions, goals), taken_as_alone(conditions, support))))


def _as_alone(names: list[str]) -> str:
    return f"{listing(names)} {'is' if len(names) == 1 else 'are each'} taken to have failed by itself."


def _advice_to_observe(names: list[str]) -> str:
    return f"{_as_alone(names)} If the cause is unknown, give it as observed: it may be a common one."


def _risks_if_observed(now: Assessment, alone: Mapping[str, str]) -> Floats | None:
    """Sums over the ways in which the members can be down, on the diagram at hand."""
    conditions, table, plant = now.conditions, now.conditions.table, now.conditions.core.plant
    rows = conditions.rows.copy()
    for name, event in alone.items():
        if name == event:
            rows[table.index[name]] = table.usual[table.index[name]]
        elif isinstance(group := plant.events[event].law, Group):
            states = {plant.parts[n]: state for n, state in conditions.parts.items() if plant.parts[n].group == event}
            down = [part for part, state in states.items() if state]
            rows[table.index[event]] = as_stated(group, states, down, table.clock).chance(table.clock)[:4]
    cases: list[tuple[float, dict[int, bool]]] = [(1.0, {})]
    for member in (name for name, event in alone.items() if name == event):
        causes = [table.index[cause] for cause in (*plant.common_causes[member], member)]
        cases = [way for case in cases for way in _ways_down(*case, causes, rows) if way[0]]
        if not 0 < len(cases) <= _MOST_CASES:
            return None
    chances = np.repeat(rows[:, :2, None], len(cases), axis=2)
    for column, (_, occurred) in enumerate(cases):
        for row, state in occurred.items():
            chances[row, :, column] = (OCCURRED if state else ABSENT)[:2]
    diagram = now.solution.freeing(alone.values())
    pairs = root_values(diagram, chances[table.rows_of(diagram)]) @ [weight for weight, _ in cases]
    pairs = pairs[:, 0].reshape(-1, 2) if conditions.evidence else pairs
    return np.asarray(pairs[:, 0] / pairs.sum(axis=1)) if pairs.any() else None


def _ways_down(
    weight: float, occurred: dict[int, bool], causes: list[int], rows: Floats
) -> Iterator[tuple[float, dict[int, bool]]]:
    """Disjoint cases, by the first of the causes that has occurred."""
    if any(map(occurred.get, causes)):
        yield weight, occurred
        return
    for cause in causes:
        if cause not in occurred:
            yield weight * rows.item(cause, 0), occurred | {cause: True}
            weight, occurred = weight * rows.item(cause, 1), occurred | {cause: False}
