"""Reads and appends to one plant's journal in the database.

The table `last_words` points to the latest entry on each subject, so the live state is read in one short query, however
long the journal is.
"""

import json
import sqlite3
import time
from collections import deque
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import faultwise
from faultwise_web import _clock
from faultwise_web._clock import timestamp
from faultwise_web._journal.entries import DID_NOT_OPERATE, STEP, UNDONE, WORK, JournalEntry
from faultwise_web._journal.state import JournalState
from faultwise_web._plants.equipment import POSITIONS
from faultwise_web._storage.database import Database

_LAST_ID = 2**63 - 1
_COLUMNS = ", ".join(JournalEntry._fields)
_JSON_COLUMNS = ("detail", "risks")
_PAGE_OF_AN_EXPORT, _PAGE_OF_A_PAST = 1000, 10  # entries in one query
# An entry that is stamped further ahead says nothing of when those after it were made.
_CREDIBLY_AHEAD = timedelta(days=31)
_MOST_TIMED = 100_000  # entries
_SET_BACK_SECONDS = 60  # A smaller difference is not taken for a change of the clock.


class MonotonicTimes:
    """When this process made each of a plant's entries, by the clock that cannot be set."""

    def __init__(self) -> None:
        self._entries: deque[tuple[float, int]] = deque(maxlen=_MOST_TIMED)  # when, and the id
        self._by_revision: dict[int, float] = {}

    def add(self, entry_id: int, revision: int) -> None:
        self._entries.append((time.monotonic(), entry_id))
        self._by_revision[revision] = time.monotonic()
        self._by_revision.pop(revision - _MOST_TIMED, None)

    def with_true_age(self, entry: JournalEntry) -> JournalEntry:
        """Sets an entry's time back as far as the clock has been since, or a battery would seem to last longer."""
        made_at = self._by_revision.get(entry.revision)
        if made_at is None:
            return entry
        stamp = datetime.fromisoformat(entry.time)
        true_age, apparent_age = time.monotonic() - made_at, (_clock.now() - stamp).total_seconds()
        seconds_lost = round(true_age - apparent_age)
        if seconds_lost <= _SET_BACK_SECONDS:
            return entry
        return entry._replace(time=timestamp(stamp - timedelta(seconds=seconds_lost)))

    def first_id_within(self, span: timedelta) -> int:
        """The id of the first entry that was made in this last span, or one beyond all ids if none was."""
        since = time.monotonic() - span.total_seconds()
        return next((entry_id for made_at, entry_id in self._entries.copy() if made_at >= since), _LAST_ID)


