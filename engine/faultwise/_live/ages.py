"""Turns the times of the reports into the ages that delays count from: a situation's `history`."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from faultwise._live.equipment import CLOSED, IN_SERVICE, OPEN
from faultwise._live.log import ReportLog
from faultwise._live.reports import OBSERVED, WITHDRAWN, StateReport
from faultwise._model.formula import tripped
from faultwise._model.situation import Situation

_HOUR = timedelta(hours=1)
_MOST_CHANGES = 100  # of one item


def with_times(log: ReportLog, situation: Situation, now: datetime, horizon_hours: float) -> Situation:
    """The situation with its `history`, and with the hours until each item that is out is `back`.

    An item that is overdue is not back, and has no time of return any more.
    """
    back = {name: (time - now) / _HOUR for name, time in log.returns.items() if name in situation.failed and time > now}
    return replace(situation, back=back, history=_Ages(log, now, horizon_hours).history_for(situation))


class _Ages:
    """Reads from a log how many hours ago each thing changed, latest change first.

    The log is read back only to the horizon. All that is older gets one and the same age, so that the situation stops
    changing with the time, and an answer for it can be kept.
    """

    def __init__(self, log: ReportLog, now: datetime, horizon_hours: float) -> None:
        self._log, self._now, self._horizon = log, now, horizon_hours
        self._long_ago = math.ceil(horizon_hours) + 1.0

    def history_for(self, situation: Situation) -> dict[str, tuple[float, ...]]:
        history = self._of_items_and_switches(situation)
        history |= self._of_observations(situation.observed)
        # A symptom that is over still dates the failure that was found while it stood.
        for name, latest in self._log.latest_of("observation").items():
            is_over = latest.state == WITHDRAWN and name not in history and f"not {name}" not in history
            if is_over and (ages := self._of_ended_symptom(name)):
                history[name] = ages
        return {name: tuple(ages) for name, ages in history.items()}

    def _of_items_and_switches(self, situation: Situation) -> dict[str, list[float]]:
        stated = {*situation.failed, *situation.working, *situation.open, *situation.closed}
        history = {}
        for name, latest in self._log.latest_of("state").items():
            if name in self._log.states and (name in stated or self._age(latest) < self._horizon):
                history[name] = self._of_item_or_switch(latest, is_stated=name in stated)
        return {name: ages for name, ages in history.items() if ages}

    def _of_item_or_switch(self, latest: StateReport, *, is_stated: bool) -> list[float]:
        """`is_stated` says that the situation has it in another state than its usual one."""
        name, equipment = latest.name, self._log.equipment
        usual, possible = equipment.usual_states[name], equipment.possible_states(name)
        reports = (self._dated_by_its_trip(report) for report in self._log.past(name) if report.state in possible)
        ages = list(self._changes(reports, usually_on=_is_on(usual)))
        is_given_as_closed = is_stated if usual == OPEN else not is_stated
        if latest.state == OPEN and is_given_as_closed:
            ages = ages[1:]  # It has tripped, and the rules work that change out by themselves.
        if len(ages) > _MOST_CHANGES:
            # An odd number of changes leads away from the usual state, and an even number back to it.
            ages = ages[: _MOST_CHANGES - 1 if is_stated else _MOST_CHANGES]
        if name in equipment.items and equipment.items[name].on_demand:
            # A start fails when it is demanded, not when that is reported, so the rules date it.
            return [] if is_stated else ages[:1]
        if not ages and is_stated and latest.state != usual:
            return [self._long_ago]
        return ages

    def _of_observations(self, observed: Iterable[str]) -> dict[str, list[float]]:
        trips = {tripped(switch): trip for switch, trip in self._log.unlocated.items()}
        history = {}
        for name in observed:
            age = self._age(trips[name]) if name in trips else next(self._changes_of_observation(name), math.inf)
            history[name] = [min(age, self._long_ago)]
        return history

    def _of_ended_symptom(self, name: str) -> list[float]:
        """When it ended and when it began, or nothing if it ended beyond the horizon."""
        if name not in self._log.equipment.model.conclusions:
            return []
        ages = list(self._changes_of_observation(name))
        return [*ages, self._long_ago][:2] if ages else []

    def _changes_of_observation(self, name: str) -> Iterator[float]:
        reports = (report for report in self._log.past(name) if report.state in (OBSERVED, WITHDRAWN))
        return self._changes(reports, usually_on=False)

    def _changes(self, newest_first: Iterable[StateReport], *, usually_on: bool) -> Iterator[float]:
        """The age of each change between on and off, as far back as the horizon.

        No report counts as younger than one that followed it, whatever the clock said.
        """
        was_on, age = None, 0.0
        for report in newest_first:
            if was_on is not None and was_on != _is_on(report.state):
                yield age
            was_on = _is_on(report.state)
            age = max(age, self._age(report))
            if age >= self._horizon:
                return
        if was_on is not None and was_on != usually_on:
            yield age

    def _dated_by_its_trip(self, report: StateReport) -> StateReport:
        """A fault that was found behind a trip has been there since the trip."""
        trip_times = []
        for switch in report.locates:
            for earlier in self._log.past(switch):
                if earlier.trip == "unlocated" and earlier.number < report.number:
                    trip_times.append(earlier.time)
                    break
        return replace(report, time=min(trip_times)) if trip_times else report

    def _age(self, report: StateReport) -> float:
        return max(0.0, (self._now - report.time) / _HOUR)


def _is_on(state: str | None) -> bool:
    """Whether the event, the opening or the observation holds. A failure and the maintenance after it are one spell."""
    return state not in (IN_SERVICE, CLOSED, WITHDRAWN)
