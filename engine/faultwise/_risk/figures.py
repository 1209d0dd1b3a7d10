"""`Risk`, a probability that is exact or known only within `Bounds`. It is held against limits, and written out."""

from collections.abc import Sequence
from dataclasses import dataclass

from faultwise._result import Result
from faultwise._wording import bound_figure, bound_odds, figure, odds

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
            The probability if there is one, else the upper bound, and 1 if there is neither.
        """
        if probability is not None:
            return probability
        return bounds.upper if bounds else 1.0


def is_within(probability: float, limit: float | None) -> bool | None:
    """Whether a risk keeps its limit, or None with no limit. A rounding error does not break a limit."""
    return None if limit is None else probability <= limit * (1 + _ROUNDING)


def are_within(lower: float, upper: float, limit: float | None) -> bool | None:
    """Whether a risk between these bounds keeps its limit. None with no limit, or with one between them."""
    verdict = is_within(upper, limit)
    return verdict if verdict == is_within(lower, limit) else None


@dataclass(frozen=True)
class Risk:
    """A probability between `lower` and `upper`, which is exact if they are equal.

    `is_certain` says that the goal is proved to hold, and that the figure was not merely rounded to 1.
    """

    lower: float
    upper: float
    is_certain: bool = False

    @classmethod
    def of(cls, pair: tuple[float, float]) -> "Risk":
        """The exact risk of a goal with these probabilities of holding and of not holding."""
        holds, fails = pair
        return cls(holds, holds, is_certain=not fails)

    @classmethod
    def highest(cls, risks: Sequence["Risk"]) -> "Risk":
        """What is known of the highest of some risks."""
        if len(risks) == 1:
            return risks[0]
        is_certain = any(risk.is_certain for risk in risks)
        return cls(max(risk.lower for risk in risks), max(risk.upper for risk in risks), is_certain)

    @property
    def exact(self) -> float | None:
        """The probability, or None if it has only bounds."""
        return self.lower if self.lower == self.upper else None

    @property
    def bounds(self) -> Bounds | None:
        """The bounds, or None if it is exact."""
        return None if self.lower == self.upper else Bounds(self.lower, self.upper)

    @property
    def may_be_certain(self) -> bool:
        """Whether the goal is certain, or the bounds do not rule that out."""
        return self.is_certain or self.lower < self.upper == 1

    def within(self, limit: float | None) -> bool | None:
        """Whether it keeps the limit. None with no limit, or with one between the bounds."""
        return are_within(self.lower, self.upper, limit)

    def is_proved_acceptable(self, limit: float | None) -> bool:
        """Whether the goal is surely not certain, and surely keeps its limit if it has one."""
        return not self.may_be_certain and is_within(self.upper, limit) is not False

    def __str__(self) -> str:
        return in_figures(self.exact, self.bounds)


CERTAIN = Risk(1.0, 1.0, is_certain=True)


def in_figures(probability: float | None, bounds: Bounds | None) -> str:
    """A result's risk as "0.0012", or as "between 0.0012 and 0.0034"."""
    return bounds.in_figures() if bounds else figure(probability)


def in_odds(probability: float | None, bounds: Bounds | None) -> str:
    """A result's risk as "1 in 830", or as "between 1 in 840 and 1 in 290"."""
    if not bounds:
        return "n/a" if probability is None else odds(probability)
    if (bounds.lower, bounds.upper) == (0, 1):
        return "not known"
    return f"between {bound_odds(bounds.lower, up=False)} and {bound_odds(bounds.upper, up=True)}"


def table_cell(probability: float | None, bounds: Bounds | None) -> float | str | None:
    """A result's risk for a table, in which an exact figure stays a number."""
    return bounds.in_figures() if bounds else probability


def note_on_bounds(label: str) -> str:
    """Tells the user why the goal with this label has no exact figure."""
    return f"“{label}” has only bounds, for its exact diagram does not fit; raise --time-limit or --memory-limit."
