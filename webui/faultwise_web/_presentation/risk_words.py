"""Risks in words and colours, and the order of the goals. A probability that is None is known only within bounds."""

import math
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import faultwise
from faultwise import Bounds
from faultwise_web._plants.preview import GoalChange
from faultwise_web._presentation.words import time_of_day
from faultwise_web._times import HOUR

_HOURS_PER_YEAR = 8760
_ONE_SECOND = 1 / 3600  # in hours
_AS_USUAL = 0.05  # the share by which a risk may differ from the usual, and still be called so
_SAME_DIGITS = 9  # Two risks that agree to so many differ only by rounding.
_HIGHEST_ESTIMATE = 0.99  # A simulation is not trusted with more nines.
# From best to worst.
_BAND_NAMES: dict[str | None, str] = {
    "normal": "Normal",
    "raised": "Raised",
    None: "Undecided",
    "high": "High",
    "lost": "Lost",
}


def risk(probability: float | None, bounds: Bounds | None = None, digits: int = 3) -> str:
    """A risk as a figure, or as its bounds."""
    if probability is None and bounds:
        return bounds.in_figures(digits)
    return faultwise.figure(probability, digits)


def odds(probability: float | None, bounds: Bounds | None = None) -> str:
    """A risk as "1 in 500" or in percent. Of bounds there is room only for the upper."""
    if probability is not None:
        return faultwise.odds(probability)
    return f"at most {faultwise.bound_odds(bounds.upper, up=True)}" if bounds else "n/a"


def risk_ahead(goal: faultwise.GoalAdvice) -> str:
    return goal.risk_ahead(risk)


def odds_ahead(goal: faultwise.GoalAdvice) -> str:
    return goal.risk_ahead(odds)


def percent(probability: float) -> str:
    """A chance in percent. One short of certainty is never rounded up to it."""
    return "over 99.9%" if 0.999 < probability < 1 else f"{faultwise.figure(100 * probability, 3)}%"


def rises_over_its_limit(goal: faultwise.GoalAdvice) -> bool:
    if not goal.is_rising or goal.limit is None:
        return False
    return Bounds.at_worst(goal.probability_if_lasting, goal.bounds_if_lasting) > goal.limit


def band_name(goal: faultwise.GoalAdvice) -> str:
    if goal.band == "high":
        return "High" if goal.limit is None else "Over the limit"
    return "Watch" if goal.is_rising else _BAND_NAMES[goal.band]


def tone(goal: faultwise.GoalAdvice) -> str:
    """The band whose colour the goal takes. One that is rising does not look normal."""
    if rises_over_its_limit(goal):
        return "high"
    if goal.band is None or (goal.band == "normal" and goal.is_rising):
        return "raised"
    return goal.band


def goal_summary(goal: faultwise.GoalAdvice) -> str:
    """One sentence on a goal that is not counting down."""
    if goal.band == "lost":
        return "This has happened."
    if goal.probability_if_lasting or goal.bounds_if_lasting:
        return f"As the delays run out, the risk goes to {risk(goal.probability_if_lasting, goal.bounds_if_lasting)}."
    if goal.probability is None:
        return "Only bounds are known."
    return f"{_against_usual(goal.probability, goal.baseline).capitalize()}: {_time_a_year(goal.probability)}."


def _against_usual(probability: float, usual: float | None) -> str:
    if usual is None:
        return "only bounds are known"
    if abs(probability - usual) <= _AS_USUAL * usual:
        return "as usual"
    if not usual:
        return "usually impossible"
    if probability < usual:
        return "less than usual"
    ratio = float(f"{probability / usual:.2g}")
    return f"{ratio:,.15g} times the usual"


def _time_a_year(probability: float) -> str:
    if probability in (0, 1):
        return "certain" if probability else "cannot happen"
    hours = probability * _HOURS_PER_YEAR
    length = faultwise.duration(hours)
    return f"{length} a year" if hours < _ONE_SECOND else f"about {length} a year"


