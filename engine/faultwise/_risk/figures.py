"""SAY WHAT THIS FILE DOES."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from faultwise._risk.exact_or_bounds.bounds import Bounds, is_within
from faultwise._wording import bound_figure, bound_odds, figure, odds

if TYPE_CHECKING:
    pass


@dataclass(frozen=True)
class Risk:
    """Exact if its ends are equal."""

    lower: float
    upper: float
    is_certain: bool = False

    @classmethod
    def of(cls, pair: tuple[float, float]) -> "Risk":
        return cls(pair[0], pair[0], not pair[1])

    @classmethod
    def highest(cls, risks: Sequence["Risk"]) -> "Risk":
        if len(risks) == 1:
            return risks[0]
        is_certain = any(risk.is_certain for risk in risks)
        return cls(max(risk.lower for risk in risks), max(risk.upper for risk in risks), is_certain)

    @property
    def exact(self) -> float | None:
        return self.lower if self.lower == self.upper else None

    @property
    def bounds(self) -> Bounds | None:
        return None if self.lower == self.upper else Bounds(self.lower, self.upper)

    @property
    def may_be_certain(self) -> bool:
        return self.is_certain or self.lower < self.upper == 1

    def within(self, limit: float | None) -> bool | None:
        """None with no limit, or with one between the bounds."""
        verdict = is_within(self.upper, limit)
        return verdict if verdict == is_within(self.lower, limit) else None

    def is_proved_acceptable(self, limit: float | None) -> bool:
        return not self.may_be_certain and is_within(self.upper, limit) is not False

    def __str__(self) -> str:
        return in_figures(self.exact, self.bounds)


def in_figures(probability: float | None, bounds: Bounds | None) -> str:
    if not bounds:
        return figure(probability)
    return f"between {bound_figure(bounds.lower, up=False)} and {bound_figure(bounds.upper, up=True)}"


def table_cell(probability: float | None, bounds: Bounds | None) -> float | str | None:
    """For a table, where an exact figure stays a number."""
    return in_figures(None, bounds) if bounds else probability


def in_odds(probability: float | None, bounds: Bounds | None) -> str:
    if not bounds:
        return "n/a" if probability is None else odds(probability)
    if (bounds.lower, bounds.upper) == (0, 1):
        return "not known"
    return f"between {bound_odds(bounds.lower, up=False)} and {bound_odds(bounds.upper, up=True)}"


def note_on_bounds(label: str) -> str:
    return f"“{label}” has only bounds, for its exact diagram does not fit; raise --time-limit or --memory-limit."


cell = table_cell  # noqa: E402, E501, F401, I001, RUF100  FORWARD
only_bounds = note_on_bounds  # noqa: E402, E501, F401, I001, RUF100  FORWARD
