"""Bounds on the probabilities of formulas in a situation, and the comparison of a risk with its limit."""

from collections.abc import Sequence
from dataclasses import dataclass

from faultwise._model.formula import Formula
from faultwise._result import Result
from faultwise._situation.conditions import Conditions
from faultwise._wording import bound_figure

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Bounds(Result):
    """Two figures between which a probability is proven to lie. They are given where its diagram does not fit.

    Attributes:
        lower: The least that the probability can be.
        upper: The most that it can be.
    """

    lower: float
    upper: float

    def in_figures(self, digits: int = 4) -> str:
        """Writes the bounds out, rounded outwards so that what is printed is still true.

        Args:
            digits: The number of significant digits.

        Returns:
            Words such as "between 0.0012 and 0.0034".
        """
        lower = bound_figure(self.lower, up=False, digits=digits)
        upper = bound_figure(self.upper, up=True, digits=digits)
        return f"between {lower} and {upper}"

    @staticmethod
    def at_worst(probability: float | None, bounds: "Bounds | None") -> float:
        """Gives the most that a result's risk can be, whether that is exact or has only bounds.

        Args:
            probability: The result's exact figure, or None.
            bounds: The result's bounds, or None.

        Returns:
            The probability if there is one, else the upper bound, and 0 if there is neither.
        """
        if probability is not None:
            return probability
        return bounds.upper if bounds else 0.0


NOT_KNOWN = Bounds(0.0, 1.0)


def is_within(probability: float, limit: float | None) -> bool | None:
    """Whether a risk keeps its limit, or None with no limit. A rounding error does not break a limit."""
    return None if limit is None else probability <= limit * (1 + _ROUNDING)


def are_within(lower: float, upper: float, limit: float | None) -> bool | None:
    """Whether a risk between these bounds keeps its limit. None with no limit, or with one between them."""
    verdict = is_within(upper, limit)
    return verdict if verdict == is_within(lower, limit) else None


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
