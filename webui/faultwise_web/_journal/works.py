"""Planned works. The journal is their only store: a work is what its last entry says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import faultwise
from faultwise_web._clock import timestamp
from faultwise_web._journal.entries import WORK, WORK_CANCELLED, WORK_MOVED, WORK_PLANNED, JournalEntry
from faultwise_web._journal.reports import check_known, check_text
from faultwise_web._plants.equipment import items_of
from faultwise_web._times import parse_date_time

_MOST_AHEAD = 500
_LONGEST_LABEL = 200


class NoSuchWorkError(faultwise.InputError):
    """No work has this number, or it was cancelled."""


@dataclass(frozen=True)
class PlannedWork:
    """A work in the journal, with its times in UTC. Two that differ only in their `id` are equal."""

    id: int = field(compare=False)
    equipment: tuple[str, ...]
    start: datetime
    end: datetime
    label: str

    @classmethod
    def in_entry(cls, entry: JournalEntry) -> "PlannedWork":
        stored = entry.detail[WORK]
        start, end = datetime.fromisoformat(stored["start"]), datetime.fromisoformat(stored["end"])
        return cls(stored["id"], tuple(stored["equipment"]), start, end, stored["label"])

    def as_entry(self, state: str, note: str) -> JournalEntry:
        return JournalEntry(", ".join(self.equipment), state, note, WORK, {WORK: self.to_dict()})

    def as_work(self) -> faultwise.Work:
        """The work for the engine, in the server's time zone."""
        return faultwise.Work(self.equipment, self.start.astimezone(), self.end.astimezone(), self.label)

    def to_dict(self) -> dict[str, Any]:
        times = {"start": timestamp(self.start), "end": timestamp(self.end)}
        return {"id": self.id, "equipment": list(self.equipment), **times, "label": self.label}

    def fits(self, model: faultwise.Model) -> bool:
        """Whether the rule base still has all of its equipment."""
        return all(name in items_of(model) for name in self.equipment)


class PlannedWorks:
    """The works that some entries add up to. It never changes: its methods return the entries that would change it.

    Attributes:
        all: The works that are not cancelled, by their start.
        ahead: Those of them that have not ended.
        counted: Those ahead that still fit the model, and so are judged.
    """

    def __init__(self, entries: Sequence[JournalEntry], model: faultwise.Model, now: datetime) -> None:
        self.now = now
        self._model = model
        last_entries = {entry.detail[WORK]["id"]: entry for entry in entries}
        self._last_id = len(last_entries)
        works = [PlannedWork.in_entry(entry) for entry in last_entries.values() if entry.state != WORK_CANCELLED]
        self.all = sorted(works, key=lambda work: (work.start, work.id))
        self.ahead = [work for work in self.all if work.end > now]
        self.counted = [work for work in self.ahead if work.fits(model)]

    def for_the_engine(self) -> tuple[faultwise.Work, ...]:
        """The works that are counted, in their order."""
        return tuple(work.as_work() for work in self.counted)

    def place_of(self, work: PlannedWork) -> int:
        """Where a work stands among those that are counted, and so in the engine's schedule."""
        return [other.id for other in self.counted].index(work.id)

    def adding(self, works: Sequence[faultwise.Work], note: str) -> list[JournalEntry]:
        """Plans these works. One that is planned already is not added twice, so a table can be sent again."""
        check_text(note)
        if not works:
            raise faultwise.InputError("give one or more works that are not cancelled")
        known = set(self.all)
        added: list[PlannedWork] = []
        for work in works:
            planned = self._checked(work, self._last_id + len(added) + 1)
            if planned not in known:
                known.add(planned)
                added.append(planned)
        if len(self.ahead) + len(added) > _MOST_AHEAD:
            raise faultwise.InputError(
                f"at most {_MOST_AHEAD} works can be planned ahead, and each day of a daily work is one"
            )
        return [work.as_entry(WORK_PLANNED, note) for work in added]

    def moving(self, number: int, times: Mapping[str, object], note: str) -> list[JournalEntry]:
        """Moves a work to the `start` or the `end` among the `times`. With no end, it keeps its length."""
        check_text(note)
        old = self._find(number)
        if not (times.get("start") or times.get("end")):
            raise faultwise.InputError("give the work's new start, or its new end")
        start = parse_date_time(times["start"], "the start") if times.get("start") else old.start
        end = parse_date_time(times["end"], "the end") if times.get("end") else start + (old.end - old.start)
        moved = self._checked(replace(old, start=start, end=end).as_work(), number)
        if moved.end <= self.now < old.end and moved.start != old.start:
            raise faultwise.InputError("a work cannot be moved into the past")
        return [] if moved == old else [moved.as_entry(WORK_MOVED, note)]

    def cancelling(self, number: int, note: str) -> list[JournalEntry]:
        check_text(note)
        return [self._find(number).as_entry(WORK_CANCELLED, note)]

    def _find(self, number: int) -> PlannedWork:
        for work in self.all:
            if work.id == number:
                return work
        raise NoSuchWorkError(f"there is no planned work number {number}")

    def _checked(self, work: faultwise.Work, number: int) -> PlannedWork:
        for name in work.equipment:
            if name not in items_of(self._model):
                check_known(self._model, name)
                raise faultwise.InputError(f"{name} is a switch; give it as open, closed or locked")
        if not (isinstance(work.start, datetime) and isinstance(work.end, datetime)):
            raise faultwise.InputError("the works need dates and times, and these are numbers of hours")
        check_text(work.label, "a work's label", _LONGEST_LABEL)
        start = parse_date_time(work.start.isoformat(), "the start").replace(microsecond=0)
        end = parse_date_time(work.end.isoformat(), "the end").replace(microsecond=0)
        return PlannedWork(number, work.equipment, start, end, work.label)


def parse_work(equipment: Sequence[str], start: object, end: object, label: str) -> faultwise.Work:
    """A work whose times are as they were typed in a form, or sent to the API."""
    times = parse_date_time(start, "the start").astimezone(), parse_date_time(end, "the end").astimezone()
    return faultwise.Work(equipment, *times, label)
