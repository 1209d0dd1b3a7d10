"""Journals what a plant's devices read."""

import hashlib
import logging
import os
from collections.abc import Mapping
from typing import NamedTuple

import faultwise
from faultwise_web._catalogue import Catalogue
from faultwise_web._database import Database
from faultwise_web._entries import CLOSED, Live, states_for
from faultwise_web._journal import Journal, Timeline
from faultwise_web._plant import Plant
from faultwise_web._recording import Recorder
from faultwise_web._signals import Snapshot, Watcher
from faultwise_web._standing import tripped_in

_log = logging.getLogger("faultwise.signals")


class Point(NamedTuple):
    """A point as the board shows it. `reads` is the last state that was believed."""

    device: str
    reads: str | None
    is_stale: bool
    is_bad: bool  # It is stale though its device answers.
    reason: str
    is_chattering: bool
    is_overridden: bool
    differs: bool  # from the journal
    is_unused: bool  # The rule base no longer has its name.


class Feed:
    def __init__(self, file: str | os.PathLike[str], catalogue: Catalogue, database: Database) -> None:
        self._signals = faultwise.read_signals(file)
        self.plant = _plant_of(self._signals.plant, catalogue, file)
        self.timeline = Timeline()
        self.warnings = self._checked(file, database)
        self._journal = Journal(database, self.plant.name, self.timeline)
        self._watcher = Watcher(self._signals, self._take)
        self._last: dict[str, str] = {}  # what each point last delivered
        self._unused: set[str] = set()

    def _checked(self, file: str | os.PathLike[str], database: Database) -> tuple[faultwise.Problem, ...]:
        """Points that once fitted the model do not keep the console from starting after an edit of the model."""
        if (version := self.plant.ready()).model is None:
            version = self.plant.loaded()
        if version.model is None:
            raise faultwise.InputError(f"{file} feeds {self.plant.name}, which cannot be loaded: {version.error}")
        key, points = f"signals of {self.plant.name}", repr(self._signals.points).encode()
        setting = key, hashlib.sha256(points).hexdigest()
        try:
            warnings = faultwise.read_signals(file, version.model).warnings
        except faultwise.ModelError as error:
            if not database.rows("SELECT 1 FROM settings WHERE name = ? AND value = ?", *setting):
                raise
            return tuple(faultwise.Problem(own.file, own.line, "warning", own.message) for own in error.problems)
        with database.transaction() as connection:
            connection.execute("REPLACE INTO settings VALUES (?, ?)", setting)
        return warnings

    def start(self) -> None:
        self.plant.on_load = self._follow_edit
        self._watcher.start()

    def stop(self) -> None:
        self.plant.on_load = None
        self._watcher.stop()

    def snapshot(self) -> Snapshot:
        return self._watcher.snapshot()

    def readings(self) -> dict[str, str | None]:
        points = self.snapshot().points.items()
        return {name: None if point.is_stale or point.is_chattering else point.state for name, point in points}

    def _take(self, device: str, changes: Mapping[str, str]) -> None:
        model = self.plant.ready().working_model
        with self.plant.reporting:
            self._record(model, device, changes)

    def believe(self, model: faultwise.Model, names: set[str]) -> None:
        """Brings the journal up to what these points read. The caller holds the plant's `reporting`."""
        readings = self.readings()
        for device in self._signals.devices:
            own = (point.name for point in self._signals.points_of(device) if point.name in names)
            if changes := {name: state for name in own if (state := readings[name])}:
                self._record(model, device, changes)

    def _follow_edit(self, model: faultwise.Model) -> None:
        try:
            with self.plant.reporting:
                self.believe(model, set(self._unused))
        except faultwise.FaultwiseError as error:
            _log.error("The points that the edit brought back are not recorded: %s", error)

    def _record(self, model: faultwise.Model, device: str, changes: Mapping[str, str]) -> None:
        usable = {name: state for name, state in changes.items() if state in states_for(model, name)}

        def news(live: Live) -> dict[str, str]:
            states, overridden = live.states(model), live.marks("override")

            def is_old_dispute(name: str, state: str) -> bool:
                """It has read closed all along, against a reported fault that would trip it again."""
                is_unchanged = state == CLOSED == self._last.get(name, CLOSED)
                return is_unchanged and name in tripped_in(model, states | usable)

            changed = {name: state for name, state in usable.items() if state != states[name]}
            return {name: own for name, own in changed.items() if not (name in overridden or is_old_dispute(name, own))}

        Recorder(self._journal, model, device).signal(news)
        self._last |= changes
        self._unused = (self._unused | changes.keys()) - usable.keys()


def points_in(snapshot: Snapshot, model: faultwise.Model, live: Live) -> dict[str, Point]:
    states, overridden = live.states(model), live.marks("override")
    points = {}
    for name, point in snapshot.points.items():
        device = snapshot.devices[point.device]
        is_late = device.is_behind and not point.is_stale
        is_stale = point.is_stale or is_late
        points[name] = Point(
            device=point.device,
            reads=point.state,
            is_stale=is_stale,
            is_bad=point.is_stale and (device.status == "good" or device.is_behind),
            reason=f"{point.device} is behind" if is_late else point.reason,
            is_chattering=point.is_chattering,
            is_overridden=name in overridden,
            differs=point.state not in (None, states.get(name)) and not point.is_stale and name in states,
            is_unused=name not in states or point.state not in (None, *states_for(model, name)),
        )
    return points


def _plant_of(name: str, catalogue: Catalogue, file: object) -> Plant:
    plants = catalogue.plants()
    if plant := catalogue.find(name) if name else plants[0] if len(plants) == 1 else None:
        return plant
    served = ", ".join(plant.name for plant in plants) or "none"
    problem = f"feeds the plant {name}, which is not served" if name else "must name its `plant`"
    raise faultwise.InputError(f"{file} {problem}; the plants are: {served}")
