"""What the journal is made of, and the live state that its entries add up to."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import chain
from types import MappingProxyType
from typing import Any, NamedTuple

import faultwise
from faultwise_web._items import items_of

IN_SERVICE, FAILED, OPEN, CLOSED, TRIPPED = "in_service", "failed", "open", "closed", "tripped"
STATES, POSITIONS = (IN_SERVICE, FAILED, "maintenance"), (OPEN, CLOSED)
# By kind of mark: the words that set it, and last the one that ends it.
MARKS = {
    "lock": ("locked", "unlocked"),
    "tag": ("tagged", "untagged"),
    "indicator": ("passed", "not_passed", "unread"),
    "trip": ("dismissed",),
    "observation": ("observed", "withdrawn"),
    "override": ("overridden", "released"),
    "return": ("expected",),
}
KIND_OF = {word: kind for kind, words in MARKS.items() for word in words}
# How an entry came about, where it was more than a plain report.
TRIP, UNLOCATED, STEP, STUCK, OVERRIDE = "trip", "unlocated_trip", "step", "did_not_operate", "override"
UNDONE = "undone"  # only on the checklist: a step whose switch was then reported back
WORK, WORK_PLANNED, WORK_MOVED, WORK_CANCELLED = "work", "work_planned", "work_moved", "work_cancelled"
# In an entry's detail: when the item is expected back, or None; and the countdowns just after the revision.
BACK, COUNTDOWNS = "back", "countdowns"
BOUNDS = "bounds"  # of the goals that have no exact figure among the `risks`
ORDER = "order"  # the switching order under way from then on, with the steps that are done
Order = tuple[tuple[str, str], ...]  # each step's action and switch
POSITION_AFTER = {"open": OPEN, "close": CLOSED}


class Report(NamedTuple):
    """`back` is the expected time of return. None leaves it as it is, and empty text clears it."""

    event: str
    state: str
    note: str = ""
    back: str | None = None


class Entry(NamedTuple):
    """`risks`, `customers_off` and `power_off_kw` are those just after the revision.

    `switching` is the revision at which the switching order then under way began.
    """

    event: str
    state: str
    note: str = ""
    cause: str = ""
    detail: Mapping[str, Any] = MappingProxyType({})
    id: int = 0
    revision: int = 0
    time: str = ""
    user: str = ""
    risks: Mapping[str, float] = MappingProxyType({})
    customers_off: int | None = None
    power_off_kw: float | None = None
    switching: int = 0

    def noting(self, more: Mapping[str, Any]) -> "Entry":
        return self._replace(detail={**self.detail, **more})

    def settles(self) -> Iterator[tuple[str, str]]:
        """The kinds and names of which this is now the last word."""
        yield (WORK, "") if self.cause == WORK else (KIND_OF.get(self.state, "state"), self.event)
        if BACK in self.detail:
            yield "return", self.event
        if ORDER in self.detail:
            yield ORDER, ""
        if self.cause in (TRIP, UNLOCATED) or self.state == CLOSED:
            yield "trip", self.event
        if self.detail.get(OVERRIDE):
            yield "override", self.event
        yield from (("trip", switch) for switch in self.detail.get("locates", ()))


class Live(NamedTuple):
    """`last` holds the last word on each kind and name, oldest first. It keeps names that the rule base has lost.

    `past` gives all that was said of a name, newest first.
    """

    revision: int
    switching: int
    last: Mapping[tuple[str, str], Entry]
    past: Callable[[str], Iterable[Entry]]

    def after(self, entries: Sequence[Entry]) -> "Live":
        last, first = dict(self.last), 1 + max((entry.id for entry in self.last.values()), default=0)
        for number, entry in enumerate(entries, first):
            for key in entry.settles():
                last.pop(key, None)
                last[key] = entry._replace(id=number)
        fresh = entries[::-1]
        return self._replace(last=last, past=lambda name: chain((e for e in fresh if e.event == name), self.past(name)))

    def of_kind(self, kind: str) -> dict[str, Entry]:
        return {name: entry for (own, name), entry in self.last.items() if own == kind}

    def marks(self, kind: str) -> dict[str, Entry]:
        """Those in force."""
        return {name: entry for name, entry in self.of_kind(kind).items() if entry.state != MARKS[kind][-1]}

    def states(self, model: faultwise.Model) -> dict[str, str]:
        reported = self.of_kind("state").items()
        return usual_states(model) | {name: own.state for name, own in reported if own.state in states_for(model, name)}

    def returns(self) -> dict[str, datetime]:
        """When each item is expected back, even if that time has passed."""
        given = self.of_kind("return").items()
        return {name: datetime.fromisoformat(own.detail[BACK]) for name, own in given if own.detail[BACK]}

    def order(self, model: faultwise.Model) -> Order:
        steps = self.last[ORDER, ""].detail[ORDER] if (ORDER, "") in self.last else ()
        return tuple((action, switch) for action, switch in steps if switch in model.switches)

    def latched(self, model: faultwise.Model) -> dict[str, Entry]:
        """The switches that have tripped, and have not been closed since."""
        return {name: own for name, own in self.marks("trip").items() if own.state != CLOSED and protects(model, name)}

    def unlocated(self, model: faultwise.Model) -> dict[str, Entry]:
        return {name: entry for name, entry in self.latched(model).items() if entry.cause == UNLOCATED}

    def readings(self, model: faultwise.Model) -> dict[str, Entry]:
        """The fault indicators that were read since the oldest trip that is not located."""
        trips = [entry.id for entry in self.unlocated(model).values()]
        read = self.marks("indicator").items() if trips else ()
        return {name: entry for name, entry in read if entry.id > min(trips) and name in model.switches}


def usual_states(model: faultwise.Model) -> dict[str, str]:
    events = {name: FAILED if event.is_on else IN_SERVICE for name, event in items_of(model).items()}
    return events | {name: OPEN if switch.is_open else CLOSED for name, switch in model.switches.items()}


def states_for(model: faultwise.Model, name: str) -> tuple[str, ...]:
    return POSITIONS if name in model.switches else STATES if name in items_of(model) else ()


def protects(model: faultwise.Model, name: str) -> bool:
    return name in model.switches and model.switches[name].kind != "disconnector"
