"""The live state as a situation for the engine."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import islice
from typing import Any

import faultwise
from faultwise_web import _clock
from faultwise_web._answers import advise, kept
from faultwise_web._entries import CLOSED, IN_SERVICE, OPEN, Live
from faultwise_web._items import items_of
from faultwise_web._past import history_of
from faultwise_web._times import HOUR

_HOURS_OF_A_QUEUE = 24 * 365  # Crews go first to what failed first.


def situation_of(model: faultwise.Model, states: Mapping[str, str]) -> faultwise.Situation:
    """Only what is not as usual is stated. Equipment in service has its usual probability."""
    events, switches = items_of(model).items(), model.switches.items()
    return faultwise.Situation(
        failed=(name for name, event in events if states[name] != IN_SERVICE and not event.is_on),
        working=(name for name, event in events if states[name] == IN_SERVICE and event.is_on),
        open=(name for name, switch in switches if states[name] == OPEN and not switch.is_open),
        closed=(name for name, switch in switches if states[name] == CLOSED and switch.is_open),
    )


def adding(situation: faultwise.Situation, **more: Iterable[str]) -> faultwise.Situation:
    longer: dict[str, Any] = {key: (*getattr(situation, key), *names) for key, names in more.items()}
    # What has just come back, and is now supposed to fail again, has one more change.
    if again := {*longer.get("failed", ())} & situation.history.keys() - {*situation.failed}:
        longer["history"] = {name: (0.0,) * (name in again) + ages for name, ages in situation.history.items()}
    return replace(situation, **longer)


def trips_among(observations: Iterable[str]) -> dict[str, str]:
    """By switch, those that say that it has tripped."""
    return {found[1]: own for own in observations if (found := re.fullmatch(r"tripped\((.+)\)", own))}


def tripped_in(model: faultwise.Model, states: Mapping[str, str]) -> tuple[str, ...]:
    situation = situation_of(model, states)
    return kept(model, ("trips", situation), lambda: faultwise.trips(model, situation).tripped)


def at_the_trip(model: faultwise.Model, live: Live, switches: Iterable[str]) -> dict[str, str]:
    """The states, with the switches around these unlocated trips as they stood just before."""
    states, trips = live.states(model), live.unlocated(model)
    for name in sorted(switches, key=lambda own: -trips[own].id):
        states |= {own: position for own, position in trips[name].detail["around"].items() if own in model.switches}
    return states


@dataclass(frozen=True)
class Standing:
    """`set_aside` are the shared observations that cannot hold now. `held` are switches that no plan may close.

    The situation is as it is `at` one time. It has ages only if the plant has delays.
    """

    model: faultwise.Model
    live: Live
    states: Mapping[str, str]
    situation: faultwise.Situation
    set_aside: tuple[str, ...]
    held: tuple[str, ...]
    at: datetime

    @cached_property
    def returns(self) -> dict[str, datetime]:
        return {name: time for name, time in self.live.returns().items() if name in self.situation.failed}

    @property
    def overdue(self) -> list[str]:
        return [name for name, time in self.returns.items() if time <= self.at]

    @property
    def dated(self) -> faultwise.Situation:
        """With ages and times of return, which a forecast uses on any plant."""
        if faultwise.longest_delay(self.model):
            return self.situation
        whole = _timed(self.model, self.live, self.situation, self.at, _HOURS_OF_A_QUEUE)
        return replace(whole, history={name: ages[:1] for name, ages in whole.history.items() if name in whole.failed})

    @property
    def is_clock_behind(self) -> bool:
        """Whether a report seems to lie ahead, so that its delays stand still."""
        latest = (entry for name in self.situation.history for entry in islice(self.live.past(name), 1))
        return any(datetime.fromisoformat(entry.time) > self.at for entry in latest if entry.time)

    @property
    def advice(self) -> faultwise.Advice:
        return advise(self.model, self.situation, self.live.order(self.model))

    @property
    def locks(self) -> list[str]:
        return [name for name in self.live.marks("lock") if name in self.model.switches]

    def location(self) -> faultwise.Location | None:
        """Where the faults behind the unlocated trips may lie. An `InputError` says that none fits the readings."""
        if not (trips := tuple(self.live.unlocated(self.model))):
            return None
        if trips[1:]:
            with suppress(faultwise.InputError, faultwise.LimitError):  # They are then taken one at a time.
                return self._location_of(trips)
        return self._location_of(trips[:1])

    def _location_of(self, trips: tuple[str, ...]) -> faultwise.Location:
        before = situation_of(self.model, at_the_trip(self.model, self.live, trips))
        readings = self.live.readings(self.model).items()
        read: dict[str, Any] = {
            word: tuple(name for name, entry in readings if entry.state == word) for word in ("passed", "not_passed")
        }
        question = ("locate", before, trips, *read.values())
        return kept(self.model, question, lambda: faultwise.locate(self.model, before, tripped=trips, **read))


def _timed(
    model: faultwise.Model, live: Live, situation: faultwise.Situation, at: datetime, horizon: float
) -> faultwise.Situation:
    """An item that is overdue is not back, and has no time of return any more."""
    ahead = {name: time for name, time in live.returns().items() if name in situation.failed and time > at}
    back = {name: (time - at) / HOUR for name, time in ahead.items()}
    times: dict[str, Any] = {"back": back, "history": history_of(model, live, situation, at, horizon)}
    return replace(situation, **times)


def _this_second() -> datetime:
    """Desks that ask within a second share an answer. Rounding up never gives more time than there is."""
    now = _clock.now()
    return now + timedelta(microseconds=-now.microsecond % 1_000_000)


def standing_of(model: faultwise.Model, live: Live) -> Standing:
    at, horizon = _this_second(), faultwise.longest_delay(model)
    states, unlocated = live.states(model), live.unlocated(model)
    explained = _explained(model, states, [name for name in live.latched(model) if name not in unlocated])
    locks = [name for name in live.marks("lock") if name in model.switches]

    def stated(trips: list[str], observations: list[str]) -> tuple[faultwise.Situation, list[str]]:
        """A tripped switch is given as closed, for the engine to trip it and so to know why it is open."""
        closed, held = [*explained, *trips], _held(model, live, states, trips)
        sticking = (f"{name}.fails_to_trip" for name in closed)
        situation = adding(
            situation_of(model, {**states, **dict.fromkeys(closed, CLOSED)}),
            working=[event for event in sticking if states.get(event) == IN_SERVICE],
            observed=[*(f"tripped({name})" for name in trips), *observations],
            locked=[*locks, *held],
        )
        return _timed(model, live, situation, at, horizon) if horizon else situation, held

    def is_possible(trips: list[str], observations: list[str]) -> bool:
        with suppress(faultwise.InputError, faultwise.LimitError):
            advise(model, stated(trips, observations)[0], live.order(model))
            return True
        return False

    shared = list(live.marks("observation"))[::-1]
    trips, observations = list(unlocated), shared
    if (trips or shared) and not is_possible(trips, shared):
        # Of two observations that contradict each other, the newer stands.
        trips, observations = [], []
        for name in unlocated:
            trips += [name] * is_possible([*trips, name], [])
        for name in shared:
            observations += [name] * is_possible(trips, [*observations, name])
    situation, held = stated(trips, observations)
    set_aside = tuple(name for name in shared if name not in observations)
    return Standing(model, live, states, situation, set_aside, tuple(name for name in held if name not in locks), at)


def _explained(model: faultwise.Model, states: Mapping[str, str], latched: list[str]) -> list[str]:
    """Those that a known fault would trip again at once."""
    while latched:
        tripped = tripped_in(model, {**states, **dict.fromkeys(latched, CLOSED)})
        if (still := [name for name in latched if name in tripped]) == latched:
            break
        latched = still
    return latched


def _held(model: faultwise.Model, live: Live, states: Mapping[str, str], observed: list[str]) -> list[str]:
    """The engine finds a trip's area from today's positions. Once those have moved, it would feed a part of it."""
    held: list[str] = []
    for name, trip in live.unlocated(model).items():
        around = {own: position for own, position in trip.detail["around"].items() if own in model.switches}
        if name not in observed or any(states[own] != was for own, was in around.items() if own != name):
            held += [own for own in around if states[own] == OPEN and own not in observed]
    return held
