"""A risk in words. One that is None is known only within its bounds, and says so."""

from collections.abc import Callable, Mapping
from typing import Any

import faultwise
from faultwise_web._entries import BOUNDS, Entry


def risk(probability: float | None, bounds: faultwise.Bounds | None = None, digits: int = 3) -> str:
    if probability is not None or bounds is None:
        return faultwise.figure(probability, digits)
    lower = faultwise.bound_figure(bounds.lower, up=False, digits=digits)
    return f"between {lower} and {faultwise.bound_figure(bounds.upper, up=True, digits=digits)}"


def odds(probability: float | None, bounds: faultwise.Bounds | None = None) -> str:
    if probability is not None:
        return faultwise.odds(probability)
    return f"at most {faultwise.bound_odds(bounds.upper, up=True)}" if bounds else "n/a"


def is_rising(goal: faultwise.GoalAdvice) -> bool:
    return goal.band != "lost" and (goal.probability_if_lasting or 0.0) > at_worst(goal.probability, goal.bounds)


def rises_over_its_limit(goal: faultwise.GoalAdvice) -> bool:
    return is_rising(goal) and goal.limit is not None and (goal.probability_if_lasting or 0.0) > goal.limit


def tone(goal: faultwise.GoalAdvice) -> str:
    """The band whose colour the goal takes. One that is rising does not look normal."""
    if rises_over_its_limit(goal):
        return "high"
    return "raised" if goal.band is None or (goal.band == "normal" and is_rising(goal)) else goal.band


def risk_ahead(goal: faultwise.GoalAdvice, words: Callable[[float | None, faultwise.Bounds | None], str] = risk) -> str:
    """While a battery holds, the risk of the moment can be lower than usual. So where it rises, say where to."""
    if not is_rising(goal):
        return words(goal.probability, goal.bounds)
    return (
        "rising to certain"
        if goal.probability_if_lasting == 1
        else f"rising to {words(goal.probability_if_lasting, None)}"
    )


def odds_ahead(goal: faultwise.GoalAdvice) -> str:
    return risk_ahead(goal, odds)


def at_worst(probability: float | None, bounds: faultwise.Bounds | None) -> float:
    return bounds.upper if probability is None and bounds else probability or 0.0


def highest_first(results: Mapping[str, Any], key: str, bounds: str) -> list[tuple[str, Any]]:
    return sorted(results.items(), key=lambda own: -at_worst(getattr(own[1], key), getattr(own[1], bounds)))


def risks_in(entry: Entry) -> dict[str, tuple[float | None, faultwise.Bounds | None]]:
    """Of every goal. With more than a line can hold, the highest come first."""
    found: dict[str, tuple[float | None, faultwise.Bounds | None]] = {n: (p, None) for n, p in entry.risks.items()}
    found |= {name: (None, faultwise.Bounds(**ends)) for name, ends in entry.detail.get(BOUNDS, {}).items()}
    return dict(sorted(found.items(), key=lambda own: -at_worst(*own[1]))) if len(found) > 3 else found
