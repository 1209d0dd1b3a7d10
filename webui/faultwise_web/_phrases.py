"""Risk in the words of a control room."""

import faultwise

_HOURS_PER_YEAR = 8760
BANDS = {"normal": "Normal", "raised": "Raised", "high": "High", "lost": "Lost"}


def band(goal: faultwise.GoalAdvice) -> str:
    return "Over the limit" if goal.band == "high" and goal.limit is not None else BANDS[goal.band]


def time_a_year(probability: float) -> str:
    if probability in (0, 1):
        return "certain" if probability else "cannot happen"
    length = faultwise.duration(probability * _HOURS_PER_YEAR)
    return f"{length} a year" if length.startswith("less") else f"about {length} a year"


def against_usual(goal: faultwise.GoalAdvice) -> str:
    if abs(goal.probability - goal.baseline) <= 0.05 * goal.baseline:
        return "as usual" if goal.probability == goal.baseline else "about as usual"
    if not goal.baseline:
        return "usually impossible"
    if goal.probability < goal.baseline:
        return "less than usual"
    return f"{float(f'{goal.probability / goal.baseline:.2g}'):,.15g} times the usual"
