"""A model's memory of the formulas whose diagrams did not fit the budget, so that a new situation does not try again.

A formula is *hard* if it has no diagram even by itself. It is *apart* if it has one, but does not fit with the others.
"""

from collections.abc import Hashable, Iterable

from faultwise._diagrams.budget import Effort
from faultwise._errors import LimitError
from faultwise._loaded_model.core import Core
from faultwise._model.formula import Formula, all_of
from faultwise._situation.conditions import Conditions

BRIEF_SECONDS = 1.0  # what a further diagram gets, once one is known not to fit
_EVIDENCE_ALONE: Formula = True  # Under evidence, the diagram of the constant is that of the evidence.
_USUAL_CIRCUMSTANCES: Hashable = (frozenset(), (), frozenset())


class _Memory:
    """The formulas, by the circumstances in which they were tried."""

    def __init__(self, _: Core) -> None:
        self.hard: dict[Hashable, set[Formula]] = {}
        self.apart: dict[Hashable, set[Formula]] = {}


def known_as_hard(conditions: Conditions) -> set[Formula]:
    """The formulas that have had no diagram under these conditions, or the usual ones."""
    return _recalled(conditions.core.once(_Memory).hard, conditions)


def known_as_apart(conditions: Conditions) -> set[Formula]:
    """The formulas that have not fitted with the others under these conditions, or the usual ones."""
    return _recalled(conditions.core.once(_Memory).apart, conditions)


def remember_as_hard(conditions: Conditions, formulas: Iterable[Formula]) -> None:
    if hard := set(formulas):
        conditions.core.once(_Memory).hard.setdefault(_circumstances(conditions), set()).update(hard)


def remember_as_apart(conditions: Conditions, formulas: Iterable[Formula]) -> None:
    conditions.core.once(_Memory).apart.setdefault(_circumstances(conditions), set()).update(formulas)


def evidence_fits(conditions: Conditions) -> bool:
    """Whether the evidence has a diagram. It gets little time once some formula is known to be hard."""
    if not conditions.evidence:
        return True
    hard = known_as_hard(conditions)
    if _EVIDENCE_ALONE in hard or not hard.isdisjoint(conditions.evidence):
        return False
    effort = Effort(min(BRIEF_SECONDS, conditions.core.budget.seconds)) if hard else None
    try:
        conditions.solve([all_of(conditions.evidence)], effort)
    except LimitError:
        remember_as_hard(conditions, [_EVIDENCE_ALONE])
        return False
    return True


def _circumstances(conditions: Conditions) -> Hashable:
    """What can make a formula harder than usual: switch positions, evidence, and constants that are so no more."""
    table = conditions.table
    no_longer_certain = table.certain - table.certain_in(conditions.rows) if table.certain else frozenset()
    return conditions.core.changed, tuple(conditions.evidence), no_longer_certain


def _recalled(memory: dict[Hashable, set[Formula]], conditions: Conditions) -> set[Formula]:
    if not memory:
        return set()
    return memory.get(_USUAL_CIRCUMSTANCES, set()) | memory.get(_circumstances(conditions), set())
