"""What follows by itself as the delays run out, how soon, and which single returns stop it.

All of it comes from firing the rules on truth values at each hour at which a delay runs out. No diagram is needed.
"""

import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from faultwise._advice.phrases import label_of_repair, time_left
from faultwise._explain.why import notable_conclusions
from faultwise._grid.switching.results import SwitchingStep
from faultwise._model.chance import INSTANT
from faultwise._model.grid.equipment import is_open
from faultwise._result import Result
from faultwise._risk.plant_state import PlantState
from faultwise._situation.group_times import hours_until_back
from faultwise._situation.timers import Timers
from faultwise._wording import listing, mid_sentence

_RETURN_IN_WORDS = {"equipment": "is back", "hazard": "is over", "switch": "is turned off"}  # by the kind of event
_MOST_RETURNS_NAMED = 3


@dataclass(frozen=True)
class Countdown(Result):
    """A conclusion that will follow, or cease, when a running delay runs out.

    Attributes:
        name: The conclusion that will hold, or `not NAME` for one that will cease.
        label: What will happen, in words. They go before the time, for a clock that runs.
        hours: The hours left, if nothing changes.
        is_goal: Whether the conclusion is a goal.
        stopped_by: The events whose return would each stop it. Equipment is first, and then what is expected soonest.
        postponed_to: For those of them after whose return a longer countdown takes its place: the hours of that one.
        return_hours: The hours until the first of those returns is expected. None if none has a known time.
        stopped_by_switching: Whether the grid's switching plan stops it.
        unless: What stops it, in words that go after the time, such as "unless Feed A is back". It may be empty.
        text: All of that in one sentence.
    """

    name: str
    label: str
    hours: float
    is_goal: bool
    stopped_by: tuple[str, ...]
    postponed_to: Mapping[str, float]
    return_hours: float | None
    stopped_by_switching: bool
    unless: str
    text: str


