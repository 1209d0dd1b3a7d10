"""Journals what a plant's devices read, and compares their readings with the journal."""

import hashlib
import logging
import os
from collections.abc import Collection, Mapping
from typing import NamedTuple

import faultwise
from faultwise_web import _clock
from faultwise_web._journal.journal import Journals
from faultwise_web._journal.recorder import Recorder
from faultwise_web._journal.state import JournalState
from faultwise_web._plants.catalogue import Catalogue
from faultwise_web._plants.equipment import CLOSED, possible_states
from faultwise_web._plants.served_plant import ServedPlant
from faultwise_web._signals.status import SignalsSnapshot
from faultwise_web._signals.watcher import Watcher
from faultwise_web._storage.database import Database

_log = logging.getLogger("faultwise.signals")


class SignalFeed:
    """Follows the devices of one signals file, and records their changes with the device as the author.

    Attributes:
        plant: The plant that the file feeds.
        warnings: What is doubtful in the file.
    """

    def __init__(
        self, file: str | os.PathLike[str], catalogue: Catalogue, database: Database, journals: Journals
    ) -> None:
        self._signals = faultwise.read_signals(file)
        self.plant = _plant_fed_by(file, self._signals.plant, catalogue)
        self.warnings = self._check_against_the_model(file, database)
        self._journal = journals.of(self.plant.name)
        self._watcher = Watcher(self._signals, self._take_changes)
        self._last_delivered: dict[str, str] = {}
        self._unused: set[str] = set()  # the points whose last reading did not fit the model

    def _check_against_the_model(
        self, file: str | os.PathLike[str], database: Database
    ) -> tuple[faultwise.Problem, ...]:
        """Returns the warnings, and raises if a point does not fit the model.

        Points that once fitted only warn, so that an edit of the model does not keep the console from starting.
        """
        version = self.plant.current_version()
        if version.model is None:
            version = self.plant.wait_for_load()
        if version.model is None:
            raise faultwise.InputError(f"{file} feeds {self.plant.name}, which cannot be loaded: {version.error}")
        key = f"signals of {self.plant.name}"
        fingerprint = hashlib.sha256(repr(self._signals.points).encode()).hexdigest()
        try:
            warnings = faultwise.read_signals(file, version.model).warnings
        except faultwise.ModelError as error:
            if database.value("SELECT value FROM settings WHERE name = ?", key) != fingerprint:
                raise
            return tuple(
                faultwise.Problem(problem.file, problem.line, "warning", problem.message) for problem in error.problems
            )
        with database.transaction() as connection:
            connection.execute("REPLACE INTO settings VALUES (?, ?)", (key, fingerprint))
        return warnings

    def start(self) -> None:
        self.plant.on_load = self._follow_edit
        self._watcher.start()

    def stop(self) -> None:
        self.plant.on_load = None
        self._watcher.stop()

    def snapshot(self) -> SignalsSnapshot:
        return self._watcher.snapshot()

    def readings(self) -> dict[str, str | None]:
        """What each point reads now, or None if it is stale or chattering."""
        points = self.snapshot().points.items()
        return {name: None if point.is_stale or point.is_chattering else point.state for name, point in points}

    def catch_up(self, model: faultwise.Model, names: Collection[str]) -> None:
        """Brings the journal up to what these points read. The caller holds the plant's `reporting`."""
        readings = {name: reading for name, reading in self.readings().items() if name in names and reading}
        for device in self._signals.devices:
            its_names = (point.name for point in self._signals.points_of(device))
            if changes := {name: readings[name] for name in its_names if name in readings}:
                self._record(model, device, changes)

    def _take_changes(self, device: str, changes: Mapping[str, str]) -> None:
        model = self.plant.current_model()
        with self.plant.reporting:
            self._record(model, device, changes)

    def _follow_edit(self, model: faultwise.Model) -> None:
        """Records the points whose names an edit of the rule base may have brought back."""
        try:
            with self.plant.reporting:
                self.catch_up(model, set(self._unused))
        except faultwise.FaultwiseError as error:
            _log.error("The points that the edit brought back are not recorded: %s", error)

    def _record(self, model: faultwise.Model, device: str, changes: Mapping[str, str]) -> None:
        usable = {name: reading for name, reading in changes.items() if reading in possible_states(model, name)}
        Recorder(self._journal, model, device).record_readings(lambda state: self._news_in(usable, state))
        self._last_delivered |= changes
        self._unused = (self._unused | changes.keys()) - usable.keys()

    def _news_in(self, readings: Mapping[str, str], state: JournalState) -> dict[str, str]:
        """The readings that differ from the journal, but for overridden points and old disputes.

        In an old dispute, a breaker has read closed all along, against a reported fault that would trip it again.
        """
        states, overrides = state.live.states, state.overrides
        differing = {name: reading for name, reading in readings.items() if reading != states[name]}
        news = {name: reading for name, reading in differing.items() if name not in overrides}
        still_closed = {
            name for name, reading in news.items() if reading == CLOSED == self._last_delivered.get(name, CLOSED)
        }
        if not still_closed:
            return news
        trial = state.live_after(faultwise.StateReport(name, differing[name], _clock.now()) for name in differing)
        disputed = {report.name for report in trial.recorded if report.trip} & still_closed
        return {name: reading for name, reading in news.items() if name not in disputed}


def _plant_fed_by(file: object, name: str, catalogue: Catalogue) -> ServedPlant:
    """The plant that a signals file names. Where only one is served, it need not name it."""
    plants = catalogue.plants()
    if not name and len(plants) == 1:
        return plants[0]
    if name and (plant := catalogue.find(name)):
        return plant
    served = ", ".join(plant.name for plant in plants) or "none"
    problem = f"feeds the plant {name}, which is not served" if name else "must name its `plant`"
    raise faultwise.InputError(f"{file} {problem}; the plants are: {served}")


class PointOnBoard(NamedTuple):
    """A point as the board and the API show it. The fields are the API's keys."""

    device: str
    reads: str | None  # the last state that was believed
    is_stale: bool
    is_bad: bool  # It is stale though its device answers.
    reason: str  # why it is stale
    is_chattering: bool
    is_overridden: bool
    differs: bool  # from the journal
    is_unused: bool  # The rule base no longer has its name.


def points_on_board(snapshot: SignalsSnapshot, state: JournalState) -> dict[str, PointOnBoard]:
    """Each point's status beside the journal. The points of a device that is behind count as stale."""
    states, overrides = state.live.states, state.overrides
    points = {}
    for name, point in snapshot.points.items():
        device = snapshot.devices[point.device]
        is_late = device.is_behind and not point.is_stale
        points[name] = PointOnBoard(
            device=point.device,
            reads=point.state,
            is_stale=point.is_stale or is_late,
            is_bad=point.is_stale and (device.status == "good" or device.is_behind),
            reason=f"{point.device} is behind" if is_late else point.reason,
            is_chattering=point.is_chattering,
            is_overridden=name in overrides,
            differs=name in states and point.state not in (None, states[name]) and not point.is_stale,
            is_unused=name not in states or point.state not in (None, *possible_states(state.model, name)),
        )
    return points
