"""Each formula by itself: exact where its diagram fits the budget, and else within bounds."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.budget import Budget, Effort, glance
from faultwise._errors import LimitError
from faultwise._model.formula import Formula
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.bounds import Bounds, bounds
from faultwise._situation.conditions import Conditions


class Exact(NamedTuple):
    """Formulas that were solved together share an assessment. `position` is this one's in it."""

    assessment: Assessment
    position: int

    @property
    def probability(self) -> float:
        return self.assessment.pair(self.position)[0]


class Bounded(NamedTuple):
    bounds: Bounds
    cause: LimitError


def exact_or_bounds(conditions: Conditions, formulas: Sequence[Formula]) -> list[Exact | Bounded]:
    """Asked again of the same model, what was tried in vain is not tried again. The bounds are found anew."""
    conditions.require_figures(formulas)
    sorting = _Sorting(conditions, formulas)
    sorting.run(conditions.core.budget)
    hard = sorting.unsolved()
    try:
        ends = dict(zip(hard, bounds(conditions, [formulas[index] for index in hard]) if hard else (), strict=True))
    except LimitError:
        if not sorting.exact:
            raise
        ends = dict.fromkeys(hard, Bounds(0.0, 1.0))
    return [sorting.exact.get(index) or Bounded(ends[index], sorting.causes[index]) for index in range(len(formulas))]


def solved_apart(conditions: Conditions, formulas: Sequence[Formula], seconds: float) -> dict[int, Exact]:
    """By position, the formulas that can be solved in this time."""
    sorting = _Sorting(conditions, formulas)
    sorting.run(replace(conditions.core.budget, seconds=seconds))
    return sorting.exact


def cheap_apart(conditions: Conditions, formulas: Sequence[Formula], seconds: float) -> dict[int, Exact]:
    """As `solved_apart`, for formulas that do not fit together, and may be many: none gets more than a glance."""
    sorting = _Sorting(conditions, formulas)
    sorting.halve(glance(conditions.core.budget), time.monotonic() + seconds)
    return sorting.exact


def cheap_in_general(conditions: Conditions, formulas: Sequence[Formula]) -> list[list[int]]:
    """Groups of positions, each with a cheap diagram in which all certain events are variables."""
    nothing_certain = conditions.with_rows(np.full_like(conditions.rows, 0.5))
    return together(cheap_apart(nothing_certain, formulas, glance(conditions.core.budget).seconds))


def together(solved: Mapping[int, Exact]) -> list[list[int]]:
    """The keys, in groups that share a diagram."""
    groups: dict[Assessment, list[int]] = {}
    for index, own in solved.items():
        groups.setdefault(own.assessment, []).append(index)
    return list(groups.values())


class _Sorting:
    """One diagram for all is the cheapest, if it fits. If not, the cheap formulas are picked out by halving."""

    def __init__(self, conditions: Conditions, formulas: Sequence[Formula]) -> None:
        self._conditions, self._formulas = conditions, formulas
        self.exact: dict[int, Exact] = {}
        self.causes: dict[int, LimitError] = {}

    def run(self, budget: Budget) -> None:
        everything = list(range(len(self._formulas)))
        brief, deadline = glance(budget), time.monotonic() + budget.seconds
        if self._solves(everything, Effort(brief.seconds if len(everything) > 1 else budget.seconds)):
            return
        if len(everything) == 1:
            return
        self.halve(brief, deadline - budget.seconds / 2)
        self._singly_while_quick(budget.seconds / 2, brief.seconds)
        costly = self.unsolved()
        if not costly or self._solves(costly, Effort(budget.seconds - brief.seconds)):
            return
        for index in costly if len(costly) > 1 else ():
            self._solves([index], Effort(budget.seconds / len(costly)))

    def unsolved(self) -> list[int]:
        return [index for index in range(len(self._formulas)) if index not in self.exact]

    def _singly_while_quick(self, seconds: float, most_each: float) -> None:
        """The loads of a wide mesh take a moment each, and together longer than any limit."""
        waiting, deadline = self.unsolved(), time.monotonic() + seconds
        for done, index in enumerate(waiting if len(waiting) > 1 else ()):
            if not self._solves([index], Effort(min(most_each, (deadline - time.monotonic()) / (len(waiting) - done)))):
                return

    def halve(self, effort: Effort, deadline: float) -> None:
        waiting = _halves(list(range(len(self._formulas))))
        while waiting and time.monotonic() < deadline:
            if not self._solves(group := waiting.pop(), effort):
                waiting += _halves(group)

    def _solves(self, group: list[int], effort: Effort) -> bool:
        try:
            assessment = Assessment(self._conditions, [self._formulas[index] for index in group], effort)
        except LimitError as error:
            self.causes.update(dict.fromkeys(group, error))
            return False
        self.exact.update({index: Exact(assessment, position) for position, index in enumerate(group)})
        return True


def _halves(group: list[int]) -> list[list[int]]:
    return [group[len(group) // 2 :], group[: len(group) // 2]] if len(group) > 1 else []
