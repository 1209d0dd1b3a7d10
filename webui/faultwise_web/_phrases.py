"""Risk in the words of a control room."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from markupsafe import Markup

import faultwise
from faultwise_web import _clock
from faultwise_web._figures import (
    at_worst,
    highest_first,
    is_rising,
    odds,
    odds_ahead,
    risk,
    risk_ahead,
    risks_in,
    tone,
)

_HOURS_PER_YEAR = 8760
_BANDS: dict[str | None, str] = {
    "normal": "Normal",
    "raised": "Raised",
    None: "Undecided",
    "high": "High",
    "lost": "Lost",
}
_STATES = {
    "equipment": {"in_service": "In service", "failed": "Failed", "maintenance": "Maintenance"},
    "hazard": {"in_service": "Not seen", "failed": "Present"},
    "switch": {"in_service": "Off", "failed": "On"},
}


def band(goal: faultwise.GoalAdvice) -> str:
    if goal.band != "high" and is_rising(goal):
        return "Watch"
    return "Over the limit" if goal.band == "high" and goal.limit is not None else _BANDS[goal.band]


def time_a_year(probability: float) -> str:
    if probability in (0, 1):
        return "certain" if probability else "cannot happen"
    length = faultwise.duration(probability * _HOURS_PER_YEAR)
    return f"{length} a year" if length.startswith("less") else f"about {length} a year"


def against_usual(goal: faultwise.GoalAdvice) -> str:
    if goal.probability is None or goal.baseline is None:
        return "only bounds are known"
    if abs(goal.probability - goal.baseline) <= 0.05 * goal.baseline:
        return "as usual"
    if not goal.baseline:
        return "usually impossible"
    if goal.probability < goal.baseline:
        return "less than usual"
    return f"{float(f'{goal.probability / goal.baseline:.2g}'):,.15g} times the usual"


def states_of(event: faultwise.EventInfo | None) -> dict[str, str]:
    return _STATES[event.kind if event else "equipment"]


def state_word(state: str, event: faultwise.EventInfo | None) -> str:
    return states_of(event).get(state) or state.replace("_", " ").capitalize()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(customers: int, power_kw: float) -> str:
    return f"{counted(customers, 'customer')} ({faultwise.power(power_kw)})"


def some(words: Iterable[str], most: int = 2) -> str:
    listed = list(words)
    if len(listed) > most + 1:
        listed[most:] = [f"{len(listed) - most} more"]
    return f"{', '.join(listed[:-1])} and {listed[-1]}" if listed[1:] else "".join(listed)


def worst_first(goals: Mapping[str, faultwise.GoalAdvice]) -> list[tuple[str, faultwise.GoalAdvice]]:
    """By band, and in it by how far over the limit or the usual. Normal ones keep their written order."""

    def badness(goal: faultwise.GoalAdvice) -> tuple[int, float]:
        yardstick = goal.limit or at_worst(goal.baseline, goal.baseline_bounds)
        is_amiss = goal.band not in ("normal", "lost")
        excess = at_worst(goal.probability, goal.bounds) / yardstick if yardstick and is_amiss else 0.0
        return list(_BANDS).index(goal.band), excess

    return sorted(goals.items(), key=lambda item: badness(item[1]), reverse=True)


def most_pressing(answer: faultwise.Advice) -> list[tuple[str, faultwise.GoalAdvice]]:
    """What is counting down comes first, whatever its risk now: it can still be stopped."""
    return sorted(worst_first(answer.goals), key=lambda item: answer.countdowns.get(item[0], math.inf))


def percent(probability: float) -> str:
    return "over 99.9%" if 0.999 < probability < 1 else f"{faultwise.figure(100 * probability, 3)}%"


def allowance(hours: float | None) -> str:
    return "any time" if hours is None else faultwise.duration(hours, round_down=True)


def unbroken(text: str) -> Markup:
    """A line that broke after "8.8e-" would show a wrong number. A `word` is set as code."""
    parts = re.split(r"(\d[\d.]*e-\d+|`\w+`)", text)
    figure, code = Markup('<span class="figure">{}</span>'), Markup("<code>{}</code>")
    return Markup().join(
        p if i % 2 == 0 else code.format(p[1:-1]) if p[0] == "`" else figure.format(p) for i, p in enumerate(parts)
    )


def local_time(stamp: str) -> str:
    return f"{datetime.fromisoformat(stamp).astimezone():%Y-%m-%d %H:%M:%S %Z}"


def time_of_day(stamp: str | datetime) -> str:
    """With the day, unless that is today."""
    moment = (datetime.fromisoformat(stamp) if isinstance(stamp, str) else stamp).astimezone()
    return f"{moment:%H:%M}" if moment.date() == _clock.now().astimezone().date() else f"{moment:%d %b %H:%M}"


def period(start: str | datetime, end: str | datetime) -> str:
    first, last = ((datetime.fromisoformat(own) if isinstance(own, str) else own).astimezone() for own in (start, end))
    year, day = f" {first:%Y}" * (abs(first - _clock.now()).days > 180), f"{last:%a %d %b} "
    return f"{first:%a %d %b}{year} {first:%H:%M} to {day * (last.date() != first.date())}{last:%H:%M}"


def estimate(found: faultwise.GoalForecast | faultwise.Remedy) -> str:
    if found.chance is None:
        return "no figure"
    if found.method == "exact":
        return faultwise.odds(found.chance)
    return "over 99%" if found.interval.lower > 0.99 else f"≈ {faultwise.odds(min(0.99, found.chance))}"


def best_remedy(goal: faultwise.GoalForecast, model: faultwise.Model) -> faultwise.Remedy | None:
    """A repair comes before the end of a hazard, which nobody can hasten."""
    return min((own for own in goal.remedies if own.lowers), key=lambda own: _is_hazard(own, model), default=None)


def _is_hazard(own: faultwise.Remedy, model: faultwise.Model) -> bool:
    return own.event in model.events and model.events[own.event].kind == "hazard"


def remedy(own: faultwise.Remedy, model: faultwise.Model, start: datetime) -> str:
    when = f"by {time_of_day(start + timedelta(hours=own.back_hours))}" if own.back_hours else "now"
    return f"{own.label} {'over' if _is_hazard(own, model) else 'back'} {when}"


def milliseconds(moment: datetime) -> int:
    return round(moment.timestamp() * 1000)


def clock_face(hours: float) -> str:
    """clock.js runs it on."""
    minutes, seconds = divmod(int(hours * 3600 + 1e-6), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


FILTERS: dict[str, Callable[..., Any]] = {
    **{f.__name__: f for f in (risk, odds, risk_ahead, odds_ahead, highest_first, risks_in, tone)},
    "file_name": lambda path: Path(path).name,
    "figure": faultwise.figure,
    "label": lambda name, model: model.label(name),
    "load_label": lambda name, model: model.loads[name].label,
    "duration": faultwise.duration,
    "later_by": lambda moment, hours: moment + timedelta(hours=hours),
    "for_a_field": lambda moment: f"{moment.astimezone():%Y-%m-%dT%H:%M}",
    **{f.__name__: f for f in (period, estimate, best_remedy, remedy, milliseconds, clock_face)},
    "power": faultwise.power,
    **{f.__name__: f for f in (band, time_a_year, against_usual, states_of, state_word, percent, allowance, unbroken)},
    **{f.__name__: f for f in (counted, most_pressing, amount, some, local_time, time_of_day)},
}
