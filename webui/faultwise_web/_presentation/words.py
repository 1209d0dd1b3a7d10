"""Counts, lists, states and times in the words of a control room."""

import re
from collections.abc import Iterable
from datetime import datetime

from markupsafe import Markup

import faultwise
from faultwise_web import _clock

_WORDS_FOR_STATES = {
    "equipment": {"in_service": "In service", "failed": "Failed", "maintenance": "Maintenance"},
    "hazard": {"in_service": "Not seen", "failed": "Present"},
    "switch": {"in_service": "Off", "failed": "On"},
}
_DAYS_WITHOUT_A_YEAR = 180  # A date that is nearer needs no year.
_FIGURE_OR_CODE = re.compile(r"(?P<figure>\d[\d.]*e-\d+)|`(?P<code>\w+)`")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def customers_and_power(customers: int, power_kw: float) -> str:
    return f"{counted(customers, 'customer')} ({faultwise.power(power_kw)})"


def short_list(words: Iterable[str], most: int = 2) -> str:
    """Such as "A, B and 3 more". One word over the `most` is named, since "1 more" would be no shorter."""
    listed = list(words)
    if len(listed) > most + 1:
        listed[most:] = [f"{len(listed) - most} more"]
    if len(listed) < 2:
        return "".join(listed)
    return f"{', '.join(listed[:-1])} and {listed[-1]}"


def state_words(event: faultwise.EventInfo | None) -> dict[str, str]:
    """The states that are offered for an event, each with its word. With no event, they are those of equipment."""
    return _WORDS_FOR_STATES[event.kind if event else "equipment"]


def state_word(state: str, event: faultwise.EventInfo | None) -> str:
    """The word for a state, a position or a mark."""
    return state_words(event).get(state) or state.replace("_", " ").capitalize()


def with_markup(text: str) -> Markup:
    """Sets a `word` as code, and keeps a figure on one line: one that broke after "8.8e-" would be a wrong number."""
    markup, done = Markup(), 0
    for match in _FIGURE_OR_CODE.finditer(text):
        markup += text[done : match.start()]
        if match["figure"]:
            markup += Markup('<span class="figure">{}</span>').format(match["figure"])
        else:
            markup += Markup("<code>{}</code>").format(match["code"])
        done = match.end()
    return markup + text[done:]


def local_time(stamp: str) -> str:
    """The whole date and time, with the server's zone."""
    return f"{_in_local_zone(stamp):%Y-%m-%d %H:%M:%S %Z}"


def time_of_day(time: str | datetime) -> str:
    """Hours and minutes, with the day unless that is today."""
    local = _in_local_zone(time)
    is_today = local.date() == _clock.now().astimezone().date()
    return f"{local:%H:%M}" if is_today else f"{local:%d %b %H:%M}"


def period(start: str | datetime, end: str | datetime) -> str:
    """Such as "Mon 01 Mar 08:00 to 16:00". The year and the second day are given only where they are needed."""
    first, last = _in_local_zone(start), _in_local_zone(end)
    year = f" {first:%Y}" if abs(first - _clock.now()).days > _DAYS_WITHOUT_A_YEAR else ""
    last_day = f"{last:%a %d %b} " if last.date() != first.date() else ""
    return f"{first:%a %d %b}{year} {first:%H:%M} to {last_day}{last:%H:%M}"


def allowed_time(hours: float | None) -> str:
    """How long a permit allows. It is rounded down, and None is no limit."""
    return "any time" if hours is None else faultwise.duration(hours, round_down=True)


def clock_face(hours: float) -> str:
    """The time left as H:MM:SS, rounded down. clock.js runs it on."""
    minutes, seconds = divmod(int(hours * 3600 + 1e-6), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def epoch_milliseconds(time: datetime) -> int:
    """A time as the scripts take it."""
    return round(time.timestamp() * 1000)


def _in_local_zone(time: str | datetime) -> datetime:
    return (datetime.fromisoformat(time) if isinstance(time, str) else time).astimezone()