def risk_once_restored(restoration: faultwise.Restoration, goal: faultwise.GoalAdvice) -> str:
    """What becomes of a goal if one item is restored: at once, and as the delays run out."""
    after = restoration.probability_after
    is_steady = after is not None and goal.probability_if_lasting is None
    if after == 1:
        at_once = "still lost"
    elif is_steady and faultwise.figure(after, _SAME_DIGITS) == faultwise.figure(goal.probability, _SAME_DIGITS):
        at_once = "no change"
    else:
        at_once = risk(after, restoration.bounds_after)
    if restoration.respite_hours:
        return f"{at_once}, but lost later"
    if restoration.probability_if_lasting is not None or restoration.bounds_if_lasting:
        return f"{at_once}, later {risk(restoration.probability_if_lasting, restoration.bounds_if_lasting)}"
    return at_once


def usual_risk(goal: faultwise.GoalAdvice | None, digits: int = 4) -> str:
    """A goal's risk in the editor's preview."""
    return risk(goal.probability, goal.bounds, digits) if goal else "n/a"


def is_unchanged(change: GoalChange) -> bool:
    """Whether an edit surely leaves a goal's risk as it is, which bounds cannot show."""
    if change.after is None or change.after.bounds:
        return False
    return usual_risk(change.before, _SAME_DIGITS) == usual_risk(change.after, _SAME_DIGITS)


def worst_first(goals: Mapping[str, faultwise.GoalAdvice]) -> dict[str, faultwise.GoalAdvice]:
    """The goals by band, and in it by how far over the limit or the usual. Normal ones keep their written order."""

    def badness(name: str) -> tuple[int, float]:
        goal = goals[name]
        yardstick = goal.limit or Bounds.at_worst(goal.baseline, goal.baseline_bounds)
        excess = 0.0
        if yardstick and goal.band not in ("normal", "lost"):
            excess = Bounds.at_worst(goal.probability, goal.bounds) / yardstick
        return list(_BAND_NAMES).index(goal.band), excess

    return {name: goals[name] for name in sorted(goals, key=badness, reverse=True)}


def most_pressing(advice: faultwise.Advice) -> dict[str, faultwise.GoalAdvice]:
    """The same, but what is counting down comes first, whatever its risk now: it can still be stopped."""
    names = sorted(worst_first(advice.goals), key=lambda name: advice.countdowns.get(name, math.inf))
    return {name: advice.goals[name] for name in names}


def highest_first(results: Mapping[str, Any], figure: str, bounds: str) -> list[tuple[str, Any]]:
    """Names and results, by the attribute that is named `figure`, or where that is None, by the one named `bounds`."""

    def at_worst(name: str) -> float:
        return Bounds.at_worst(getattr(results[name], figure), getattr(results[name], bounds))

    return [(name, results[name]) for name in sorted(results, key=at_worst, reverse=True)]


def forecast_chance(forecast: faultwise.GoalForecast | faultwise.Remedy) -> str:
    """The chance in a forecast as odds, marked as an estimate unless it is exact."""
    if forecast.chance is None:
        return "no figure"
    if forecast.method == "exact":
        return faultwise.odds(forecast.chance)
    if forecast.interval.lower > _HIGHEST_ESTIMATE:
        return "over 99%"
    return f"≈ {faultwise.odds(min(_HIGHEST_ESTIMATE, forecast.chance))}"


def best_remedy(goal: faultwise.GoalForecast, model: faultwise.Model) -> faultwise.Remedy | None:
    """The remedy that helps most. A repair comes before the end of a hazard, which nobody can hasten."""
    helpful = [remedy for remedy in goal.remedies if remedy.lowers]
    repairs = [remedy for remedy in helpful if not _is_hazard(remedy, model)]
    return next(iter(repairs or helpful), None)


def remedy_words(remedy: faultwise.Remedy, model: faultwise.Model, start: datetime) -> str:
    """Such as "Feed A back by 16:30", for a forecast from `start`."""
    when = f"by {time_of_day(start + remedy.back_hours * HOUR)}" if remedy.back_hours else "now"
    return f"{remedy.label} {'over' if _is_hazard(remedy, model) else 'back'} {when}"


def _is_hazard(remedy: faultwise.Remedy, model: faultwise.Model) -> bool:
    return remedy.event in model.events and model.events[remedy.event].kind == "hazard"
