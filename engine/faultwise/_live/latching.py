"""What protection adds to the reports. A trip latches: the switch stays open until someone closes it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from faultwise._grid.trips import trips
from faultwise._live.equipment import CLOSED, OPEN, OUT_OF_SERVICE, Equipment, States
from faultwise._live.log import ReportLog
from faultwise._live.reports import TRIPPED, StateReport
from faultwise._model.formula import tripped


def with_trips(log: ReportLog, reports: Sequence[StateReport]) -> list[StateReport]:
    """All that must be recorded for these reports of one moment, in this order.

    1. The trips that the log lacks. An edit of the rule base can leave a known fault behind a closed breaker.
    2. The reports other than trips. A fault names the unlocated trips that it explains.
    3. The reported trips, as openings that are located or not.
    4. The trips that follow from all that.
    """
    reported_names = {report.name for report in reports}
    recorded = [trip for trip in _trips_due(log, reports[0].time) if trip.name not in reported_names]
    for report in reports:
        if report.state in OUT_OF_SERVICE and log.unlocated:
            recorded.append(replace(report, locates=_trips_explained(log.followed_by([*recorded, report]), report)))
        elif report.state != TRIPPED:
            recorded.append(report)
    recorded += _as_openings(log.followed_by(recorded), [report for report in reports if report.state == TRIPPED])
    return recorded + _trips_due(log.followed_by(recorded), reports[-1].time)


def _trips_due(log: ReportLog, time: datetime) -> list[StateReport]:
    """A trip for each breaker or fuse that stands closed on to a known fault."""
    return [StateReport(switch, OPEN, time, trip="located") for switch in log.equipment.tripping_in(log.states)]


def _trips_explained(log: ReportLog, fault: StateReport) -> tuple[str, ...]:
    """The unlocated trips that this fault would have caused then, whatever has been switched since.

    It may have done so together with the other failures that have been reported since, or those may have come later.
    """
    equipment = log.equipment
    items_now = {name: log.states[name] for name in equipment.items}
    explained = []
    for switch in log.unlocated:
        then = log.states_when_it_tripped(switch)
        with_the_others = {**then, **items_now}
        by_itself = {**then, fault.name: items_now[fault.name]}
        if switch in equipment.tripping_in(with_the_others) or switch in equipment.tripping_in(by_itself):
            explained.append(switch)
    return tuple(explained)


def _as_openings(log: ReportLog, reported_trips: Sequence[StateReport]) -> list[StateReport]:
    """Turns reported trips into openings, each located if a known fault explains it."""
    states_before = {**log.states, **{trip.name: CLOSED for trip in reported_trips}}
    openings = []
    for trip in reported_trips:
        switch, opening = trip.name, replace(trip, state=OPEN)
        if switch in log.unlocated:  # It is the same trip again, and the search goes on from where it is.
            openings.append(opening)
        elif switch in log.equipment.tripping_in(states_before):
            openings.append(replace(opening, trip="located"))
        else:
            around = _around_its_last_trip(log, switch) or _around(log.equipment, states_before, switch)
            openings.append(replace(opening, trip="unlocated", around=around))
    return openings


def _around(equipment: Equipment, states: States, switch: str) -> dict[str, str]:
    """The positions of a switch, and of those in and around the area where a fault would trip it."""
    situation = equipment.situation_of(states).adding(observed=[tripped(switch)])
    return {name: states[name] for name in (switch, *trips(equipment.model, situation).around)}


def _around_its_last_trip(log: ReportLog, switch: str) -> Mapping[str, str]:
    """The positions at the switch's last trip, unless it has been closed since.

    So a trip that was dismissed or located by mistake, and is reported again, is sought where it happened.
    """
    for report in log.past(switch):
        if report.trip or report.state == CLOSED:
            return report.around
    return {}