class Countdowns:
    """The countdowns of one situation, and what repairs would do to them.

    Attributes:
        hours: By the `name` of each countdown, the hours left. The soonest is first.
        upcoming: The same countdowns in full.
    """

    def __init__(self, state: PlantState, switching: Sequence[SwitchingStep] = ()) -> None:
        """`switching` are the steps that are planned on the grid."""
        self._state = state
        self._conditions = state.conditions
        self._plant = state.conditions.core.plant
        self._timers = state.timers.left_to_the_rules() if state.timers.left else state.timers
        self._first_hours_after: dict[frozenset[str], dict[str, float]] = {}
        self.hours = self._coming_changes(self._timers) if self._timers.left else {}
        self.upcoming = tuple(self._in_full(switching)) if self.hours else ()

    def hours_until(self, goal: str, repairs: Iterable[str]) -> float | None:
        """The hours until a goal holds once these are repaired: 0 if it does at once, and None if never."""
        if not self._plant.delays:
            return None
        repaired = frozenset(repairs)
        if repaired not in self._first_hours_after:
            self._first_hours_after[repaired] = _first_hours(self._timers.with_repaired(repaired))
        return self._first_hours_after[repaired].get(goal)

    def stopped_by(self, repairs: Iterable[str]) -> Collection[str]:
        """The names of the countdowns that these repairs stop together."""
        return self._stopped_in(self._timers.with_repaired(list(repairs)))

    def has_unknown_cause(self, name: str) -> bool:
        """Whether a countdown rests on something that was observed, and that no known failure explains."""
        if not self._timers.observed:
            return False
        without_observations = self._timers.with_changes(dict.fromkeys(self._timers.observed, None))
        return name not in self._coming_changes(without_observations)

    def _coming_changes(self, timers: Timers) -> dict[str, float]:
        """As these timers run out: the first hour at which each conclusion differs from what it is now."""
        now = self._state.truth
        names = [name for name in self._conditions.core.once(notable_conclusions) if name in now]
        changes: dict[str, float] = {}
        for then in timers.expiries():
            for name in names:
                if then.truth[name] != now[name]:
                    changes.setdefault(f"not {name}" if now[name] else name, then.hour)
        return changes

    def _stopped_in(self, timers: Timers) -> dict[str, float]:
        """The countdowns that an action has stopped, given the timers after it. Each has its new hours, or infinity."""
        changes = self._coming_changes(timers)
        stopped = {}
        for name, hours in self.hours.items():
            conclusion, will_hold = self._plant.observation(name)
            is_so_at_once = timers.truth[conclusion] == will_hold
            new_hours = 0.0 if is_so_at_once else changes.get(name, math.inf)
            if new_hours > hours + INSTANT:
                stopped[name] = new_hours
        return stopped

    def _in_full(self, switching: Sequence[SwitchingStep]) -> Iterator[Countdown]:
        returns = self._expected_returns()
        stopped_by_return = {event: self._stopped_in(self._timers.with_repaired([event])) for event in returns}
        stopped_by_switching = self._stopped_by_switching(switching)
        for name, hours in self.hours.items():
            new_hours = {event: stopped[name] for event, stopped in stopped_by_return.items() if name in stopped}
            return_times = [time for event, time in returns.items() if event in new_hours and time is not None]
            label = self._plant.phrase(*self._plant.observation(name), verb="follows")
            unless = self._unless(new_hours, by_switching=name in stopped_by_switching)
            sentence = f"{label} in {time_left(hours)}"
            yield Countdown(
                name=name,
                label=label,
                hours=hours,
                is_goal=name in self._plant.goals,
                stopped_by=tuple(new_hours),
                postponed_to={event: later for event, later in new_hours.items() if later < math.inf},
                return_hours=min(return_times, default=None),
                stopped_by_switching=name in stopped_by_switching,
                unless=unless,
                text=f"{sentence}, {unless}." if unless else f"{sentence}.",
            )

    def _stopped_by_switching(self, steps: Sequence[SwitchingStep]) -> Collection[str]:
        if not steps:
            return ()
        switched = self._timers.with_changes({is_open(step.switch): step.action == "open" for step in steps})
        return self._stopped_in(switched)

    def _expected_returns(self) -> dict[str, float | None]:
        """By event that is out: the hours until it is back, if known. Equipment is first, and then the soonest."""
        situation = self._conditions.situation
        out = [
            name for name in (*situation.out_of_service(), *situation.members_seen_down) if self._timers.known.get(name)
        ]
        returns = {name: self._hours_until_return(name) for name in out}

        def order(event: str) -> tuple[bool, bool, float]:
            return self._plant.events[event].kind != "equipment", returns[event] is None, returns[event] or 0.0

        return {event: returns[event] for event in sorted(returns, key=order)}

    def _hours_until_return(self, event: str) -> float | None:
        """As stated, or else a whole mean repair from now. A group is back once enough of its failed parts are."""
        situation = self._conditions.situation
        if event in situation.stated.back:
            return situation.stated.back[event]
        if parts := situation.failed_parts_of(event):
            return hours_until_back(self._plant, event, {part: self._hours_until_return(part) for part in parts})
        chance = self._plant.law(event).chance(self._conditions.table.clock)
        return chance.probability / chance.repairs_per_hour if chance.repairs_per_hour > 0 else None

    def _unless(self, returns: Collection[str], *, by_switching: bool) -> str:
        """What stops a countdown, such as "unless Feed A or Generator 1 is back"."""
        ways = ["the switching is done"] if by_switching else []
        for kind, verb in _RETURN_IN_WORDS.items():
            events = [event for event in returns if self._plant.events[event].kind == kind]
            if events:
                labels = [mid_sentence(label_of_repair(self._conditions, event)) for event in events]
                ways.append(f"{listing(labels, 'or', _MOST_RETURNS_NAMED)} {verb}")
        return f"unless {', or '.join(ways)}" if ways else ""


def _first_hours(timers: Timers) -> dict[str, float]:
    """By name that holds now, or will as the delays run out: the first hour at which it does."""
    hours: dict[str, float] = {}
    for then in itertools.chain([timers], timers.expiries()):
        hours |= {name: then.hour for name, holds in then.truth.items() if holds and name not in hours}
    return hours
