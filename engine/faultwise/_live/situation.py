"""`LiveSituation`: the live state at one time, as a situation for the analyses."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from faultwise._analyses.longest_delay import longest_delay
from faultwise._errors import InputError, LimitError
from faultwise._live.ages import with_times
from faultwise._live.equipment import CLOSED, IN_SERVICE
from faultwise._live.log import ReportLog
from faultwise._model.formula import tripped
from faultwise._model.grid.equipment import fails_to_trip
from faultwise._model.situation import Situation

_HORIZON_OF_A_REPAIR_QUEUE = 24 * 365  # hours


@dataclass(frozen=True)
class LiveSituation:
    """The live state at one time. `LiveState.at` makes it.

    Attributes:
        time: The time that it is for, in UTC.
        situation: What to give to `advise` and the other analyses. A switch that has tripped is given as closed, with
            the fault or the observation that trips it, so that the rules know why it is open. It has ages and times
            of return only if the plant has delays.
        set_aside: The observations that cannot hold now, and are left out, newest first.
        held: The open switches that no plan may close until an unlocated trip is explained. The situation has them
            as locked, beside those that are.
        returns: When each item that is out is expected back, even if that time has passed.
    """

    time: datetime
    situation: Situation
    set_aside: tuple[str, ...]
    held: tuple[str, ...]
    returns: Mapping[str, datetime]
    _log: ReportLog = field(compare=False, repr=False)

    @property
    def overdue(self) -> tuple[str, ...]:
        """The items that are still out at the time when they were expected back."""
        return tuple(name for name, time in self.returns.items() if time <= self.time)

    @property
    def for_forecast(self) -> Situation:
        """The situation with ages and times of return even if the plant has no delays.

        `forecast` needs them on any plant, since crews go first to what failed first.
        """
        if longest_delay(self._log.equipment.model):
            return self.situation
        timed = with_times(self._log, self.situation, self.time, _HORIZON_OF_A_REPAIR_QUEUE)
        return replace(timed, history={name: ages[:1] for name, ages in timed.history.items() if name in timed.failed})

    @property
    def is_clock_behind(self) -> bool:
        """Whether a report that a delay counts from seems to lie ahead, so that less time may be left than is said."""
        for name in self.situation.history:
            latest = next((report for report in self._log.past(name) if report.state), None)
            if latest and latest.time > self.time:
                return True
        return False


def situation_at(log: ReportLog, time: datetime, check: Callable[[Situation], object]) -> LiveSituation:
    """States as many of the unlocated trips and the observations as can hold together, by `check`.

    Usually that is all of them. If not, they are added one at a time: the trips first, and then the observations,
    newest first, so that of two that contradict each other the newer stands.
    """
    explained = _explained_trips(log)
    horizon_hours = longest_delay(log.equipment.model)

    def stating(trips: Sequence[str], observations: Sequence[str]) -> Situation:
        situation = _situation_with(log, explained, trips, observations)
        return with_times(log, situation, time, horizon_hours) if horizon_hours else situation

    def can_hold(trips: Sequence[str], observations: Sequence[str]) -> bool:
        if _would_trip_a_closed_switch(log, trips):
            return False
        try:
            check(stating(trips, observations))
        except (InputError, LimitError):
            return False
        return True

    all_observations = list(reversed(log.marks("observation")))
    trips, observations = list(log.unlocated), all_observations
    if (trips or observations) and not can_hold(trips, observations):
        trips = as_many_as_can_hold(list(log.unlocated), lambda some_trips: can_hold(some_trips, []))
        observations = as_many_as_can_hold(
            all_observations, lambda some_observations: can_hold(trips, some_observations)
        )
    situation = stating(trips, observations)
    return LiveSituation(
        time,
        situation,
        set_aside=tuple(name for name in all_observations if name not in observations),
        held=tuple(switch for switch in _held_open(log, trips) if switch not in log.locked),
        returns={name: back for name, back in log.returns.items() if name in situation.failed},
        _log=log,
    )


def _would_trip_a_closed_switch(log: ReportLog, unlocated: Sequence[str]) -> bool:
    """Whether, with these switches given as closed, the rules would trip one that really stands closed.

    A fault that is reported in a dead area has blown no fuse. A plan that took that fuse to be open would feed past it.
    """
    if not unlocated:
        return False
    tripping = log.equipment.tripping_in({**log.states, **dict.fromkeys(unlocated, CLOSED)})
    return any(log.states[switch] == CLOSED for switch in tripping)


def as_many_as_can_hold(names: Sequence[str], can_hold: Callable[[list[str]], bool]) -> list[str]:
    """Takes each name in turn that can hold together with those taken before."""
    taken: list[str] = []
    for name in names:
        if can_hold([*taken, name]):
            taken.append(name)
    return taken


def _situation_with(
    log: ReportLog, explained: Sequence[str], unlocated: Sequence[str], observations: Sequence[str]
) -> Situation:
    """The situation, without its times. Both kinds of trip are given as closed switches, for the rules to trip."""
    trips = [*explained, *unlocated]
    # A switch that has tripped did not fail to trip.
    stuck_events = [fails_to_trip(switch) for switch in trips]
    return log.equipment.situation_of({**log.states, **dict.fromkeys(trips, CLOSED)}).adding(
        working=[event for event in stuck_events if log.states.get(event) == IN_SERVICE],
        observed=[*map(tripped, unlocated), *observations],
        locked=[*log.locked, *_held_open(log, unlocated)],
    )


def _explained_trips(log: ReportLog) -> list[str]:
    """The latched switches that a known fault would trip again at once, were they all closed."""
    switches = [switch for switch in log.latched if switch not in log.unlocated]
    while switches:
        tripping = log.equipment.tripping_in({**log.states, **dict.fromkeys(switches, CLOSED)})
        if all(switch in tripping for switch in switches):
            break
        switches = [switch for switch in switches if switch in tripping]
    return switches


def _held_open(log: ReportLog, stated_trips: Sequence[str]) -> list[str]:
    """The open switches that could feed the area of an unlocated trip, where the situation does not protect it.

    A plan keeps out of a stated trip's area, but finds that area from the present positions. Once those have moved,
    or if the trip cannot be stated, it could feed a part that holds the fault.
    """
    held = []
    for switch in log.unlocated:
        around = log.positions_around(switch)
        has_moved = any(log.states[name] != position for name, position in around.items() if name != switch)
        if has_moved or switch not in stated_trips:
            feeding = log.equipment.switches_that_could_feed(log.states, around)
            held += [name for name in feeding if name not in stated_trips]
    return list(dict.fromkeys(held))
