"""Advice on a goal that has no place in the shared diagram: what its bounds prove, and no more."""

from collections.abc import Sequence
from typing import NamedTuple

from faultwise._advice.countdowns import Countdowns
from faultwise._advice.priorities.outlook import Outlook, doubt_about_the_limit
from faultwise._advice.priorities.results import (
    ENDED_RISK,
    HIGH_RATIO,
    RAISED_RATIO,
    Band,
    Cause,
    GoalAdvice,
    Protection,
    Restoration,
)
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.shared_diagram import SharedDiagram
from faultwise._risk.fatal_losses import single_points_of_failure
from faultwise._risk.figures import Risk, note_on_bounds
from faultwise._risk.supports import Supports
from faultwise._risk.verdicts.assumptions import OF_THE_SITUATION, Assumptions
from faultwise._risk.what_if import WhatIf
from faultwise._situation.conditions import Conditions


class BoundedRepair(NamedTuple):
    """A goal's risk just after one repair, and once the other failures have outlasted the delays."""

    event: str
    at_once: Risk
    if_lasting: Risk


class BoundedGoal:
    """One goal with a diagram of its own, or else with bounds.

    Attributes:
        name: The goal's name.
        support: The events that it rests on.
        risk: Its risk at this moment.
        baseline: Its risk with nothing stated.
        if_lasting: Its risk at its worst as the delays run out. If it never rises, where it ends.
        single_points: With a bit for each row, the equipment whose loss is proved to make it certain.
        usual_single_points: The same with nothing stated.
    """

    def __init__(
        self, name: str, what_if: WhatIf, usual: WhatIf, repairable: Sequence[str], countdowns: Countdowns
    ) -> None:
        core = what_if.conditions.core
        self.name = name
        self._what_if = what_if
        self._countdowns = countdowns
        self._formula = core.plant.with_common_causes(name)
        self._limit = core.plant.limit(name)
        self.support = core.once(Supports).of(self._formula)
        self.risk = what_if.at_present(self._formula)
        self.baseline = usual.at_present(self._formula)
        self.if_lasting = what_if.if_lasting(self._formula, what_if.situation)
        self._assumptions = Assumptions(what_if.conditions, [self._formula])
        self._doubt = doubt_about_the_limit(what_if, self._assumptions, self._limit)
        repairs = [BoundedRepair(event, *self._risks_after([event])) for event in repairable if event in self.support]
        self._repairs = sorted(repairs, key=self._order)
        self.single_points = 0 if self.if_lasting.is_certain else self._single_points(what_if.conditions)
        self.usual_single_points = self._single_points(usual.conditions)

    def advice(self, causes: tuple[Cause, ...], *, in_detail: bool) -> GoalAdvice:
        """`causes` are those that follow from the observations."""
        core = self._what_if.conditions.core
        label = core.plant.label(self.name)
        fatal = core.once(Supports).named(self.single_points)
        is_steady = self.if_lasting == self.risk
        notes = (
            note_on_bounds(label) if self.risk.bounds or self.baseline.bounds else "",
            f"For “{label}”, only equipment whose loss is proved to make it certain is named for protection.",
            self._doubt,
            *self._assumptions.notes(but={*OF_THE_SITUATION, "this moment"}),
        )
        return GoalAdvice(
            label=label,
            probability=self.risk.exact,
            baseline=self.baseline.exact,
            limit=self._limit,
            band=self._band(),
            restore_first=tuple(map(self._restoration, self._repairs)),
            protect=tuple(Protection(event, 1.0) for event in fatal) if in_detail else (),
            likely_causes=causes,
            notes=tuple(filter(None, notes)),
            probability_if_lasting=None if is_steady else self.if_lasting.exact,
            bounds=self.risk.bounds,
            baseline_bounds=self.baseline.bounds,
            bounds_if_lasting=None if is_steady else self.if_lasting.bounds,
        )

    def before_and_after(self, done: Sequence[str], event: str) -> tuple[Risk, Risk]:
        """The risk with the repairs `done`, and with one more. It is that in the long run, where that says anything."""
        now, before = self._risks_after(done)
        at_once, after = self._risks_after([*done, event])
        return (now, at_once) if now.is_certain or after.is_certain else (before, after)

    def best_repair(self) -> BoundedRepair | None:
        """The first of those that may lower the risk."""
        for repair in self._repairs:
            if self.if_lasting.is_certain or self._risk_that_counts(repair).lower < self.if_lasting.upper:
                return repair
        return None

    def is_limit_undecided(self) -> bool:
        """Whether bounds or assumptions leave it open if the limit is kept."""
        return bool(self._doubt) or (self._limit is not None and self.if_lasting.within(self._limit) is None)

    def is_gain_undecided(self, repair: BoundedRepair) -> bool:
        """Whether bounds leave it open how bad the risk is, or if this repair helps where one is needed."""
        band = self._band()
        if band is None:
            return True
        if band == "normal":
            return False
        after = self._risk_that_counts(repair)
        if band == "lost":
            return not after.is_certain and (after.may_be_certain or after.within(ENDED_RISK) is None)
        return after.upper >= self.if_lasting.lower

    def _risks_after(self, repairs: Sequence[str]) -> tuple[Risk, Risk]:
        """The risk just after these repairs, and once the other failures have outlasted the delays."""
        situation = self._what_if.situation.with_repaired(repairs)
        if_lasting = self._what_if.if_lasting(self._formula, situation)
        at_once = self._what_if.at(self._formula, situation) if situation.plant.delays else if_lasting
        return at_once, if_lasting

    def _risk_that_counts(self, repair: BoundedRepair) -> Risk:
        """The long run says nothing of a goal that is lost now, or that comes in the end anyway."""
        return repair.at_once if self.risk.is_certain or repair.if_lasting.is_certain else repair.if_lasting

    def _respite_hours(self, repair: BoundedRepair) -> float | None:
        return self._countdowns.hours_until(self.name, [repair.event]) or None

    def _order(self, repair: BoundedRepair) -> tuple[float, ...]:
        """A sort key that is lowest for the best repair."""
        risk = self._risk_that_counts(repair)
        may_leave_it_lost = self.risk.is_certain and not risk.within(ENDED_RISK)
        respite = self._respite_hours(repair) or 0.0
        return may_leave_it_lost, repair.if_lasting.upper, -respite, risk.upper, risk.lower

    def _restoration(self, repair: BoundedRepair) -> Restoration:
        event, at_once, later = repair
        if at_once == later:
            return Restoration(event, at_once.exact, at_once.bounds)
        return Restoration(event, at_once.exact, at_once.bounds, later.exact, later.bounds, self._respite_hours(repair))

    def _single_points(self, conditions: Conditions) -> int:
        (bits,) = single_points_of_failure(conditions, [self._formula])
        return (bits or 0) & self.support.bits

    def _band(self) -> Band | None:
        """None where the bounds do not decide it. The same goes for the two methods below."""
        if self.risk.is_certain:
            return "lost"
        if self.risk.may_be_certain:
            return "high" if self.risk.within(self._limit) is False else None
        is_high = self._is_high()
        if is_high is None:
            return None
        if is_high:
            return "high"
        is_raised = self._is_above_usual(RAISED_RATIO)
        if is_raised is None:
            return None
        return "raised" if is_raised else "normal"

    def _is_high(self) -> bool | None:
        if self._limit is None:
            return self._is_above_usual(HIGH_RATIO)
        is_within_limit = self.risk.within(self._limit)
        if self._doubt or is_within_limit is None:
            return None
        return not is_within_limit

    def _is_above_usual(self, ratio: float) -> bool | None:
        if self.risk is self.baseline:  # They are the same figure, however loosely it is known.
            return False
        if self.risk.lower > ratio * self.baseline.upper:
            return True
        if self.risk.upper <= ratio * self.baseline.lower:
            return False
        return None


def bounded_goals(names: Sequence[str], outlook: Outlook, countdowns: Countdowns) -> list[BoundedGoal]:
    """These goals, in the situation of an outlook whose diagram they do not share."""
    if not names:
        return []
    nothing_shared = SharedDiagram(Assessment(outlook.usual.conditions, []), shared=[], others=[])
    usual = WhatIf(nothing_shared)
    return [BoundedGoal(name, outlook.what_if, usual, outlook.repairable, countdowns) for name in names]
