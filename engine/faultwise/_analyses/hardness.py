"""Which formulas have no diagram within the budget. A model remembers them, so a new situation does not try again."""

import time
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from faultwise._analyses.assessment import Assessment
from faultwise._analyses.outcomes import cheap_in_general, solved_apart, together
from faultwise._core import Core
from faultwise._diagrams.budget import Effort, glance
from faultwise._diagrams.diagram import Floats
from faultwise._errors import LimitError
from faultwise._model.formula import Formula
from faultwise._situation.conditions import Conditions

BRIEF_SECONDS = 1.0
_ALWAYS: Hashable = (frozenset(), (), frozenset())


class Solved(NamedTuple):
    """The formulas that share the `assessment`, and the `others`, by their positions among those that were asked."""

    assessment: Assessment
    shared: list[int]
    others: list[int]


class _Findings:
    def __init__(self, _: Core) -> None:
        self.hard: dict[Hashable, set[Formula]] = {}
        self.apart: dict[Hashable, set[Formula]] = {}  # Each has a diagram, but they do not fit into one.


def _circumstances(conditions: Conditions) -> Hashable:
    """What can make a formula harder than it usually is."""
    table = conditions.table
    unsettled = table.certain and table.certain - table.certain_in(conditions.rows)
    return conditions.core.changed, tuple(conditions.evidence), unsettled


def _among(found: dict[Hashable, set[Formula]], conditions: Conditions) -> set[Formula]:
    return found.get(_ALWAYS, set()) | found.get(_circumstances(conditions), set()) if found else set()


def known_as_hard(conditions: Conditions) -> set[Formula]:
    return _among(conditions.core.once(_Findings).hard, conditions)


def remember_as_hard(conditions: Conditions, formulas: Iterable[Formula]) -> None:
    if hard := set(formulas):
        conditions.core.once(_Findings).hard.setdefault(_circumstances(conditions), set()).update(hard)


def posterior_if_known(now: Assessment) -> Floats | None:
    """None where the observations themselves have no diagram."""
    return now.posterior if now.formulas or _is_evidence_solved(now.conditions) else None


def _is_evidence_solved(conditions: Conditions) -> bool:
    hard = known_as_hard(conditions)
    if not conditions.evidence or True in hard:
        return not conditions.evidence
    try:
        if hard.isdisjoint(conditions.evidence):
            Assessment(conditions, [True], Effort(min(BRIEF_SECONDS, conditions.core.budget.seconds)) if hard else None)
            return True
    except LimitError:
        remember_as_hard(conditions, [True])
    return False


def only_the_general(solved: Solved) -> Solved:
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
    return Solved(general, [shared[index] for index in kept], sorted([*others, *rest]))


def solve_what_fits(conditions: Conditions, formulas: Sequence[Formula], *, briefly: bool = False) -> Solved:
    """One diagram for all that fit. With `briefly`, the rest get little time once one is known to be hard."""
    conditions.require_figures(formulas)
    findings, seconds = conditions.core.once(_Findings), conditions.core.budget.seconds
    hard = known_as_hard(conditions)
    if hard and not _is_evidence_solved(conditions):
        remember_as_hard(conditions, formulas)
    left_out = known_as_hard(conditions) | _among(findings.apart, conditions)
    if briefly and not hard.isdisjoint(formulas):
        seconds = min(seconds, 2 * BRIEF_SECONDS)

    def solved(shared: list[int]) -> Solved:
        others = sorted(set(range(len(formulas))).difference(shared))
        effort = Effort(seconds) if shared else None
        return Solved(Assessment(conditions, [formulas[index] for index in shared], effort), shared, others)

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
    apart = findings.apart.setdefault(_circumstances(conditions), set())
    apart.update(formulas[index] for index in fitting if index not in largest)
    return solved(largest)
