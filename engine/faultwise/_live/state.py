"""`LiveState`: a plant as all the reports on it so far have left it."""

import copy
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from types import MappingProxyType

from faultwise._advice.advise import advise
from faultwise._errors import InputError, LimitError
from faultwise._grid.fault_location.locate import Location
from faultwise._live.equipment import IN_SERVICE, equipment_of
from faultwise._live.latching import with_trips
from faultwise._live.log import ReportLog
from faultwise._live.reports import (
    DISMISSED,
    END_OF_MARK,
    EXPECTED,
    KIND_OF_WORD,
    NOT_PASSED,
    OBSERVED,
    PASSED,
    StateReport,
    in_utc,
)
from faultwise._live.situation import LiveSituation, situation_at
from faultwise._loaded_model.model import Model
from faultwise._model.situation import Situation


class LiveState:
    """A plant as all the reports on it so far have left it. It never changes, and may be shared by threads.

    It does what protection does: a fault trips its breaker, which stays open until someone closes it. A trip that no
    known fault explains is unlocated, and no plan feeds its area until a fault that is reported explains it, the trip
    is dismissed, or the switch is closed. It stores nothing and reads no clock.

    Example::

        state = faultwise.LiveState(model)
        state = state.after([faultwise.StateReport("CBM", "tripped", now)])
        log += state.recorded
        advice = faultwise.advise(model, state.at(now).situation)

    Args:
        model: The plant. It may be a later version than the reports were made on: those on names that it no longer
            has count for nothing.
        reports: What was `recorded` earlier, oldest first. With none, everything is in its usual state.
        past: For a log that is too long to load: a function from a name to all the recorded reports on that name,
            newest first. It is read only as far as is needed, and must give none that is later than `reports`.
            These then need to hold only the newest report, and the latest on each of `StateReport.subjects`.

    Raises:
        InputError: The reports are not numbered in rising order, as recorded ones are.
    """

    def __init__(
        self,
        model: Model,
        reports: Iterable[StateReport] = (),
        *,
        past: Callable[[str], Iterable[StateReport]] | None = None,
    ) -> None:
        reports = list(reports)
        _check_recorded(reports)
        empty = ReportLog(equipment_of(model), past or (lambda _name: ()))
        self._log = empty.with_recorded(reports, are_stored=past is not None)
        self._model = model
        self._recorded: tuple[StateReport, ...] = ()

    def after(self, reports: Iterable[StateReport]) -> "LiveState":
        """Takes the reports of one moment, all or none, together with the trips that they cause.

        Args:
            reports: What was said, with at most one state for each thing. A fault and the trip that it caused may come
                in either order. Marks are held against the state before these reports.

        Returns:
            The new state. Its `recorded` has what to add to your log.

        Raises:
            InputError: A report makes no sense, by itself or in this state, such as the unlocking of a switch that
                is not locked. So does one that is older than the latest on the same thing, or was recorded already.
        """
        log = self._log
        reports = [report.checked(self._model) for report in reports]
        _check_order(log, reports)
        for report in reports:
            if refusal := _refusal_of_mark(log, report):
                raise InputError(refusal)
        reports = [_ending_its_return(log, report) for report in reports]
        if reports and log.equipment.switches:
            reports = with_trips(log, reports)
        state = copy.copy(self)
        state._recorded = tuple(log.numbered(reports))
        state._log = log.with_recorded(state._recorded, are_stored=False)
        return state

    def at(self, time: datetime, *, check: Callable[[Situation], object] | None = None) -> LiveSituation:
        """Gives this state as a situation for the analyses.

        Args:
            time: The present, with a time zone. Ages and times of return count from it.
            check: Finds out whether the unlocated trips and the observations can hold together: it is called with a
                situation, and raises `InputError` or `LimitError` if they cannot. The default is `advise`. If you
                keep the answers of `advise`, give your own function, so that the work is not done twice.

        Returns:
            The situation, with what was left out of it and what was added.

        Raises:
            InputError: The time has no zone.
        """
        check = check or partial(advise, self._model, details=False)
        return situation_at(self._log, in_utc(time, "the time of a live situation"), check)

    def locate(self) -> Location | None:
        """Says where the faults behind the unlocated trips may lie, by the indicators that were read since.

        The switches count as they stood at the trips.

        Returns:
            The answer of `locate`, or None if there is no unlocated trip. If the trips cannot be located together,
            it is for the oldest alone.

        Raises:
            InputError: No place fits the readings.
            LimitError: The search does not fit the budget.
        """
        trips = self.unlocated_trips
        if not trips:
            return None
        if len(trips) > 1:
            with suppress(InputError, LimitError):
                return self._locate(trips)
        return self._locate(trips[:1])

    def _locate(self, trips: tuple[str, ...]) -> Location:
        equipment, readings = self._log.equipment, self.indicators.items()
        return equipment.locate(
            equipment.situation_of(self._log.states_at_trips(trips)),
            tripped=trips,
            passed=tuple(switch for switch, reading in readings if reading == PASSED),
            not_passed=tuple(switch for switch, reading in readings if reading == NOT_PASSED),
        )

    @property
    def recorded(self) -> tuple[StateReport, ...]:
        """What the call of `after` that gave this state has recorded: its reports, and the trips that they caused."""
        return self._recorded

    @property
    def states(self) -> Mapping[str, str]:
        """The state of every event and every part of a group, and the position of every switch."""
        return MappingProxyType(self._log.states)

    @property
    def tripped(self) -> tuple[str, ...]:
        """The switches that have tripped and have not been closed or dismissed since, even if the fault is gone."""
        return tuple(self._log.latched)

    @property
    def unlocated_trips(self) -> tuple[str, ...]:
        """The tripped switches whose fault is still sought, oldest first."""
        return tuple(self._log.unlocated)

    @property
    def indicators(self) -> Mapping[str, str]:
        """By switch, `passed` or `not_passed`: the fault indicators that were read since the oldest unlocated trip."""
        return {switch: str(reading.state) for switch, reading in self._log.indicators.items()}

    def marks(self, kind: str) -> Mapping[str, StateReport]:
        """Lists the marks of one kind that are in force.

        Args:
            kind: `lock`, `tag`, `indicator` or `observation`.

        Returns:
            By name, the report that set each, oldest first. Names that the model no longer has are among them, so
            that their marks can still be ended.

        Raises:
            InputError: There is no such kind.
        """
        if kind not in END_OF_MARK:
            raise InputError(f"unknown kind of mark {kind}; use {', '.join(END_OF_MARK)}")
        return self._log.marks(kind)


