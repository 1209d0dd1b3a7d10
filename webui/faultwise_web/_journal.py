"""The live state of each plant, and the journal of how it came about."""

import json
import sqlite3
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import faultwise
from faultwise_web._answers import advise
from faultwise_web._database import Database, timestamp
from faultwise_web._items import items_of

IN_SERVICE, FAILED = "in_service", "failed"
STATES = (IN_SERVICE, FAILED, "maintenance")
LONGEST_NOTE = 2000
_LAST_ID = 2**63 - 1
# An entry that is stamped further ahead says nothing of when those after it were made.
_CREDIBLY_AHEAD = timedelta(days=31)


class StaleError(Exception):
    def __init__(self, revision: int) -> None:
        super().__init__(f"the situation has changed, and is now at revision {revision}; look at it, then try again")
        self.revision = revision


class Report(NamedTuple):
    event: str
    state: str
    note: str = ""


class Entry(NamedTuple):
    """`risks` holds each goal's probability just after the change."""

    id: int
    revision: int
    time: str
    user: str
    event: str
    state: str
    note: str
    risks: Mapping[str, float]


class Live(NamedTuple):
    """`latest` is the last entry of each event. It keeps those that the rule base no longer has."""

    revision: int
    latest: Mapping[str, Entry]

    def states(self, model: faultwise.Model) -> dict[str, str]:
        usual = {name: FAILED if event.is_on else IN_SERVICE for name, event in items_of(model).items()}
        return usual | {name: entry.state for name, entry in self.latest.items() if name in usual}


def situation_of(model: faultwise.Model, states: Mapping[str, str]) -> faultwise.Situation:
    """Equipment in service has its usual probability. A switch is on when it is not in service."""
    events = items_of(model)
    return faultwise.Situation(
        failed=(name for name, state in states.items() if state != IN_SERVICE and not events[name].is_on),
        working=(name for name, state in states.items() if state == IN_SERVICE and events[name].is_on),
    )


_COLUMNS = "id, revision, time, user, journal.event, state, note, risks"


def _entry(row: sqlite3.Row) -> Entry:
    return Entry._make((*row[:-1], json.loads(row[-1])))


class Timeline:
    """When this process made each entry, by the clock that cannot be set."""

    def __init__(self) -> None:
        self._made: deque[tuple[float, int]] = deque(maxlen=100_000)

    def add(self, entry: int) -> None:
        self._made.append((time.monotonic(), entry))

    def first_within(self, span: timedelta) -> int:
        since = time.monotonic() - span.total_seconds()
        return next((entry for moment, entry in self._made.copy() if moment >= since), _LAST_ID)


class Journal:
    def __init__(self, database: Database, plant: str, timeline: Timeline) -> None:
        self._database, self._plant, self._timeline = database, plant, timeline

    def revision(self) -> int:
        rows = self._database.rows("SELECT revision FROM journal WHERE plant = ? ORDER BY id DESC LIMIT 1", self._plant)
        return int(rows[0][0]) if rows else 0

    def live(self) -> Live:
        query = f"SELECT {_COLUMNS} FROM states JOIN journal ON id = entry WHERE states.plant = ? ORDER BY id"
        entries = list(map(_entry, self._database.rows(query, self._plant)))
        return Live(entries[-1].revision if entries else 0, {entry.event: entry for entry in entries})

    def entries(self, limit: int, before: int | None = None) -> list[Entry]:
        query = f"SELECT {_COLUMNS} FROM journal WHERE plant = ? AND id < ? ORDER BY id DESC LIMIT ?"
        return list(map(_entry, self._database.rows(query, self._plant, _LAST_ID if before is None else before, limit)))

    def everything(self) -> Iterator[Entry]:
        before = None
        while page := self.entries(1000, before):
            yield from page
            before = page[-1].id

    def recent(self, span: timedelta) -> list[Entry]:
        """Newest first. The clock may have been set meanwhile, so an entry is left out only if it is surely older."""
        now, rows = datetime.now(UTC), self._database.rows
        since, ahead = timestamp(now - span), timestamp(now + _CREDIBLY_AHEAD)
        query = "SELECT min(id) FROM journal WHERE plant = ? AND time BETWEEN ? AND ?"
        first = min(rows(query, self._plant, since, ahead)[0][0] or _LAST_ID, self._timeline.first_within(span))
        # The latest stamp before that. An entry that follows it with an earlier one was made at an unknown time.
        query = "SELECT id FROM journal WHERE plant = ? AND id < ? AND time < ? ORDER BY time DESC, id DESC LIMIT 1"
        last_old = next((row[0] for row in rows(query, self._plant, first, since)), 0)
        query = f"SELECT {_COLUMNS} FROM journal WHERE plant = ? AND (id > ? OR time >= ?) ORDER BY id DESC"
        return list(map(_entry, rows(query, self._plant, last_old, since)))

    def record(
        self, model: faultwise.Model, reports: Sequence[Report], user: str, revision: int | None
    ) -> tuple[int, dict[str, str], faultwise.Advice]:
        """All of the reports or none. Returns the new revision, states and advice, once they are on disk."""
        _check(model, reports)
        while True:
            live = self.live()
            if revision not in (None, live.revision):
                raise StaleError(live.revision)
            states = live.states(model) | {report.event: report.state for report in reports}
            # Outside the transaction, so that a slow model holds up no other plant.
            advice = advise(model, situation_of(model, states))
            risks = json.dumps({name: goal.probability for name, goal in advice.goals.items()})
            with self._database.transaction() as connection:
                if self.revision() == live.revision:
                    for report in reports:
                        values = (self._plant, live.revision + 1, timestamp(), user, *report, risks)
                        entry = connection.execute("INSERT INTO journal VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)", values)
                        connection.execute(
                            "REPLACE INTO states VALUES (?, ?, ?)", (self._plant, report.event, entry.lastrowid)
                        )
                        self._timeline.add(entry.lastrowid or 0)
                    return live.revision + 1, states, advice


def unknown_event(model: faultwise.Model, event: str) -> str:
    """The engine's message, which has a hint."""
    try:
        faultwise.advise(model, faultwise.Situation(failed=[event]))
    except faultwise.InputError as error:
        return str(error)
    return f"unknown event {event}"


def _check(model: faultwise.Model, reports: Sequence[Report]) -> None:
    if len({report.event for report in reports}) < max(1, len(reports)):
        raise faultwise.InputError("report one or more events, each once")
    for event, state, note in reports:
        if event not in items_of(model):
            raise faultwise.InputError(unknown_event(model, event))
        if state not in STATES:
            raise faultwise.InputError(f"the state of {event} must be one of {', '.join(STATES)}")
        if len(note) > LONGEST_NOTE or any("\ud800" <= letter <= "\udfff" or letter == "\0" for letter in note):
            raise faultwise.InputError(f"a note must be text of at most {LONGEST_NOTE} characters")