class Journal:
    """One plant's journal. Threads may share it."""

    def __init__(self, database: Database, plant: str) -> None:
        self._database = database
        self._plant = plant
        self._times = MonotonicTimes()

    def revision(self) -> int:
        query = "SELECT revision FROM journal WHERE plant = ? ORDER BY id DESC LIMIT 1"
        return int(self._database.value(query, self._plant) or 0)

    def state(self, model: faultwise.Model) -> JournalState:
        """What the journal adds up to now, for this version of the plant's model."""
        query = f"SELECT kind, name, {_COLUMNS} FROM last_words JOIN journal ON id = entry WHERE last_words.plant = ?"
        rows = self._database.rows(f"{query} ORDER BY id", self._plant)
        if not rows:
            return JournalState(model, faultwise.LiveState(model), revision=0, switching=0, latest={})
        entries = {row["id"]: _entry_in(row) for row in rows}
        latest = {(row["kind"], row["name"]): entries[row["id"]] for row in rows}
        newest = entries[rows[-1]["id"]]
        live = faultwise.LiveState(model, map(self._as_report, entries.values()), past=partial(self._past, newest.id))
        return JournalState(model, live, newest.revision, newest.switching, latest)

    def _past(self, newest_id: int, name: str) -> Iterator[faultwise.StateReport]:
        """All that was said of a name up to an entry, newest first. It is read only as far as it is used."""
        clause = f"event = ? AND id <= ? ORDER BY id DESC LIMIT {_PAGE_OF_A_PAST}"
        while entries := self._select(clause, name, newest_id):
            yield from map(self._as_report, entries)
            newest_id = entries[-1].id - 1

    def _as_report(self, entry: JournalEntry) -> faultwise.StateReport:
        return self._times.with_true_age(entry).as_report()

    def work_entries(self, state: JournalState) -> list[JournalEntry]:
        """Every change to the planned works up to this state, oldest first."""
        # The cause is written out, for SQLite to use the index of works.
        return self._select(f"cause = '{WORK}' AND revision <= ? ORDER BY id", state.revision)

    def past_steps(self, state: JournalState) -> list[JournalEntry]:
        """The steps of the switching order under way that were done, undone, or tried in vain, in their order."""
        clause = "switching = ? AND revision <= ? AND (cause = ? OR state IN (?, ?))"
        entries = self._select(clause, state.switching, state.revision, DID_NOT_OPERATE, *POSITIONS)
        steps: dict[int, JournalEntry] = {}  # by id
        last_moves: dict[str, JournalEntry] = {}  # by switch
        for entry in sorted(entries, key=lambda entry: entry.id):
            last_move = last_moves.get(entry.event)
            is_move = entry.cause != DID_NOT_OPERATE and (last_move is None or last_move.state != entry.state)
            if entry.cause in (STEP, DID_NOT_OPERATE):
                steps[entry.id] = entry
            elif is_move and not entry.cause and last_move and last_move.cause == STEP:
                steps[last_move.id] = entry._replace(cause=UNDONE, detail=last_move.detail)
            if is_move:
                last_moves[entry.event] = entry
        return list(steps.values())

    def entries(self, limit: int, before: int | None = None) -> list[JournalEntry]:
        """The latest entries, or the latest before an id, newest first."""
        return self._select("id < ? ORDER BY id DESC LIMIT ?", _LAST_ID if before is None else before, limit)

    def page(self, size: int, before: int | None) -> tuple[list[JournalEntry], int | None]:
        """The same, with the `before` of the next page, or None if this is the last."""
        entries = self.entries(size + 1, before)
        return entries[:size], entries[size - 1].id if len(entries) > size else None

    def all_entries(self) -> Iterator[JournalEntry]:
        """Every entry, newest first. They are read in pages, so that no write waits for long."""
        before = None
        while entries := self.entries(_PAGE_OF_AN_EXPORT, before):
            yield from entries
            before = entries[-1].id

    def recent(self, span: timedelta) -> list[JournalEntry]:
        """The entries of this last span, newest first.

        The clock may have been set meanwhile, so an entry is left out only if it is surely older.
        """
        now = _clock.now()
        since = timestamp(now - span)
        query = "SELECT min(id) FROM journal WHERE plant = ? AND time BETWEEN ? AND ?"
        first_by_stamp = self._database.value(query, self._plant, since, timestamp(now + _CREDIBLY_AHEAD)) or _LAST_ID
        first_recent = min(first_by_stamp, self._times.first_id_within(span))
        # The latest stamp before that. An entry that follows it with an earlier one was made at an unknown time.
        query = "SELECT id FROM journal WHERE plant = ? AND id < ? AND time < ? ORDER BY time DESC, id DESC LIMIT 1"
        last_old = self._database.value(query, self._plant, first_recent, since) or 0
        return self._select("(id > ? OR time >= ?) ORDER BY id DESC", last_old, since)

    def _select(self, clause: str, *values: Any) -> list[JournalEntry]:
        query = f"SELECT {_COLUMNS} FROM journal WHERE plant = ? AND {clause}"
        return [_entry_in(row) for row in self._database.rows(query, self._plant, *values)]

    def append(self, entries: Sequence[JournalEntry]) -> bool:
        """Writes all of one revision to disk. It returns False, and writes nothing, if another has taken its number."""
        statement = f"INSERT INTO journal (plant, {_COLUMNS}) VALUES (?{', ?' * len(JournalEntry._fields)})"
        with self._database.transaction() as connection:
            if self.revision() != entries[0].revision - 1:
                return False
            for entry in entries:
                entry_id = connection.execute(statement, (self._plant, *_row_for(entry))).lastrowid or 0
                last_words = [(self._plant, kind, name, entry_id) for kind, name in entry.subjects()]
                connection.executemany("REPLACE INTO last_words VALUES (?, ?, ?, ?)", last_words)
                self._times.add(entry_id, entry.revision)
        return True


class Journals:
    """The journals of all plants. There is one object for each, since it remembers when its entries were made."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._journals: dict[str, Journal] = {}

    def of(self, plant: str) -> Journal:
        return self._journals.get(plant) or self._journals.setdefault(plant, Journal(self._database, plant))


def _entry_in(row: sqlite3.Row) -> JournalEntry:
    return JournalEntry._make(
        json.loads(row[key]) if key in _JSON_COLUMNS else row[key] for key in JournalEntry._fields
    )


def _row_for(entry: JournalEntry) -> list[Any]:
    """The values of a new row. SQLite chooses its id."""
    values = entry._asdict() | {"id": None}
    for key in _JSON_COLUMNS:
        values[key] = json.dumps(dict(getattr(entry, key)))
    return list(values.values())