def _check_recorded(reports: Iterable[StateReport]) -> None:
    previous = 0
    for report in reports:
        if report.number <= previous:
            raise InputError("a live state starts from recorded reports, oldest first; give new ones to `after`")
        in_utc(report.time, f"the time of the report on {report.name}")
        previous = report.number


def _check_order(log: ReportLog, reports: Iterable[StateReport]) -> None:
    """The last report on a subject is the one that counts, so none may come after a newer one, or beside another."""
    seen = set()
    for report in reports:
        if report.state is None:
            continue
        subject = report.subjects[0]
        if subject in seen:
            raise InputError(f"{report.name} is reported twice for one moment; give the later report by itself")
        seen.add(subject)
        latest = log.latest.get(subject)
        if latest and report.time < latest.time:
            raise InputError(f"the report on {report.name} is older than the latest, which is of {latest.time}")


def _refusal_of_mark(log: ReportLog, report: StateReport) -> str | None:
    """Why this mark cannot be set or ended in the present state. None if it can, or if the report is no mark."""
    name, word = report.name, report.state
    kind = KIND_OF_WORD.get(word)
    if kind is None or word == OBSERVED:
        return None
    if word == END_OF_MARK.get(kind):
        return None if name in log.marks(kind) else f"{name} has no {kind} to end"
    if word == EXPECTED:
        is_out = log.equipment.can_return(name) and log.states[name] != IN_SERVICE
        return None if is_out else f"{name} is not out of service, so it has no time of return"
    if name not in log.equipment.switches:
        return f"{name} is not a switch of a grid"
    if word == DISMISSED and name not in log.unlocated:
        return f"{name} has no trip of unknown cause"
    if kind == "indicator" and not log.unlocated:
        return "report the trip first"
    return None


def _ending_its_return(log: ReportLog, report: StateReport) -> StateReport:
    """An item that is back in service is no longer expected, should it fail again."""
    is_back = report.state == IN_SERVICE and report.name in log.returns
    return replace(report, clears_back=True) if is_back else report
