"""A situation, as it stands in a page's address."""

from collections.abc import Mapping, Sequence
from typing import Any

import faultwise
from faultwise_web._times import hours_in

SITUATION_KEYS = ("failed", "working", "observed", "open", "closed", "locked")
TIME_KEYS = ("since", "back", "history")  # Each value is NAME=TIME, and a history has several times.


def as_query(situation: faultwise.Situation) -> dict[str, Any]:
    events = {*situation.failed, *situation.working}
    since = {name: [hours] for name, hours in situation.since.items()}
    since |= {name: list(ages) for name, ages in situation.history.items() if name in events and not ages[1:]}
    times = {
        "since": since,
        "back": {name: [hours] for name, hours in situation.back.items()},
        "history": {name: list(ages) for name, ages in situation.history.items() if name not in since},
    }
    return {key: list(getattr(situation, key)) for key in SITUATION_KEYS} | {
        key: [f"{name}={'/'.join(map(length, hours))}" for name, hours in own.items()] for key, own in times.items()
    }


def length(hours: float) -> str:
    return f"{hours:.10g}h" if hours >= 1 and hours * 4 % 1 == 0 else f"{hours * 60:.8g}min"


def stated_in(query: Mapping[str, Sequence[str]]) -> faultwise.Situation:
    stated: dict[str, Any] = {key: query.get(key, ()) for key in SITUATION_KEYS}
    for key in TIME_KEYS:
        stated[key] = {}
        for text in query.get(key, ()):
            name, _, times = text.rpartition("=")
            if not name:
                raise faultwise.InputError(f"{key} takes EVENT=TIME, such as feed=20min, not “{text}”")
            hours = [hours_in(own, f"{key} of {name}") for own in (times.split("/") if key == "history" else [times])]
            stated[key][name] = hours if key == "history" else hours[0]
    return faultwise.Situation(**stated)
