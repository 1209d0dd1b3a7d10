"""What is marked as failed is taken to have failed by itself. This gives the risk if it may share its cause."""

from collections.abc import Container, Iterator, Mapping

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes import root_values
from faultwise._model.group_parts import as_stated
from faultwise._model.laws import COMMON_CAUSE, Group, Switch
from faultwise._risk.assessment import Assessment
from faultwise._situation.chances import ABSENT, OCCURRED
from faultwise._situation.conditions import Conditions
from faultwise._wording import figure, listing

_MOST_CASES = 4096


def failed_alone(conditions: Conditions) -> dict[str, str]:
    """What is marked as failed, though a cause that it shares may be behind that. Each comes with its event."""
    plant, found = conditions.core.plant, {}
    for name in conditions.situation.stated.failed:
        if name in plant.events:
            causes = [conditions.situation.pinned.get(cause) for cause in plant.common_causes.get(name, ())]
            if None in causes and not any(causes):
                found[name] = name
        elif (part := plant.parts[name]).is_unit and part.group not in conditions.situation.pinned:
            group = conditions.situation.degraded[part.group]
            if COMMON_CAUSE in group.structure()[1] and dict(group.stated).get(COMMON_CAUSE) != Switch(False):
                found[name] = part.group
    return found


def possible_causes(conditions: Conditions) -> dict[str, list[str]]:
    """By name that is taken to have failed alone: the events that may be behind it."""
    shared = conditions.core.plant.common_causes
    return {name: [event, *shared.get(name, ())] for name, event in failed_alone(conditions).items()}


def _bearing_on(suspected: Mapping[str, list[str]], support: Container[str]) -> list[str]:
    """A shared cause also reaches the goals that rest only on the other members."""
    return [name for name, events in suspected.items() if any(event in support for event in events)]


class UnknownCause:
    """The risks if what is marked as failed is only known to be down, for whatever cause."""

    def __init__(self, now: Assessment) -> None:
        alone, self._suspects = failed_alone(now.conditions), possible_causes(now.conditions)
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
    names = _bearing_on(possible_causes(conditions), support)
    return _advice_to_observe(names) if names else ""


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
            states = {
                plant.parts[n]: state
                for n, state in conditions.situation.parts.items()
                if plant.parts[n].group == event
            }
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
