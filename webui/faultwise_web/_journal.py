"""Each plant's journal in the database."""

import json
import sqlite3
import time
from collections import deque
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import partial

from faultwise_web import _clock
from faultwise_web._database import Database, timestamp
from faultwise_web._entries import POSITIONS, STEP, STUCK, UNDONE, WORK, Entry, Live

_LAST_ID = 2**63 - 1
# An entry that is stamped further ahead says nothing of when those after it were made.
_CREDIBLY_AHEAD = timedelta(days=31)
_MOST_TIMED, _SET_BACK_SECONDS = 100_000, 60
_COLUMNS, _AS_JSON = ", ".join(Entry._fields), ("detail", "risks")


def _entry(row: sqlite3.Row) -> Entry:
    return Entry._make(json.loads(row[key]) if key in _AS_JSON else row[key] for key in Entry._fields)


class Timeline:
    """When this process made each entry, by the clock that cannot be set."""

    def __init__(self) -> None:
        self._made: deque[tuple[float, int]] = deque(maxlen=_MOST_TIMED)
        self._revisions: dict[int, float] = {}

    def add(self, entry: int, revision: int) -> None:
        self._made.append((time.monotonic(), entry))
        self._revisions[revision] = time.monotonic()
        self._revisions.pop(revision - _MOST_TIMED, None)

    def by_this_clock(self, entry: Entry) -> Entry:
        """If the clock has been set back since, so is its time. Otherwise a battery would seem to last longer."""
        if (made := self._revisions.get(entry.revision)) is None:
            return entry
        stamp = datetime.fromisoformat(entry.time)
        lost = round(time.monotonic() - made - (_clock.now() - stamp).total_seconds())
        return entry._replace(time=timestamp(stamp - timedelta(seconds=lost))) if lost > _SET_BACK_SECONDS else entry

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
        query = f"SELECT kind, name, {_COLUMNS} FROM last_words JOIN journal ON id = entry WHERE last_words.plant = ?"
        rows = self._database.rows(f"{query} ORDER BY id", self._plant)
        revision, switching = (rows[-1]["revision"], rows[-1]["switching"]) if rows else (0, 0)
        last = {(row["kind"], row["name"]): _entry(row) for row in rows}
        return Live(revision, switching, last, partial(self._past, rows[-1]["id"] + 1 if rows else 0))

    def _past(self, before: int, name: str) -> Iterator[Entry]:
        query = f"SELECT {_COLUMNS} FROM journal WHERE plant = ? AND event = ? AND id < ? ORDER BY id DESC LIMIT 10"
        while rows := self._database.rows(query, self._plant, name, before):
            yield from (self._timeline.by_this_clock(_entry(row)) for row in rows)
            before = rows[-1]["id"]

    def works(self, live: Live) -> list[Entry]:
        """Every change to the planned works, oldest first."""
        query = f"SELECT {_COLUMNS} FROM journal WHERE plant = ? AND cause = '{WORK}' AND revision <= ? ORDER BY id"
        return list(map(_entry, self._database.rows(query, self._plant, live.revision)))

    def steps(self, live: Live) -> list[Entry]:
        """Those of the switching order under way that were done, undone, or tried in vain."""
        query = (
            f"SELECT {_COLUMNS} FROM journal WHERE plant = ? AND switching = ? AND revision <= ?"
            " AND (cause = ? OR state IN (?, ?))"
        )
        rows = self._database.rows(query, self._plant, live.switching, live.revision, STUCK, *POSITIONS)
        steps, last_moves = dict[int, Entry](), dict[str, Entry]()
        for entry in sorted(map(_entry, rows), key=lambda own: own.id):
            last = last_moves.get(entry.event)
            if entry.cause in (STEP, STUCK):
                steps[entry.id] = entry
            elif not entry.cause and last and last.cause == STEP and last.state != entry.state:
                steps[last.id] = entry._replace(cause=UNDONE, detail=last.detail)
            if entry.cause != STUCK and not (last and last.state == entry.state):
                last_moves[entry.event] = entry
        return list(steps.values())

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
        now, rows = _clock.now(), self._database.rows
        since, ahead = timestamp(now - span), timestamp(now + _CREDIBLY_AHEAD)
        query = "SELECT min(id) FROM journal WHERE plant = ? AND time BETWEEN ? AND ?"
        first = min(rows(query, self._plant, since, ahead)[0][0] or _LAST_ID, self._timeline.first_within(span))
        # The latest stamp before that. An entry that follows it with an earlier one was made at an unknown time.
        query = "SELECT id FROM journal WHERE plant = ? AND id < ? AND time < ? ORDER BY time DESC, id DESC LIMIT 1"
        last_old = next((row[0] for row in rows(query, self._plant, first, since)), 0)
        query = f"SELECT {_COLUMNS} FROM journal WHERE plant = ? AND (id > ? OR time >= ?) ORDER BY id DESC"
        return list(map(_entry, rows(query, self._plant, last_old, since)))

    def append(self, entries: Sequence[Entry]) -> bool:
        """All of one revision, on disk. False if another has taken that revision."""
        statement = f"INSERT INTO journal (plant, {_COLUMNS}) VALUES (?{', ?' * len(Entry._fields)})"
        with self._database.transaction() as connection:
            if self.revision() != entries[0].revision - 1:
                return False
            for entry in entries:
                values = entry._asdict() | {"id": None}
                values |= {key: json.dumps(dict(getattr(entry, key))) for key in _AS_JSON}
                number = connection.execute(statement, (self._plant, *values.values())).lastrowid or 0
                rows = [(self._plant, kind, name, number) for kind, name in entry.settles()]
                connection.executemany("REPLACE INTO last_words VALUES (?, ?, ?, ?)", rows)
                self._timeline.add(number, entry.revision)
        return True
