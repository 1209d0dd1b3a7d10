"""Solves each formula exactly if its diagram fits its share of the budget, and bounds the others."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.budget import Budget, Effort, glance
from faultwise._errors import LimitError
from faultwise._model.formula import Formula
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.bounds import NOT_KNOWN, find_bounds
from faultwise._risk.figures import Bounds
from faultwise._situation.conditions import Conditions


class Exact(NamedTuple):
    """A formula that has a diagram. It is at this `position` in an assessment that others may share."""

    assessment: Assessment
    position: int

    @property
    def probability(self) -> float:
        holds, _ = self.assessment.pair(self.position)
        return holds


class Bounded(NamedTuple):
    """A formula that has only bounds, and the error that stopped its diagram."""

    bounds: Bounds
    cause: LimitError


def exact_or_bounds(conditions: Conditions, formulas: Sequence[Formula]) -> list[Exact | Bounded]:
    """What could be found for each formula. Raises `LimitError` only if there is neither a figure nor bounds for any.

    Asked again of the same model, a diagram that did not fit is not tried again. The bounds are found anew.
    """
    conditions.require_figures(formulas)
    triage = _Triage(conditions, formulas)
    triage.solve_within(conditions.core.budget)
    hard = triage.unsolved()
    try:
        bounds = find_bounds(conditions, [formulas[index] for index in hard])
    except LimitError:
        if not triage.exact:
            raise
        bounds = [NOT_KNOWN] * len(hard)
    bounded = {index: Bounded(ends, triage.errors[index]) for index, ends in zip(hard, bounds, strict=True)}
    return [triage.exact.get(index) or bounded[index] for index in range(len(formulas))]


def solved_apart(conditions: Conditions, formulas: Sequence[Formula], seconds: float) -> dict[int, Exact]:
    """By position, the formulas that can be solved exactly in this time, in as many diagrams as that takes."""
    triage = _Triage(conditions, formulas)
    triage.solve_within(replace(conditions.core.budget, seconds=seconds))
    return triage.exact


def solved_at_a_glance(conditions: Conditions, formulas: Sequence[Formula], seconds: float) -> dict[int, Exact]:
    """As `solved_apart`, for many formulas that are known not to fit together. Only cheap diagrams are built."""
    triage = _Triage(conditions, formulas)
    triage.solve_by_halves(glance(conditions.core.budget), time.monotonic() + seconds)
    return triage.exact


def cheap_with_no_constants(conditions: Conditions, formulas: Sequence[Formula]) -> list[list[int]]:
    """Groups of positions, each with a cheap diagram in which even the certain events are variables."""
    nothing_certain = conditions.with_rows(np.full_like(conditions.rows, 0.5))
    return grouped_by_diagram(solved_at_a_glance(nothing_certain, formulas, glance(conditions.core.budget).seconds))


def grouped_by_diagram(solved: Mapping[int, Exact]) -> list[list[int]]:
    """The keys, in groups that share a diagram."""
    groups: dict[Assessment, list[int]] = {}
    for index, exact in solved.items():
        groups.setdefault(exact.assessment, []).append(index)
    return list(groups.values())


class _Triage:
    """Finds out which formulas have a diagram, so that a hard one cannot use up the time of the easy ones.

    By position, `exact` has those that are solved, and `errors` why the last try at each of the others failed.
    """

    def __init__(self, conditions: Conditions, formulas: Sequence[Formula]) -> None:
        self._conditions = conditions
        self._formulas = formulas
        self._everything = list(range(len(formulas)))
        self.exact: dict[int, Exact] = {}
        self.errors: dict[int, LimitError] = {}

    def unsolved(self) -> list[int]:
        return [index for index in self._everything if index not in self.exact]

    def solve_within(self, budget: Budget) -> None:
        """Tries all together, which is cheapest if it fits. Then picks out the cheap ones, and last the costly."""
        if len(self._formulas) <= 1:
            self._try(self._everything, Effort(budget.seconds))
            return
        brief, half_time = glance(budget), time.monotonic() + budget.seconds / 2
        if self._try(self._everything, Effort(brief.seconds)):
            return
        self.solve_by_halves(brief, half_time)
        self._solve_singly_while_quick(budget.seconds / 2, brief.seconds)
        costly = self.unsolved()
        if not costly or self._try(costly, Effort(budget.seconds - brief.seconds)):
            return
        if len(costly) > 1:
            for index in costly:
                self._try([index], Effort(budget.seconds / len(costly)))

    def solve_by_halves(self, effort: Effort, deadline: float) -> None:
        """Tries each half of the formulas, and halves again whatever does not fit."""
        waiting = _halves(self._everything)
        while waiting and time.monotonic() < deadline:
            group = waiting.pop()
            if not self._try(group, effort):
                waiting += _halves(group)

    def _solve_singly_while_quick(self, seconds: float, most_seconds_each: float) -> None:
        """Tries one at a time until one fails. The loads of a wide mesh are quick alone, but never fit together."""
        waiting, deadline = self.unsolved(), time.monotonic() + seconds
        if len(waiting) <= 1:
            return
        for done, index in enumerate(waiting):
            fair_share = (deadline - time.monotonic()) / (len(waiting) - done)
            if not self._try([index], Effort(min(most_seconds_each, fair_share))):
                return

    def _try(self, group: list[int], effort: Effort) -> bool:
        """Whether these formulas fit into one diagram. The outcome is recorded either way."""
        try:
            assessment = Assessment(self._conditions, [self._formulas[index] for index in group], effort)
        except LimitError as error:
            self.errors.update(dict.fromkeys(group, error))
            return False
        self.exact.update({index: Exact(assessment, position) for position, index in enumerate(group)})
        return True


def _halves(group: list[int]) -> list[list[int]]:
    """The second half and then the first, so that a stack gives them back in order. One formula has none."""
    middle = len(group) // 2
    return [group[middle:], group[:middle]] if middle else []
