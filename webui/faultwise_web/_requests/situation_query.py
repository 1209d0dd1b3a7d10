"""A situation in the query of a page's address, such as `?failed=feed&since=feed=20min`. So a what-if can be shared."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import faultwise
from faultwise_web._times import parse_length

NAME_KEYS = ("failed", "working", "observed", "open", "closed", "locked")  # Each value is a name.
TIME_KEYS = ("since", "back", "history")  # Each value is NAME=TIME. A history has several times, parted by slashes.
Query = dict[str, Any]  # a list of values for each key


def as_query(situation: faultwise.Situation) -> Query:
    """Spells a situation out. The history of an event that has changed only once becomes its `since`."""
    events = {*situation.failed, *situation.working}
    since = dict(situation.since)
    since |= {name: ages[0] for name, ages in situation.history.items() if name in events and len(ages) == 1}
    history = {name: ages for name, ages in situation.history.items() if name not in since}
    return {
        **{key: list(getattr(situation, key)) for key in NAME_KEYS},
        "since": [f"{name}={as_length(hours)}" for name, hours in since.items()],
        "back": [f"{name}={as_length(hours)}" for name, hours in situation.back.items()],
        "history": [f"{name}={'/'.join(map(as_length, ages))}" for name, ages in history.items()],
    }


def as_length(hours: float) -> str:
    """A length of time as a person would type it: in hours if it is whole quarters from 1 up, and else in minutes."""
    is_in_quarters = (4 * hours) % 1 == 0
    return f"{hours:.10g}h" if hours >= 1 and is_in_quarters else f"{hours * 60:.8g}min"


def parse_query(query: Mapping[str, Sequence[str]]) -> faultwise.Situation:
    stated: dict[str, Any] = {key: query.get(key, ()) for key in NAME_KEYS}
    for key in TIME_KEYS:
        stated[key] = {}
        for text in query.get(key, ()):
            name, _, times = text.rpartition("=")
            if not name:
                raise faultwise.InputError(f"{key} takes EVENT=TIME, such as feed=20min, not “{text}”")
            what = f"{key} of {name}"
            if key == "history":
                stated[key][name] = [parse_length(time, what) for time in times.split("/")]
            else:
                stated[key][name] = parse_length(times, what)
    return faultwise.Situation(**stated)


def without_names(query: Query, names: Iterable[str], keys: Iterable[str] = (*NAME_KEYS, *TIME_KEYS)) -> Query:
    """A copy of a whole query that says nothing of these names under these keys."""
    dropped = set(names)
    shorter = dict(query)
    for key in keys:
        shorter[key] = [value for value in query[key] if _name_in(key, value) not in dropped]
    return shorter


def _name_in(key: str, value: str) -> str:
    if key in NAME_KEYS:
        return value
    name, _, _times = value.rpartition("=")
    return name
