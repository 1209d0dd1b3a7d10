"""The journal's times, as the ages that delays count from."""

import math
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice

import faultwise
from faultwise_web._entries import CLOSED, IN_SERVICE, OPEN, UNLOCATED, Entry, Live, states_for, usual_states
from faultwise_web._items import items_of
from faultwise_web._times import HOUR

_MOST_CHANGES = 100  # of one item


def history_of(
    model: faultwise.Model, live: Live, situation: faultwise.Situation, now: datetime, horizon: float
) -> dict[str, list[float]]:
    """How many hours ago each thing changed. All that is older than the `horizon` is alike, so its answer is kept."""
    usual, long_ago = usual_states(model), math.ceil(horizon) + 1.0
    unusual = {*situation.failed, *situation.working, *situation.open, *situation.closed}
    items, history = items_of(model), {}
    for name, last in live.of_kind("state").items():
        if name in usual and (name in unusual or _age(last, now) < horizon):
            reports = (_from_its_trip(own, live) for own in live.past(name) if own.state in states_for(model, name))
            ages = list(_changes(reports, _is_on(usual[name]), now, horizon))
            # The engine is given a tripped switch as closed, and trips it itself.
            if last.state == OPEN and (name in unusual) == (usual[name] == OPEN):
                ages = ages[1:]
            if ages[_MOST_CHANGES:]:
                ages = ages[: _MOST_CHANGES - (name in unusual)]
            if name in items and items[name].on_demand:
                # A start fails when it is demanded, not when that is reported, so the engine dates it.
                ages = [] if name in unusual else ages[:1]
            elif not ages and name in unusual and last.state != usual[name]:
                ages = [long_ago]
            if ages:
                history[name] = ages
    seen = {f"tripped({name})": entry for name, entry in live.unlocated(model).items()}
    for name in situation.observed:
        said = (own for own in live.past(name) if own.state in ("observed", "withdrawn"))
        ages = list(_changes(said, False, now, horizon))
        if name in seen:
            trip = seen[name]
            ages = [_age(next((own for own in live.past(trip.event) if own.id == trip.id), trip), now)]
        history[name] = [min([*ages[:1], long_ago])]
    for name, last in live.of_kind("observation").items():
        # A symptom that is over still dates the failure that was found while it stood.
        if name not in history and name in model.conclusions and last.state == "withdrawn":
            said = (entry for entry in live.past(name) if entry.state in ("observed", "withdrawn"))
            if (ages := list(_changes(said, False, now, horizon))[:2]) and f"not {name}" not in history:
                history[name] = [*ages, long_ago][:2]
    return history


def _from_its_trip(entry: Entry, live: Live) -> Entry:
    """A fault that is found behind a trip has been there since the trip."""
    times = []
    for switch in entry.detail.get("locates", ()):
        trips = (own for own in live.past(switch) if own.cause == UNLOCATED and not 0 < entry.id < own.id)
        times += [own.time for own in islice(trips, 1)]
    return entry._replace(time=min(times)) if times else entry


def _is_on(state: str) -> bool:
    """Failed and maintenance are one spell."""
    return state not in (IN_SERVICE, CLOSED, "withdrawn")


def _age(entry: Entry, now: datetime) -> float:
    return max(0.0, (now - datetime.fromisoformat(entry.time)) / HOUR) if entry.time else 0.0


def _changes(reports: Iterable[Entry], usually: bool, now: datetime, horizon: float) -> Iterator[float]:
    """From reports that come newest first. None is younger than one that followed it, whatever the clock said."""
    state, age = None, 0.0
    for report in reports:
        if state not in (None, _is_on(report.state)):
            yield age
        state, age = _is_on(report.state), max(age, _age(report, now))
        if age >= horizon:
            return
    if state not in (None, usually):
        yield age
