"""The public results on each goal, and on each repair."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias, cast

from faultwise._formats.loader import built_in_advice
from faultwise._result import Result
from faultwise._risk.figures import Bounds

Band: TypeAlias = Literal["normal", "raised", "high", "lost"]
# A risk is raised above this multiple of the usual. With no limit, it is high above the second.
RAISED_RATIO = 2.0
HIGH_RATIO = 100.0
# A repair ends a goal only if it leaves no more risk than this, as in the advice rule `goal-lost`.
ENDED_RISK = 0.1


@dataclass(frozen=True)
class Restoration(Result):
    """What the repair of one piece of equipment, by itself, does to one goal.

    Attributes:
        event: The equipment that is out.
        probability_after: The goal's risk just after the repair. None if only bounds are known.
        bounds_after: Those bounds. None if the figure is exact.
        probability_if_lasting: The risk once the other failures have outlasted the delays. None if that is the same,
            or if only bounds are known.
        bounds_if_lasting: Those bounds. None if the figure is exact, or the same.
        respite_hours: The hours until the other failures bring the goal on in spite of the repair. None if they do
            not, or if there is no respite at all.
    """

    event: str
    probability_after: float | None
    bounds_after: Bounds | None = None
    probability_if_lasting: float | None = None
    bounds_if_lasting: Bounds | None = None
    respite_hours: float | None = None


@dataclass(frozen=True)
class Protection(Result):
    """A piece of equipment whose loss would raise a goal's risk.

    Attributes:
        event: The equipment.
        probability_if_lost: The goal's risk if it were lost now, at the worst moment that follows.
    """

    event: str
    probability_if_lost: float


@dataclass(frozen=True)
class Cause(Result):
    """An event that may lie behind what was observed, or behind a goal.

    Attributes:
        event: The event.
        probability: The chance that it has occurred, given the observations. With none, given that the goal holds.
    """

    event: str
    probability: float


@dataclass(frozen=True)
class GoalAdvice(Result):
    """How bad one goal's risk is, and what bears on it.

    Attributes:
        label: The goal's label.
        probability: Its risk at this moment. None if only `bounds` are known.
        baseline: Its usual risk, with nothing stated. None if only `baseline_bounds` are known.
        limit: Its limit. None if it has none.
        band: "lost" if the goal is certain; "high" if the risk is over its limit, or with no limit over 100 times the
            usual; "raised" if it is over twice the usual; or else "normal". None if bounds or assumptions leave that
            open.
        restore_first: The equipment that is out and that bears on the goal, the best repair first.
        protect: The equipment whose loss would raise the risk, the worst first. Of a goal with bounds, only that whose
            loss is proved to make it certain. It is empty if the goal is not among the `details` of `advise`.
        likely_causes: The events that the observations make likelier, the likeliest first. With no observation, those
            that the goal would, if it is among the `details`.
        probability_if_cause_unknown: The risk if what is marked as failed may have failed by a common cause. None
            where no common cause bears on the goal.
        notes: What this goal's figures assume, or leave open.
        probability_if_lasting: What the risk rises to as the delays run out, or if it never rises, where it ends. None
            if that is the same as now, or if only `bounds_if_lasting` are known.
        bounds: The bounds on the risk. None if it is exact.
        baseline_bounds: The bounds on the usual risk. None if it is exact.
        bounds_if_lasting: The bounds on `probability_if_lasting`. None if it is exact, or the same as now.
        probability_meanwhile: For a goal that is coming, the highest risk until then. None for any other, and for a
            goal with bounds.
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
        """Whether the goal has not happened, and its risk will rise as delays run out. Of bounds, the upper counts."""
        if self.band == "lost" or (self.probability_if_lasting is None and self.bounds_if_lasting is None):
            return False
        risk_later = Bounds.at_worst(self.probability_if_lasting, self.bounds_if_lasting)
        return risk_later > Bounds.at_worst(self.probability, self.bounds)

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
        return f"rising to {in_words(self.probability_if_lasting, self.bounds_if_lasting)}"


@dataclass(frozen=True)
class Repair(Result):
    """One step in the plant's order of repairs, judged with the steps before it done.

    Attributes:
        event: The equipment to repair.
        label: Its label. Of a group, it names the failed parts.
        reason: What the repair does, in words.
        ends: The goals that have happened or are counting down, and that it leaves with a risk of 10% or less.
        within_limit: The other goals that it brings back within their limits.
        customers: The customers whom no switching can reach without it.
        power_kw: Their load, in kW.
        excess_removed: The risk over limits that it removes, summed over the goals.
        risk_removed: All the risk that it removes, summed over the goals.
        rests_on_bounds: Whether it bears on a goal with only bounds. The two sums are then the least that those prove.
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
