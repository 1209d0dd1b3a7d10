"""The diagram that sets and formulas are read from."""

from collections.abc import Sequence

from faultwise._analyses.conditions import Conditions
from faultwise._diagrams.budget import Effort, glance
from faultwise._diagrams.diagram import Diagram
from faultwise._diagrams.solutions import FEW, bearing_on, solve
from faultwise._errors import LimitError
from faultwise._model.formula import Formula


def logic_diagram(conditions: Conditions, formulas: Sequence[Formula]) -> tuple[Diagram, tuple[str, ...]]:
    """Also the events that are held at their probability of 0 or 1, which is done only if they cannot be variables."""
    solver, table = conditions.core.solver, conditions.table
    certain = bearing_on(solver, formulas, table.certain_in(conditions.rows))
    fixed = frozenset(pair for pair in certain if conditions.is_fixed(pair[0]))
    effort = Effort(glance(solver.budget).seconds) if len(certain - fixed) > FEW else None
    try:
        return solve(solver, formulas, fixed, table.certain, effort).diagram, ()
    except LimitError:
        if certain == fixed:
            raise
    held = sorted((name for name, _ in certain - fixed), key=table.index.__getitem__)
    return solver.diagram(formulas, certain), tuple(held)
