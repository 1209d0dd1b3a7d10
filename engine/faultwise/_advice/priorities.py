"""For one goal: how bad it is, what to restore, what to protect, and what is likely behind it."""

import math
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from faultwise._analyses.actions import Actions
from faultwise._analyses.analysis import is_within
from faultwise._analyses.assessment import Assessment
from faultwise._analyses.assumptions import UnknownCause, independent_tests, locks_left_out
from faultwise._analyses.bounding import Bounds
from faultwise._analyses.clock_notes import approximation
from faultwise._analyses.fatal_losses import single_points
from faultwise._analyses.hardness import posterior_if_known
from faultwise._analyses.lasting import LossesWithin, caveat_on_losses, for_losses, if_restored, lasting
from faultwise._bits import bits_of
from faultwise._caching import cached_property
from faultwise._diagrams.diagram import Floats
from faultwise._result import Result, falling, rank

Band: TypeAlias = Literal["normal", "raised", "high", "lost"]
Item = TypeVar("Item")
RAISED_RATIO, HIGH_RATIO = 2.0, 100.0
ENDED = 0.1  # A repair ends a goal only if it leaves no more risk than this, as in the rule `goal-lost`.
A_SECOND = 1 / 3600


@dataclass(frozen=True)
class Restoration(Result):
    """`probability_after` is the risk just after the repair, and `probability_if_lasting` that once the other failures
    have outlasted the delays, where it differs. In `respite_hours` they bring the goal on in spite of the repair.
    """

    event: str
    probability_after: float | None
    bounds_after: Bounds | None = None
    probability_if_lasting: float | None = None
    bounds_if_lasting: Bounds | None = None
    respite_hours: float | None = None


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
    """`probability_if_lasting` is the risk once what is stated has outlasted the delays, where that differs.

    A figure that is known only within bounds is None, and has its `bounds`. So is a `band` that those do not decide.
    """

    label: str
    probability: float | None
    baseline: float | None
    limit: float | None
    band: Band | None
    restore_first: tuple[Restoration, ...]
    protect: tuple[Protection, ...]
    likely_causes: tuple[Cause, ...]
    probability_if_cause_unknown: float | None = None
    notes: tuple[str, ...] = ()
    probability_if_lasting: float | None = None
    bounds: Bounds | None = None
    baseline_bounds: Bounds | None = None
    bounds_if_lasting: Bounds | None = None


class Outlook:
    """The goals in one situation, with all that is shared between them."""

    def __init__(
        self,
        now: Assessment,
        usual: Assessment,
        hours_left: Mapping[int, float] | None = None,
        lost_in: Callable[[Sequence[str], int], float | None] = lambda repairs, goal: None,
    ) -> None:
        """`hours_left` is for the goals that are counting down, and `lost_in` is as `Countdowns.after`."""
        self.lost_in = lost_in
        self._hours_left, self._sooner = hours_left or {}, dict[float, LossesWithin]()
        self.now, self.usual, self.later, self.unknown_cause = now, usual, lasting(now), UnknownCause(now)
        self._losses = Actions(for_losses(self.later))
        self._lasting = Actions(self.later) if caveat_on_losses(self.later) else self._losses
        table = now.conditions.table
        rows = sorted(table.index[name] for name in now.conditions.out_of_service())
        self.repairable = [table.names[row] for row in rows if table.is_equipment[row]]
        self.if_restored = self.after_repairs(self.repairable)
        self.risks_after, self.risks_later = (pairs[:, :, 0].T.tolist() for pairs in self.if_restored)

    def after_repairs(self, events: Sequence[str], done: Sequence[str] = ()) -> tuple[Floats, Floats]:
        """By event and goal: just after its repair, and once the other failures have outlasted the delays."""
        later = if_restored(self.later, events, done)
        if self.later is self.now:
            return later, later
        at_once = if_restored(self.now, events, done)
        for row, goal in np.argwhere((at_once != later).any(axis=2)).tolist():
            if self.lost_in([*done, events[row]], goal) == 0:  # A younger failure has taken the delay over.
                at_once[row, goal] = later[row, goal]
        return at_once, later

    def if_lasting(self, goal: int) -> tuple[float, float]:
        return self.now.pair(goal) if self.later is self.now else self._lasting.risk(goal)

    def losses(self, goal: int) -> Actions | LossesWithin:
        """While a goal is sure to come, what matters is a loss that would bring it on sooner."""
        if self.later is self.now or self.if_lasting(goal)[1]:
            return self._losses
        hours = max(0.0, self._hours_left.get(goal, 0.0) - A_SECOND)
        if hours not in self._sooner:
            self._sooner[hours] = LossesWithin(self.now, hours)
        return self._sooner[hours]

    @cached_property
    def approximation(self) -> str:
        """One remark serves all the goals that it bears on."""
        return approximation(self.now.conditions, self.now.formulas)

    @cached_property
    def harm_alone(self) -> dict[str, Floats]:
        """By repairable event and goal: the risk that it would add if nothing else were known."""
        if not self.usual.formulas:
            return dict.fromkeys(self.repairable, np.empty(0))
        risks = self.usual.both_ways(self.repairable)[..., 0]
        return dict(zip(self.repairable, risks[:, 0] - risks[:, 1], strict=True))

    @cached_property
    def single_points(self) -> list[int]:
        """By goal, with a bit for each row: the equipment whose failure alone would make it certain."""
        conditions = self.now.conditions
        if (
            self.now.formulas
            and self.now.solution.settled
            and not (conditions.evidence or conditions.core.plant.delays)
        ):
            # The rules can tell without a diagram for each event that is written in.
            found = [
                bits_of(conditions.table.is_equipment & (self._losses.if_lost(goal)[:, 1] == 0)) if own is None else own
                for goal, own in enumerate(single_points(conditions, self.now.formulas))
            ]
        else:
            found = self._losses.decisive()
        for goal in range(len(found)):
            if (losses := self.losses(goal)) is not self._losses:
                is_open = self.now.conditions.table.is_equipment & (self.now.posterior[:, 1] > 0)
                found[goal] = sum(
                    1 << row for row in np.flatnonzero(is_open & (losses.if_lost(goal)[:, 1] == 0)).tolist()
                )
        return [bits if self.now.pair(goal)[1] else 0 for goal, bits in enumerate(found)]

    @cached_property
    def observed_causes(self) -> tuple[Cause, ...]:
        posterior = posterior_if_known(self.now)
        return () if posterior is None else _likely_causes(self.now, posterior[:, 0])


