"""Planned works. The journal is their only store: a work is what its last entry says."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import faultwise
from faultwise_web._database import timestamp
from faultwise_web._entries import WORK, WORK_CANCELLED, WORK_MOVED, WORK_PLANNED, Entry
from faultwise_web._items import items_of
from faultwise_web._refusals import check_note, unknown_event
from faultwise_web._times import dated

_MOST_AHEAD, _LONGEST_LABEL = 500, 200


class NoSuchWorkError(faultwise.InputError):
    pass


class Planned(NamedTuple):
    id: int
    equipment: tuple[str, ...]
    start: datetime
    end: datetime
    label: str
    entry: Entry = Entry("", "")

    @property
    def work(self) -> faultwise.Work:
        return faultwise.Work(self.equipment, self.start.astimezone(), self.end.astimezone(), self.label)

    def fits(self, model: faultwise.Model) -> bool:
        return all(name in items_of(model) for name in self.equipment)

    def to_dict(self) -> dict[str, Any]:
        times = {"start": timestamp(self.start), "end": timestamp(self.end)}
        return {"id": self.id, "equipment": list(self.equipment), **times, "label": self.label}

    def as_entry(self, state: str, note: str) -> Entry:
        return Entry(", ".join(self.equipment), state, note, WORK, {WORK: self.to_dict()})


def planned_in(entry: Entry) -> Planned:
    own = entry.detail[WORK]
    start, end = (datetime.fromisoformat(own[key]) for key in ("start", "end"))
    return Planned(own["id"], tuple(own["equipment"]), start, end, own["label"], entry)


class Works:
    """The changes give the entries that would record them."""

    def __init__(self, entries: Sequence[Entry], model: faultwise.Model, now: datetime) -> None:
        self._last = {own.id: own for own in map(planned_in, entries)}
        self._model, self.now = model, now
        kept = (own for own in self._last.values() if own.entry.state != WORK_CANCELLED)
        self.all = sorted(kept, key=lambda own: (own.start, own.id))
        self.ahead = [own for own in self.all if own.end > now]
        self.counted = [own for own in self.ahead if own.fits(model)]

    def adding(self, works: Sequence[faultwise.Work], note: str) -> list[Entry]:
        """One that is planned already is not added twice, so a table can be sent again."""
        check_note(note)
        known, added = {own[1:5] for own in self.all}, list[Planned]()
        for work in works:
            own = self._checked(work, len(self._last) + len(added) + 1)
            if own[1:5] not in known:
                known.add(own[1:5])
                added.append(own)
        if not works:
            raise faultwise.InputError("give one or more works that are not cancelled")
        if len(self.ahead) + len(added) > _MOST_AHEAD:
            raise faultwise.InputError(
                f"at most {_MOST_AHEAD} works can be planned ahead, and each day of a daily work is one"
            )
        return [own.as_entry(WORK_PLANNED, note) for own in added]

    def moving(self, number: int, times: Mapping[str, object], note: str) -> list[Entry]:
        """With no end, it keeps its length."""
        check_note(note)
        was = self._find(number)
        if not (times.get("start") or times.get("end")):
            raise faultwise.InputError("give the work's new start, or its new end")
        start = dated(times["start"], "the start") if times.get("start") else was.start
        end = dated(times["end"], "the end") if times.get("end") else start + (was.end - was.start)
        moved = self._checked(was._replace(start=start, end=end).work, number)
        if moved.end <= self.now < was.end and moved.start != was.start:
            raise faultwise.InputError("a work cannot be moved into the past")
        return [moved.as_entry(WORK_MOVED, note)] * (moved[:5] != was[:5])

    def cancelling(self, number: int, note: str) -> list[Entry]:
        check_note(note)
        return [self._find(number).as_entry(WORK_CANCELLED, note)]

    def _find(self, number: int) -> Planned:
        if (found := self._last.get(number)) is None or found.entry.state == WORK_CANCELLED:
            raise NoSuchWorkError(f"there is no planned work number {number}")
        return found

    def _checked(self, work: faultwise.Work, number: int) -> Planned:
        for name in work.equipment:
            if name not in items_of(self._model):
                raise faultwise.InputError(unknown_event(self._model, name))
        if not (isinstance(work.start, datetime) and isinstance(work.end, datetime)):
            raise faultwise.InputError("the works need dates and times, and these are numbers of hours")
        check_note(work.label, "a work's label", _LONGEST_LABEL)
        start, end = dated(work.start.isoformat(), "the start"), dated(work.end.isoformat(), "the end")
        return Planned(number, work.equipment, start.replace(microsecond=0), end.replace(microsecond=0), work.label)


def typed(equipment: Sequence[str], start: object, end: object, label: str) -> faultwise.Work:
    return faultwise.Work(equipment, dated(start, "the start").astimezone(), dated(end, "the end").astimezone(), label)
