"""The public results on each goal, and on each repair."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias, cast

from faultwise._formats.loader import built_in_advice
from faultwise._result import Result
from faultwise._risk.exact_or_bounds.bounds import Bounds

Band: TypeAlias = Literal["normal", "raised", "high", "lost"]


@dataclass(frozen=True)
class Restoration(Result):
    """`probability_after` is the risk just after the repair, and `probability_if_lasting` that once the other failures
    have outlasted the delays, where it differs. In `respite_hours` they bring the goal on in spite of the repair.
    """

    event: str
    probability_after: float | None
    bounds_after: Bounds | None = None
    probability_if_lasting: float | None = None
    bounds_if_lasting: Bounds | None = None
    respite_hours: float | None = None


@dataclass(frozen=True)
class Protection(Result):
    event: str
    probability_if_lost: float


@dataclass(frozen=True)
class Cause(Result):
    event: str
    probability: float


@dataclass(frozen=True)
class GoalAdvice(Result):
    """`probability_if_lasting` is what the risk rises to as the delays run out, or else where it ends, if that differs.

    For a goal that is coming, `probability_meanwhile` is the highest risk until then.
    A figure that is known only within bounds is None, and has its `bounds`. So is a `band` that those, or the
    assumptions, do not decide.
    """

    label: str
    probability: float | None
    baseline: float | None
    limit: float | None
    band: Band | None
    restore_first: tuple[Restoration, ...]
    protect: tuple[Protection, ...]
    likely_causes: tuple[Cause, ...]
    probability_if_cause_unknown: float | None = None
    notes: tuple[str, ...] = ()
    probability_if_lasting: float | None = None
    bounds: Bounds | None = None
    baseline_bounds: Bounds | None = None
    bounds_if_lasting: Bounds | None = None
    probability_meanwhile: float | None = None

    @property
    def is_rising(self) -> bool:
        """Whether the goal has not happened, and its risk will rise to `probability_if_lasting` as delays run out."""
        risk_now = self.bounds.upper if self.bounds else self.probability
        return self.band != "lost" and (self.probability_if_lasting or 0.0) > (risk_now or 0.0)

    @property
    def may_come_sooner(self) -> bool:
        """Whether `probability_meanwhile` is so high that nobody should count on the time left.

        The threshold is that of the built-in advice rule `loss-may-come-sooner`.
        """
        rule = built_in_advice().get("loss-may-come-sooner")
        if rule is None:
            return False
        threshold = next(test.right for test in rule.comparisons.values() if test.left == "meanwhile")
        return (self.probability_meanwhile or 0.0) >= cast("float", threshold)

    def risk_ahead(self, in_words: Callable[[float | None, Bounds | None], str]) -> str:
        """Puts the goal's risk into words, or where it is rising to.

        While a battery holds, the risk of the moment can be lower than usual, and would mislead.

        Args:
            in_words: Words a probability. Its second argument has the bounds, if only those are known.

        Returns:
            What `in_words` makes of the risk. For a rising risk it is "rising to" and the figure, or "rising to
            certain".
        """
        if not self.is_rising:
            return in_words(self.probability, self.bounds)
        if self.probability_if_lasting == 1:
            return "rising to certain"
        return f"rising to {in_words(self.probability_if_lasting, None)}"


@dataclass(frozen=True)
class Repair(Result):
    """What a repair does, once those before it are done.

    It `ends` goals that have happened or are counting down, and brings others `within_limit`. `customers` and
    `power_kw` are those that no switching can reach without it. `excess_removed` sums the risk over limits, and
    `risk_removed` all risk. Where it `rests_on_bounds`, both are the least that those prove.
    """

    event: str
    label: str
    reason: str
    ends: tuple[str, ...]
    within_limit: tuple[str, ...]
    customers: int
    power_kw: float
    excess_removed: float
    risk_removed: float
    rests_on_bounds: bool = False