def goal_advice(outlook: Outlook, index: int, name: str, support: Container[str], *, in_detail: bool) -> GoalAdvice:
    now, usual, plant = outlook.now, outlook.usual, outlook.now.conditions.core.plant
    causes = outlook.observed_causes if now.conditions.evidence else None
    if_cause_unknown, remark = outlook.unknown_cause.of(index, support)
    (probability, availability), baseline, limit = now.pair(index), usual.pair(index)[0], plant.limit(name)
    is_high = probability > HIGH_RATIO * baseline if limit is None else not is_within(probability, limit)
    is_raised = probability > RAISED_RATIO * baseline
    notes = (remark, independent_tests(now, index, support), locks_left_out(now.conditions, [name]))
    later = outlook.if_lasting(index)[0]
    return GoalAdvice(
        plant.label(name),
        probability,
        baseline,
        limit,
        "lost" if not availability else "high" if is_high else "raised" if is_raised else "normal",
        _restore_first(outlook, index, support),
        _protect(outlook, index) if in_detail else (),
        _likely_causes(now, now.diagnostic(index)) if causes is None and in_detail else causes or (),
        if_cause_unknown,
        tuple(filter(None, (*notes, approximation(now.conditions, [name]) and outlook.approximation))),
        None if math.isclose(later, probability, rel_tol=1e-9) else later,
    )


def _restore_first(outlook: Outlook, index: int, support: Container[str]) -> tuple[Restoration, ...]:
    def order(own: Restoration) -> tuple[float, ...]:
        """Where no single repair helps, start with what does most harm by itself."""
        risk = own.probability_after or 0.0
        later = risk if own.probability_if_lasting is None else own.probability_if_lasting
        harm = outlook.harm_alone[own.event].item(index)
        return is_lost and risk > ENDED, rank(later), -rank(own.respite_hours or 0.0), rank(risk), -rank(harm)

    found, is_lost = [], not outlook.now.pair(index)[1]
    for event, risk, later in zip(
        outlook.repairable, outlook.risks_after[index], outlook.risks_later[index], strict=True
    ):
        if event in support and math.isclose(risk, later, rel_tol=1e-9):
            found.append(Restoration(event, risk))
        elif event in support:
            found.append(Restoration(event, risk, None, later, None, outlook.lost_in([event], index) or None))
    return tuple(sorted(found, key=order) if len(found) > 1 else found)


def _protect(outlook: Outlook, index: int) -> tuple[Protection, ...]:
    table, actions = outlook.now.conditions.table, outlook.losses(index)
    rows = np.flatnonzero(table.is_equipment & (actions.harm(index) > 0) & (outlook.now.posterior[:, 1] > 0))
    return _ranked(Protection, table.names, rows, actions.if_lost(index)[rows, 0])


def _likely_causes(now: Assessment, posterior: Floats) -> tuple[Cause, ...]:
    """The events that the observations make more likely. With no observation, those that the goal would."""
    conditions = now.conditions
    rows = np.flatnonzero(posterior > conditions.rows[:, 0] * (1 + 1e-9))
    rows = rows[rows < len(conditions.core.plant.events)]  # The rest are the helpers of delays.
    return _ranked(Cause, conditions.table.names, rows, posterior[rows])


def _ranked(
    kind: Callable[[str, float], Item], names: Sequence[str], rows: NDArray[np.intp], values: Floats
) -> tuple[Item, ...]:
    order = falling(values)
    return tuple(map(kind, [names[row] for row in rows[order].tolist()], values[order].tolist()))
