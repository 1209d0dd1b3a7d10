"""For one goal: how bad it is, what to restore, what to protect, and what is likely behind it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from faultwise._analyses.analysis import is_within
from faultwise._analyses.assessment import Assessment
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


def goal_advice(now: Assessment, usual: Assessment, index: int, name: str, support: Collection[str]) -> GoalAdvice:
    plant = now.conditions.core.plant
    (probability, availability), baseline, limit = now.pair(index), usual.pair(index)[0], plant.limit(name)
    is_high = probability > HIGH_RATIO * baseline if limit is None else not is_within(probability, limit)
    is_raised = probability > RAISED_RATIO * baseline
    return GoalAdvice(
        plant.label(name),
        probability,
        baseline,
        limit,
        "lost" if not availability else "high" if is_high else "raised" if is_raised else "normal",
        _restore_first(now, usual, index, support),
        _protect(now, index),
        _likely_causes(now, index),
    )


def single_points(assessment: Assessment, index: int) -> list[str]:
    """The equipment whose failure alone would make the goal certain."""
    table = assessment.conditions.table
    fatal = table.is_equipment & (assessment.given(index)[:, 0, 1] == 0) & (assessment.pair(index)[1] > 0)
    return [table.names[row] for row in np.flatnonzero(fatal)]


def _restore_first(now: Assessment, usual: Assessment, index: int, support: Collection[str]) -> tuple[Restoration, ...]:
    table, ranked = now.conditions.table, []
    for name, has_failed in now.conditions.pinned.items():
        if has_failed and name in support and table.is_equipment[row := table.index[name]]:
            holds, fails = (table.usual[row, :2] @ now.joint_given(index)[row]).tolist()
            after = holds / (holds + fails) if holds + fails else None
            # Where no single repair helps, start with what does most harm by itself.
            ranked.append((2 if after is None else rank(after), -rank(usual.birnbaum(index)[row]), row, after))
    return tuple(Restoration(table.names[row], after) for *_, row, after in sorted(ranked))


def _protect(now: Assessment, index: int) -> tuple[Protection, ...]:
    table = now.conditions.table
    rows = np.flatnonzero(table.is_equipment & (now.birnbaum(index) > 0) & (now.posterior[:, 1] > 0))
    return _ranked(Protection, table.names, rows, now.given(index)[rows, 0, 0])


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
