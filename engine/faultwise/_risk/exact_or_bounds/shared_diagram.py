"""Puts as many formulas into one diagram as fit the budget, so that one pass answers a question for all of them."""

import contextlib
import time
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from faultwise._diagrams.budget import Effort, glance
from faultwise._diagrams.diagram import Floats
from faultwise._errors import LimitError
from faultwise._model.formula import Formula
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.each_formula import cheap_with_no_constants, grouped_by_diagram, solved_apart
from faultwise._situation.conditions import Conditions
from faultwise._situation.hard_formulas import (
    BRIEF_SECONDS,
    evidence_fits,
    known_as_apart,
    known_as_hard,
    remember_as_apart,
    remember_as_hard,
)

Answer = TypeVar("Answer")


class SharedDiagram(NamedTuple):
    """The formulas `shared` by the `assessment`, and the `others`, by their positions among those that were asked."""

    assessment: Assessment
    shared: list[int]
    others: list[int]


class TooManyOutagesError(LimitError):
    """A limit is reached by the number of outages to try, so a smaller diagram would not help."""


def solve_what_fits(conditions: Conditions, formulas: Sequence[Formula], *, briefly: bool = False) -> SharedDiagram:
    """One diagram for all the formulas that fit. The model remembers the others, and does not try them again.

    With `briefly`, the rest get little time once one of the formulas is known to be hard.
    """
    conditions.require_figures(formulas)
    seconds = conditions.core.budget.seconds
    hard = known_as_hard(conditions)
    if briefly and not hard.isdisjoint(formulas):
        seconds = min(seconds, 2 * BRIEF_SECONDS)
    if hard and not evidence_fits(conditions):
        remember_as_hard(conditions, formulas)
    left_out = known_as_hard(conditions) | known_as_apart(conditions)

    def sharing(shared: list[int]) -> SharedDiagram:
        assessment = Assessment(conditions, _picked(formulas, shared), Effort(seconds) if shared else None)
        return SharedDiagram(assessment, shared, sorted(set(range(len(formulas))).difference(shared)))

    wanted = [index for index, formula in enumerate(formulas) if not left_out or formula not in left_out]
    deadline = time.monotonic() + seconds
    with contextlib.suppress(LimitError):
        return sharing(wanted)

    seconds_left = max(seconds / 3, deadline - time.monotonic())
    exact = solved_apart(conditions, _picked(formulas, wanted), seconds_left) if len(wanted) > 1 else {}
    fitting = {wanted[position]: exact[position] for position in sorted(exact)}
    remember_as_hard(conditions, _picked(formulas, set(wanted).difference(fitting)))
    with contextlib.suppress(LimitError):
        return sharing(list(fitting))

    largest_group = max(grouped_by_diagram(fitting), key=len)
    remember_as_apart(conditions, _picked(formulas, set(fitting).difference(largest_group)))
    return sharing(largest_group)


def ask_with_what_fits(
    conditions: Conditions, formulas: Sequence[Formula], question: Callable[[SharedDiagram], Answer]
) -> Answer:
    """Asks a question with as many of the formulas in one diagram as it can bear.

    Formulas may fit as they stand, and yet not once the question varies a certain event. It is then asked again with
    only the cheap formulas shared, and last with none.
    """
    solved = solve_what_fits(conditions, formulas)
    try:
        return question(solved)
    except LimitError as error:
        if isinstance(error, TooManyOutagesError) or not solved.shared:
            raise
    with contextlib.suppress(LimitError):
        fewer = _only_cheap_with_no_constants(solved)
        if 0 < len(fewer.shared) < len(solved.shared):
            return question(fewer)
    return question(SharedDiagram(solve_what_fits(conditions, []).assessment, [], list(range(len(formulas)))))


def posterior_if_known(now: Assessment) -> Floats | None:
    """Each event's pair given the evidence, or None where the evidence itself has no diagram."""
    return now.posterior if now.formulas or evidence_fits(now.conditions) else None


def _only_cheap_with_no_constants(solved: SharedDiagram) -> SharedDiagram:
    """Keeps in the diagram only those formulas that are cheap even with every certain event as a variable."""
    conditions, formulas = solved.assessment.conditions, solved.assessment.formulas
    groups = cheap_with_no_constants(conditions, formulas)
    kept = sorted(position for group in groups for position in group)
    if len(groups) > 1:
        solver = conditions.core.solver
        try:
            solver.diagram(conditions.roots_for(_picked(formulas, kept)), effort=Effort(glance(solver.budget).seconds))
        except LimitError:
            kept = max(groups, key=len)
    shared = [solved.shared[position] for position in kept]
    others = sorted({*solved.shared, *solved.others}.difference(shared))
    return SharedDiagram(Assessment(conditions, _picked(formulas, kept)), shared, others)


def _picked(formulas: Sequence[Formula], positions: Iterable[int]) -> list[Formula]:
    return [formulas[position] for position in positions]
