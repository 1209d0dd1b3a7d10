"""Which formulas have no diagram within the budget. A model remembers them, so a new situation does not try again."""

from collections.abc import Hashable, Iterable

from faultwise._core import Core
from faultwise._diagrams.budget import Effort
from faultwise._errors import LimitError
from faultwise._model.formula import Formula, all_of
from faultwise._situation.conditions import Conditions

BRIEF_SECONDS = 1.0
_ALWAYS: Hashable = (frozenset(), (), frozenset())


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


def known_as_apart(conditions: Conditions) -> set[Formula]:
    return _among(conditions.core.once(_Findings).apart, conditions)


def remember_as_apart(conditions: Conditions, formulas: Iterable[Formula]) -> None:
    conditions.core.once(_Findings).apart.setdefault(_circumstances(conditions), set()).update(formulas)


def evidence_fits(conditions: Conditions) -> bool:
    """Whether the evidence has a diagram. It gets little time once some formula is known to be hard."""
    hard = known_as_hard(conditions)
    if not conditions.evidence:
        return True
    if True in hard or not hard.isdisjoint(conditions.evidence):
        return False
    try:
        effort = Effort(min(BRIEF_SECONDS, conditions.core.budget.seconds)) if hard else None
        conditions.solve([all_of(conditions.evidence)], effort)
    except LimitError:
        remember_as_hard(conditions, [True])
        return False
    return True
