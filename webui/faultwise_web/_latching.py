"""What protection adds to a revision. A trip latches: the switch stays open until someone closes it."""

from collections.abc import Mapping, Sequence

import faultwise
from faultwise_web._entries import CLOSED, IN_SERVICE, OPEN, STATES, TRIP, TRIPPED, UNLOCATED, Entry, Live
from faultwise_web._standing import adding, at_the_trip, situation_of, tripped_in


def with_trips(model: faultwise.Model, live: Live, reported: Sequence[Entry]) -> list[Entry]:
    """The entries, with each reported trip explained or not, the trips that they locate, and those that follow."""
    # An edit of the rule base can leave a trip that was never journalled.
    entries = _following(model, live, besides={entry.event for entry in reported})
    seen = [entry for entry in reported if entry.state == TRIPPED]
    entries += [entry for entry in reported if entry.state != TRIPPED]
    entries = _locating(model, live, entries)
    now = live.after(entries)
    before = now.states(model) | {entry.event: CLOSED for entry in seen}
    for entry in seen:
        if entry.event in now.unlocated(model):
            entries.append(entry._replace(state=OPEN))
        elif entry.event in tripped_in(model, before):
            entries.append(entry._replace(state=OPEN, cause=TRIP))
        else:
            around = _still_around(now, entry.event) or _around(model, before, entry.event)
            entries.append(entry._replace(state=OPEN, cause=UNLOCATED).noting({"around": around}))
    return entries + _following(model, live.after(entries))


def _following(model: faultwise.Model, live: Live, besides: frozenset[str] | set[str] = frozenset()) -> list[Entry]:
    return [Entry(name, OPEN, cause=TRIP) for name in tripped_in(model, live.states(model)) if name not in besides]


def _around(model: faultwise.Model, states: Mapping[str, str], switch: str) -> dict[str, str]:
    situation = adding(situation_of(model, states), observed=[f"tripped({switch})"])
    return {name: states[name] for name in (switch, *faultwise.trips(model, situation).around)}


def _still_around(live: Live, switch: str) -> dict[str, str]:
    """A trip that was dismissed or located by mistake goes back to the positions in which it happened."""
    last = next((own for own in live.past(switch) if own.cause in (TRIP, UNLOCATED) or own.state == CLOSED), None)
    return last.detail.get("around", {}) if last else {}


def _locating(model: faultwise.Model, live: Live, entries: list[Entry]) -> list[Entry]:
    """A fault locates a trip that it would have caused then, whatever has been switched since."""
    entries = list(entries)
    for place, entry in enumerate(entries):
        if entry.state in STATES and entry.state != IN_SERVICE:
            now = live.after(entries[: place + 1])
            trips = [
                name for name in now.unlocated(model) if name in tripped_in(model, at_the_trip(model, now, [name]))
            ]
            entries[place] = entry.noting({"locates": trips}) if trips else entry
    return entries
