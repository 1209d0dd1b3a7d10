"""What is marked as failed is taken to have failed by itself. This gives the risk if its cause may be shared."""

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes.evaluation import root_values
from faultwise._model.laws.group import Group
from faultwise._risk.assessment import Assessment
from faultwise._situation.conditions import Conditions
from faultwise._wording import Note, figure, listing

_MOST_CASES = 4096
# One way in which the failed members can be down: its probability, and by row, which causes have occurred.
_Case: TypeAlias = tuple[float, dict[int, bool]]


class UnknownCauseNote(Note):
    """The note that quotes the risk if the cause is unknown. `without_figure` says the same with no risk in it."""

    without_figure = ""


def failed_alone(conditions: Conditions) -> dict[str, str]:
    """What is marked as failed, though a cause that it shares may be behind that.

    Each comes with its event: itself if it is a member of a common-cause group, or else the group that it is a unit of.
    """
    plant, situation = conditions.core.plant, conditions.situation
    events = {}
    for name in situation.stated.failed:
        if name in plant.events:
            states = [situation.pinned.get(cause) for cause in plant.common_causes.get(name, ())]
            if None in states and not any(states):
                events[name] = name
            continue
        part = plant.parts[name]
        if (
            part.is_unit
            and part.group not in situation.pinned
            and situation.degraded[part.group].can_have_common_failure
        ):
            events[name] = part.group
    return events


def possible_causes(conditions: Conditions) -> dict[str, list[str]]:
    """By name that is taken to have failed alone: the events that may be behind it."""
    shared = conditions.core.plant.common_causes
    return {name: [event, *shared.get(name, ())] for name, event in failed_alone(conditions).items()}


def note_on_failing_alone(conditions: Conditions, support: Container[str]) -> str:
    """The note of `UnknownCause` with no figure. It is empty if the assumption does not bear on this support."""
    names = _bearing_on(possible_causes(conditions), support)
    return _advice_to_observe(names) if names else ""


class UnknownCause:
    """The risks of an assessment's formulas if what is marked as failed is only known to be down."""

    def __init__(self, now: Assessment) -> None:
        self._causes = possible_causes(now.conditions)
        self._risks = None
        delays = now.conditions.core.plant.delays
        # Under a delay, a shared cause would need an age of its own.
        is_delayed = delays and any(delays.events.keys() & causes for causes in self._causes.values())
        if self._causes and now.formulas and not is_delayed:
            self._risks = _risks_if_only_observed(now, failed_alone(now.conditions))

    def of(self, goal: int, support: Container[str]) -> tuple[float | None, str]:
        """The risk, if it can be found, and a note. Both are empty where the assumption does not bear on the goal."""
        if not (names := _bearing_on(self._causes, support)):
            return None, ""
        if self._risks is None:
            return None, _advice_to_observe(names)
        risk = float(self._risks[goal])
        note = UnknownCauseNote(
            f"{_taken_as_alone(names)} If the cause is unknown, and so may be a common one, the risk is {figure(risk)}."
        )
        note.without_figure = _advice_to_observe(names)
        return risk, note


def _bearing_on(causes: Mapping[str, list[str]], support: Container[str]) -> list[str]:
    """The failures with a possible cause in this support. A shared cause also reaches goals of the other members."""
    return [name for name, events in causes.items() if any(event in support for event in events)]


def _taken_as_alone(names: list[str]) -> str:
    return f"{listing(names)} {'is' if len(names) == 1 else 'are each'} taken to have failed by itself."


def _advice_to_observe(names: list[str]) -> str:
    return f"{_taken_as_alone(names)} If the cause is unknown, give it as observed: it may be a common one."


def _risks_if_only_observed(now: Assessment, alone: Mapping[str, str]) -> Floats | None:
    """By formula: the risk, summed over the ways in which the failed members can be down, on the diagram at hand.

    It is None if there are too many ways, or none is possible.
    """
    conditions, table = now.conditions, now.conditions.table
    rows = _rows_with_causes_open(conditions, alone)
    cases = _cases(conditions, [name for name, event in alone.items() if name == event], rows)
    if not cases:
        return None
    chances = np.repeat(rows[:, :2, None], len(cases), axis=2)
    for column, (_, states) in enumerate(cases):
        for row, has_occurred in states.items():
            chances[row, :, column] = (1.0, 0.0) if has_occurred else (0.0, 1.0)
    diagram = now.settled_diagram.freeing(alone.values())
    pairs = root_values(diagram, chances[table.rows_of(diagram)]) @ [weight for weight, _ in cases]
    if conditions.evidence:  # Each formula has two roots: it holds with the evidence, and it fails with it.
        pairs = pairs[:, 0].reshape(-1, 2)
    return np.asarray(pairs[:, 0] / pairs.sum(axis=1)) if pairs.any() else None


def _rows_with_causes_open(conditions: Conditions, alone: Mapping[str, str]) -> Floats:
    """The chances with each failed member's own cause as usual, and each group's failed units as only observed."""
    table, plant, rows = conditions.table, conditions.core.plant, conditions.rows.copy()
    part_states = {plant.parts[name]: is_down for name, is_down in conditions.situation.parts.items()}
    for name, event in alone.items():
        row, law = table.index[event], plant.events[event].law
        if name == event:
            rows[row] = table.usual[row]
        elif isinstance(law, Group):
            states = {part: is_down for part, is_down in part_states.items() if part.group == event}
            observed = [part for part, is_down in states.items() if is_down]
            rows[row] = law.with_parts_stated(states, observed, table.clock).chance(table.clock)[:4]
    return rows


def _cases(conditions: Conditions, members: Sequence[str], rows: Floats) -> list[_Case]:
    """The disjoint ways in which all these members can be down. The list is empty if there are too many."""
    cases: list[_Case] = [(1.0, {})]
    for member in members:
        causes = [conditions.table.index[cause] for cause in (*conditions.core.plant.common_causes[member], member)]
        cases = [(weight, states) for case in cases for weight, states in _ways_down(case, causes, rows) if weight]
        if len(cases) > _MOST_CASES:
            return []
    return cases


def _ways_down(case: _Case, causes: list[int], rows: Floats) -> Iterator[_Case]:
    """Splits a case by the first of one more member's causes that has occurred."""
    weight, states = case
    if any(map(states.get, causes)):
        yield case
        return
    for cause in causes:
        if cause not in states:
            yield weight * rows.item(cause, 0), states | {cause: True}
            weight *= rows.item(cause, 1)
            states = states | {cause: False}
