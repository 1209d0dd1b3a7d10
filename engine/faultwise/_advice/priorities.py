"""For one goal: how bad it is, what to restore, what to protect, and what is likely behind it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from faultwise._analyses.actions import Actions
from faultwise._analyses.analysis import is_within
from faultwise._analyses.assessment import Assessment
from faultwise._analyses.assumptions import UnknownCause, independent_tests
from faultwise._diagrams.diagram import Floats
from faultwise._result import Result, falling, rank

Item = TypeVar("Item")
RAISED_RATIO, HIGH_RATIO = 2.0, 100.0


@dataclass(frozen=True)
class Restoration(Result):
    event: str
    probability_after: float | None


@dataclass(frozen=True)
class Protection(Result):
    event: str
    probability_if_lost: float


@dataclass(frozen=True)
class Cause(Result):
    event: str
    probability: float


@dataclass(frozen=True)
class GoalAdvice(Result):
    label: str
    probability: float
    baseline: float
    limit: float | None
    band: Literal["normal", "raised", "high", "lost"]
    restore_first: tuple[Restoration, ...]
    protect: tuple[Protection, ...]
    likely_causes: tuple[Cause, ...]
    probability_if_cause_unknown: float | None = None
    notes: tuple[str, ...] = ()


class Outlook:
    """The goals in one situation, with all that is shared between them."""

    def __init__(self, now: Assessment) -> None:
        self.now, self.actions, self.unknown_cause = now, Actions(now), UnknownCause(now)


def goal_advice(outlook: Outlook, usual: Assessment, index: int, name: str, support: Mapping[str, int]) -> GoalAdvice:
    now, plant = outlook.now, usual.conditions.core.plant
    if_cause_unknown, remark = outlook.unknown_cause.of(index, support)
    (probability, availability), baseline, limit = now.pair(index), usual.pair(index)[0], plant.limit(name)
    is_high = probability > HIGH_RATIO * baseline if limit is None else not is_within(probability, limit)
    is_raised = probability > RAISED_RATIO * baseline
    return GoalAdvice(
        plant.label(name),
        probability,
        baseline,
        limit,
        "lost" if not availability else "high" if is_high else "raised" if is_raised else "normal",
        _restore_first(outlook, usual, index, support),
        _protect(outlook, index),
        _likely_causes(now, index),
        if_cause_unknown,
        tuple(filter(None, (remark, independent_tests(now, index, support)))),
    )


def single_points(outlook: Outlook, index: int) -> list[str]:
    """The equipment whose failure alone would make the goal certain."""
    table = outlook.now.conditions.table
    fatal = table.is_equipment & (outlook.actions.if_lost(index)[:, 1] == 0) & (outlook.now.pair(index)[1] > 0)
    return [table.names[row] for row in np.flatnonzero(fatal)]


def _restore_first(
    outlook: Outlook, usual: Assessment, index: int, support: Collection[str]
) -> tuple[Restoration, ...]:
    table, ranked = outlook.now.conditions.table, []
    for name in outlook.now.conditions.out_of_service():
        if name in support and table.is_equipment[row := table.index[name]]:
            after = outlook.actions.if_restored(index, name)[0]
            # Where no single repair helps, start with what does most harm by itself.
            ranked.append((rank(after), -rank(usual.birnbaum(index)[row]), row, after))
    return tuple(Restoration(table.names[row], after) for *_, row, after in sorted(ranked))


def _protect(outlook: Outlook, index: int) -> tuple[Protection, ...]:
    table, actions = outlook.now.conditions.table, outlook.actions
    rows = np.flatnonzero(table.is_equipment & (actions.harm(index) > 0) & (outlook.now.posterior[:, 1] > 0))
    return _ranked(Protection, table.names, rows, actions.if_lost(index)[rows, 0])


def _likely_causes(now: Assessment, index: int) -> tuple[Cause, ...]:
    """The events that the observations make more likely. With no observation, those that the goal would."""
    conditions = now.conditions
    posterior = now.posterior[:, 0] if conditions.evidence else now.diagnostic(index)
    rows = np.flatnonzero(posterior > conditions.rows[:, 0] * (1 + 1e-9))
    return _ranked(Cause, conditions.table.names, rows, posterior[rows])


def _ranked(
    kind: Callable[[str, float], Item], names: Sequence[str], rows: NDArray[np.intp], values: Floats
) -> tuple[Item, ...]:
    order = falling(values)
    return tuple(map(kind, [names[row] for row in rows[order].tolist()], values[order].tolist()))
