"""Advice on a goal that has no place in the shared diagram: what its bounds prove, and no more."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from faultwise._advice.countdowns import Countdowns
from faultwise._advice.priorities.exact_goals import ENDED, HIGH_RATIO, RAISED_RATIO, doubt_about_the_limit
from faultwise._advice.priorities.results import Band, Cause, GoalAdvice, Protection, Restoration
from faultwise._advice.rules.facts import Facts, FactValue
from faultwise._risk.fatal_losses import single_points_of_failure
from faultwise._risk.figures import Risk, note_on_bounds
from faultwise._risk.supports import Supports
from faultwise._risk.verdicts.assumptions import OF_THE_SITUATION, Assumptions
from faultwise._risk.what_if import WhatIf
from faultwise._situation.conditions import Conditions


def as_fact(risk: Risk) -> FactValue:
    return risk.bounds or risk.exact


class Change(NamedTuple):
    goal: str
    before: Risk
    after: Risk


class BoundedGoal:
    def __init__(
        self, name: str, what_if: WhatIf, usual: WhatIf, repairable: Sequence[str], countdowns: Countdowns
    ) -> None:
        self._countdowns = countdowns
        self._conditions = conditions = what_if.conditions
        self.name, self._what_if, plant = name, what_if, conditions.core.plant
        self._formula, self._limit = plant.expand(name), plant.limit(name)
        self.support = conditions.core.once(Supports).of(self._formula)
        self.risk, self._baseline = what_if.at_present(self._formula), usual.at_present(self._formula)
        self._later = what_if.if_lasting(self._formula, what_if.situation)
        self._assumptions = Assumptions(conditions, [self._formula])
        self._doubt = doubt_about_the_limit(what_if, self._assumptions, self._limit)
        self._after = {event: self._once_repaired([event]) for event in repairable if event in self.support}
        # As for exact goals, the long run says nothing of one that is lost now, or that comes in the end anyway.
        judged = {
            event: soon if self.risk.is_certain or later.is_certain else later
            for event, (soon, later) in self._after.items()
        }
        self._repairs = sorted(
            judged.items(),
            key=lambda own: (
                self.risk.is_certain and not own[1].within(ENDED),
                self._after[own[0]][1].upper,
                -(countdowns.after([own[0]], name) or 0.0),
                own[1].upper,
                own[1].lower,
            ),
        )
        self.single_points = 0 if self._later.is_certain else self._single_points(conditions)
        self.usual_single_points = self._single_points(usual.conditions)

    def _once_repaired(self, events: Sequence[str]) -> tuple[Risk, Risk]:
        """As `WhatIf.after_repairs`."""
        situation = self._what_if.situation.with_repaired(events)
        later = self._what_if.if_lasting(self._formula, situation)
        return self._what_if.at(self._formula, situation) if situation.plant.delays else later, later

    def _restoration(self, event: str) -> Restoration:
        soon, later = self._after[event]
        if soon == later:
            return Restoration(event, soon.exact, soon.bounds)
        respite = self._countdowns.after([event], self.name) or None
        return Restoration(event, soon.exact, soon.bounds, later.exact, later.bounds, respite)

    def _single_points(self, conditions: Conditions) -> int:
        return (single_points_of_failure(conditions, [self._formula])[0] or 0) & self.support.bits

    def changes(self, done: Sequence[str], event: str) -> Iterator[Change]:
        if event in self.support:
            (now, before), (soon, after) = self._once_repaired(done), self._once_repaired([*done, event])
            yield (
                Change(self.name, now, soon) if now.is_certain or after.is_certain else Change(self.name, before, after)
            )

    def _band(self) -> Band | None:
        risk, usual = self.risk, self._baseline
        if risk.may_be_certain:
            return "lost" if risk.is_certain else "high" if risk.within(self._limit) is False else None

        def is_above(ratio: float) -> bool | None:
            if risk is usual:  # one and the same figure, however loosely it is known
                return False
            return True if risk.lower > ratio * usual.upper else False if risk.upper <= ratio * usual.lower else None

        is_met = None if self._doubt else risk.within(self._limit)
        is_high = is_above(HIGH_RATIO) if self._limit is None else None if is_met is None else not is_met
        if is_high is not False:
            return "high" if is_high else None
        return None if (is_raised := is_above(RAISED_RATIO)) is None else "raised" if is_raised else "normal"

    def advice(self, causes: tuple[Cause, ...], *, in_detail: bool) -> GoalAdvice:
        conditions, risk, later = self._conditions, self.risk, self._later
        label, fatal = conditions.core.plant.label(self.name), conditions.core.once(Supports).named(self.single_points)
        notes = (
            note_on_bounds(label) if risk.bounds or self._baseline.bounds else "",
            f"For “{label}”, only equipment whose loss is proved to make it certain is named for protection.",
            self._doubt,
            *self._assumptions.notes(but={*OF_THE_SITUATION, "this moment"}),
        )
        return GoalAdvice(
            label,
            risk.exact,
            self._baseline.exact,
            self._limit,
            self._band(),
            tuple(self._restoration(event) for event, _ in self._repairs),
            tuple(Protection(name, 1.0) for name in fatal) if in_detail else (),
            causes,
            None,
            tuple(filter(None, notes)),
            None if later == risk else later.exact,
            risk.bounds,
            self._baseline.bounds,
            None if later == risk else later.bounds,
        )

    def facts(self) -> Facts:
        """Those that rest on figures."""
        risk, usual, later, band = self.risk, self._baseline, self._later, self._band()
        useful = [own for own in self._repairs if later.is_certain or own[1].lower < later.upper]
        best, after = useful[0] if useful else (None, None)
        is_gain_open = after is not None and after.upper >= later.lower
        if after and risk.is_certain:
            is_gain_open = not after.is_certain and (after.may_be_certain or after.within(ENDED) is None)
        return {
            "probability": as_fact(risk),
            "baseline": as_fact(usual),
            "ratio": 1.0 if risk is usual else _ratio(risk, usual),
            "best_restore": (best,) if best else (),
            "probability_after": as_fact(self._after[best][0]) if best else None,
            "rising_after": as_fact(self._after[best][1]) if best else None,
            "rising": as_fact(later) if later.lower > risk.upper else None,
            "limit_undecided": bool(self._doubt) or (self._limit is not None and later.within(self._limit) is None),
            "repair_undecided": bool(best) and (band is None or (band != "normal" and is_gain_open)),
        }


def _ratio(risk: Risk, usual: Risk) -> FactValue:
    if not usual.upper:
        return None
    return as_fact(Risk(risk.lower / usual.upper, risk.upper / usual.lower if usual.lower else math.inf))
