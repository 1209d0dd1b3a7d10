"""Finds bounds on the probabilities of formulas in a situation."""

from collections.abc import Sequence

from faultwise._model.formula import Formula
from faultwise._risk.figures import Bounds
from faultwise._situation.conditions import Conditions

NOT_KNOWN = Bounds(0.0, 1.0)


def find_bounds(conditions: Conditions, formulas: Sequence[Formula]) -> list[Bounds]:
    """Searches for bounds on each formula, for about half the time limit. Raises `LimitError` if none fit."""
    if not formulas:
        return []
    from faultwise._diagrams.bounding.bounds import bound

    conditions.require_figures(formulas)
    solver = conditions.core.solver
    ends = bound(solver.rules, conditions.roots_for(formulas), conditions.table.pairs(conditions.rows), solver.budget)
    by_root = [Bounds(lower, upper) for lower, upper in ends]
    if not conditions.evidence:
        return by_root
    holding, failing = by_root[::2], by_root[1::2]
    if not (holding[0].upper or failing[0].upper):
        raise conditions.impossible()
    return list(map(given_the_evidence, holding, failing))


def given_the_evidence(holds: Bounds, fails: Bounds) -> Bounds:
    """Bounds on P(formula | evidence), from those on P(formula and evidence) and P(not formula and evidence)."""
    lower = holds.lower / (holds.lower + fails.upper) if holds.lower else 0.0
    upper = holds.upper / (holds.upper + fails.lower) if holds.upper else 0.0
    return Bounds(lower, upper)
