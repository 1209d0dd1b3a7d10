"""Risk in the words of a control room."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from markupsafe import Markup

import faultwise
from faultwise_web import _clock

_HOURS_PER_YEAR = 8760
_BANDS = {"normal": "Normal", "raised": "Raised", "high": "High", "lost": "Lost"}
_STATES = {
    "equipment": {"in_service": "In service", "failed": "Failed", "maintenance": "Maintenance"},
    "hazard": {"in_service": "Not seen", "failed": "Present"},
    "switch": {"in_service": "Off", "failed": "On"},
}


def band(goal: faultwise.GoalAdvice) -> str:
    return "Over the limit" if goal.band == "high" and goal.limit is not None else _BANDS[goal.band]


def time_a_year(probability: float) -> str:
    if probability in (0, 1):
        return "certain" if probability else "cannot happen"
    length = faultwise.duration(probability * _HOURS_PER_YEAR)
    return f"{length} a year" if length.startswith("less") else f"about {length} a year"


def against_usual(goal: faultwise.GoalAdvice) -> str:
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
        yardstick = goal.limit or goal.baseline
        excess = goal.probability / yardstick if yardstick and goal.band in ("raised", "high") else 0.0
        return list(_BANDS).index(goal.band), excess

    return sorted(goals.items(), key=lambda item: badness(item[1]), reverse=True)


def percent(probability: float) -> str:
    return "over 99.9%" if 0.999 < probability < 1 else f"{faultwise.figure(100 * probability, 3)}%"


def allowance(hours: float | None) -> str:
    return "any time" if hours is None else faultwise.duration(hours, round_down=True)


def unbroken(text: str) -> Markup:
    """A line that broke after "8.8e-" would show a wrong number."""
    parts = re.split(r"(\d[\d.]*e-\d+)", text)
    return Markup().join(
        Markup('<span class="figure">{}</span>').format(p) if i % 2 else p for i, p in enumerate(parts)
    )


def local_time(stamp: str) -> str:
    return f"{datetime.fromisoformat(stamp).astimezone():%Y-%m-%d %H:%M:%S %Z}"


def time_of_day(stamp: str | datetime) -> str:
    """With the day, unless that is today."""
    moment = (datetime.fromisoformat(stamp) if isinstance(stamp, str) else stamp).astimezone()
    return f"{moment:%H:%M}" if moment.date() == _clock.now().astimezone().date() else f"{moment:%d %b %H:%M}"


FILTERS: dict[str, Callable[..., Any]] = {
    "risk": lambda probability: faultwise.figure(probability, 3),
    "file_name": lambda path: Path(path).name,
    "figure": faultwise.figure,
    "label": lambda name, model: model.label(name),
    "load_label": lambda name, model: model.loads[name].label,
    "odds": faultwise.odds,
    "power": faultwise.power,
    **{f.__name__: f for f in (band, time_a_year, against_usual, states_of, state_word, percent, allowance, unbroken)},
    **{f.__name__: f for f in (counted, amount, some, worst_first, local_time, time_of_day)},
}
