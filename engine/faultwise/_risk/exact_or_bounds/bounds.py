"""Bounds on goals in a situation."""

from collections.abc import Sequence
from dataclasses import dataclass

from faultwise._model.formula import Formula
from faultwise._result import Result
from faultwise._situation.conditions import Conditions
from faultwise._wording import bound_figure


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


def is_within(probability: float, limit: float | None) -> bool | None:
    """None with no limit. A probability that equals its limit is not failed for a rounding error."""
    return None if limit is None else probability <= limit * (1 + 1e-12)


def bounds(conditions: Conditions, formulas: Sequence[Formula]) -> list[Bounds]:
    from faultwise._diagrams.bounds import bound

    conditions.require_figures(formulas)
    solver = conditions.core.solver
    chances = {
        name: (row[0], row[1]) for name, row in zip(conditions.table.names, conditions.rows.tolist(), strict=True)
    }
    found = bound(solver.rules, conditions.roots_for(formulas), chances, solver.budget)
    if not conditions.evidence:
        return [Bounds(*ends) for ends in found]
    if not found[0][1] + found[1][1]:
        raise conditions.impossible()
    return [Bounds(*given_the_evidence(*sides)) for sides in zip(found[::2], found[1::2], strict=True)]


def given_the_evidence(holds: tuple[float, float], fails: tuple[float, float]) -> tuple[float, float]:
    """A formula's bounds, from those on its holding with the evidence, and on its failing with it."""
    return holds[0] and holds[0] / (holds[0] + fails[1]), holds[1] and holds[1] / (holds[1] + fails[0])
