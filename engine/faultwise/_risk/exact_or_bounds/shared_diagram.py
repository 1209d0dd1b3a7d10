"""Puts as many formulas into one diagram as fit the budget."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from faultwise._diagrams.budget import Effort, glance
from faultwise._diagrams.diagram import Floats
from faultwise._errors import LimitError
from faultwise._model.formula import Formula
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.each_formula import cheap_in_general, solved_apart, together
from faultwise._situation.conditions import Conditions
from faultwise._situation.hard_formulas import (
    BRIEF_SECONDS,
    evidence_fits,
    known_as_apart,
    known_as_hard,
    remember_as_apart,
    remember_as_hard,
)


class SharedDiagram(NamedTuple):
    """The formulas that share the `assessment`, and the `others`, by their positions among those that were asked."""

    assessment: Assessment
    shared: list[int]
    others: list[int]


def posterior_if_known(now: Assessment) -> Floats | None:
    """None where the observations themselves have no diagram."""
    return now.posterior if now.formulas or evidence_fits(now.conditions) else None


def only_the_general(solved: SharedDiagram) -> SharedDiagram:
    """For when a certain event cannot be varied: the formulas that are cheap with all of them varied stay together."""
    now, shared, others = solved
    groups, solver = cheap_in_general(now.conditions, now.formulas), now.conditions.core.solver
    kept = sorted(index for group in groups for index in group)
    try:
        if len(groups) > 1:
            roots = now.conditions.roots_for([now.formulas[index] for index in kept])
            solver.diagram(roots, effort=Effort(glance(solver.budget).seconds))
    except LimitError:
        kept = max(groups, key=len)
    general = Assessment(now.conditions, [now.formulas[index] for index in kept])
    rest = (own for index, own in enumerate(shared) if index not in kept)
    return SharedDiagram(general, [shared[index] for index in kept], sorted([*others, *rest]))


def solve_what_fits(conditions: Conditions, formulas: Sequence[Formula], *, briefly: bool = False) -> SharedDiagram:
    """One diagram for all that fit. With `briefly`, the rest get little time once one is known to be hard."""
    conditions.require_figures(formulas)
    seconds = conditions.core.budget.seconds
    hard = known_as_hard(conditions)
    if hard and not evidence_fits(conditions):
        remember_as_hard(conditions, formulas)
    left_out = known_as_hard(conditions) | known_as_apart(conditions)
    if briefly and not hard.isdisjoint(formulas):
        seconds = min(seconds, 2 * BRIEF_SECONDS)

    def solved(shared: list[int]) -> SharedDiagram:
        others = sorted(set(range(len(formulas))).difference(shared))
        effort = Effort(seconds) if shared else None
        return SharedDiagram(Assessment(conditions, [formulas[index] for index in shared], effort), shared, others)

    wanted = [index for index, formula in enumerate(formulas) if not left_out or formula not in left_out]
    started = time.monotonic()
    try:
        return solved(wanted)
    except LimitError:
        left = max(seconds / 3, started + seconds - time.monotonic())
    exact = solved_apart(conditions, [formulas[index] for index in wanted], left) if len(wanted) > 1 else {}
    fitted = {wanted[position]: exact[position] for position in sorted(exact)}
    fitting = list(fitted)
    remember_as_hard(conditions, (formulas[index] for index in set(wanted).difference(fitting)))
    try:
        return solved(fitting)
    except LimitError:
        largest = max(together(fitted), key=len)
    remember_as_apart(conditions, (formulas[index] for index in fitting if index not in largest))
    return solved(largest)


Solved = SharedDiagram  # noqa: E402, E501, F401, I001, RUF100  FORWARD
