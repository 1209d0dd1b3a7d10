"""What follows by itself as the delays run out, how soon, and which single returns stop it."""

import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from faultwise._advice.rules.facts import Facts, label_of_repair, time_left
from faultwise._explain.why import notable_conclusions
from faultwise._model.advice_rules import AdviceRule, Quantity, TimeLeft
from faultwise._model.chance import INSTANT
from faultwise._model.grid.equipment import is_open
from faultwise._result import Result
from faultwise._risk.plant_state import PlantState
from faultwise._situation.group_times import hours_until_back
from faultwise._situation.timers import Subject, Timers
from faultwise._wording import duration, listing, mid_sentence

if TYPE_CHECKING:
    from faultwise._advice.grid.outlook import GridOutlook

_TICKING = {"hours_left": 1.0, "minutes_left": 60.0}


@dataclass(frozen=True)
class Countdown(Result):
    """`name` is a conclusion that will hold, or `not NAME` for one that will cease. `text` says it all in a sentence.

    The return of any one of `stopped_by` stops this countdown, and the soonest is expected in `return_hours`. Where a
    longer one then takes its place, `postponed_to` has its hours.
    `label` and `unless` are the words before and after the time, for a clock that runs.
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
    def __init__(self, state: PlantState, grid: "GridOutlook | None") -> None:
        self._state, self._conditions, self._plant = state, state.conditions, state.conditions.core.plant
        self._grid = grid
        self._timers = timers = state.timers.left_to_the_rules() if state.timers.left else state.timers
        self._after: dict[frozenset[str], dict[str, float]] = {}
        self.hours = self._following(timers) if timers.left else {}
        self.upcoming = tuple(self._upcoming()) if self.hours else ()

    def after(self, repairs: Iterable[str], goal: str) -> float | None:
        """The hours until the goal holds once these are repaired: 0 if it does at once, and None if never."""
        if not self._plant.delays:
            return None
        if (key := frozenset(repairs)) not in self._after:
            timers = self._timers.with_repaired(key)
            self._after[key] = found = dict[str, float]()
            for then in itertools.chain([timers], timers.expiries()):
                found |= {name: then.hour for name, holds in then.truth.items() if holds and name not in found}
        return self._after[key].get(goal)

    def _following(self, timers: Timers) -> dict[str, float]:
        now, found = self._state.truth, dict[str, float]()
        names = [name for name in self._conditions.core.once(notable_conclusions) if name in now]
        for then in timers.expiries():
            for name in names:
                if then.truth[name] != now[name]:
                    found.setdefault(f"not {name}" if now[name] else name, then.hour)
        return found

    def _spared(self, timers: Timers) -> dict[str, float]:
        """The countdowns that have stopped in this state, each with the hours left, which may be infinity."""
        at_once = {
            name: 0.0 for name in self.hours if timers.truth[(own := self._plant.observation(name))[0]] == own[1]
        }
        after = dict.fromkeys(self.hours, math.inf) | self._following(timers) | at_once
        return {name: after[name] for name, hours in self.hours.items() if after[name] > hours + INSTANT}

    def stopped_by(self, repairs: Iterable[str]) -> Collection[str]:
        """The countdowns that these repairs stop together."""
        return self._spared(self._timers.with_repaired(list(repairs)))

    def _upcoming(self) -> Iterator[Countdown]:
        plant, situation = self._plant, self._conditions.situation
        out = [
            name for name in (*situation.out_of_service(), *situation.members_seen_down) if self._timers.known.get(name)
        ]
        returns = {name: self._expected_return(name) for name in out}
        out.sort(key=lambda name: (plant.events[name].kind != "equipment", returns[name] is None, returns[name]))
        spared = {name: self._spared(self._timers.with_repaired([name])) for name in out}
        steps = self._grid.plan.steps if self._grid else ()
        positions: dict[Subject, bool] = {is_open(step.switch): step.action == "open" for step in steps}
        switched = self._spared(self._timers.with_changes(positions)) if steps else {}
        for name, hours in self.hours.items():
            stoppers = tuple(event for event in out if name in spared[event])
            label = plant.phrase(*plant.observation(name))
            label = f"{name} follows" if label == f"{name} holds" else label
            unless = self._unless(stoppers, by_switching=name in switched)
            text = f"{label} in {time_left(hours)}{unless and ', '}{unless}."
            soonest = min((own for event in stoppers if (own := returns[event]) is not None), default=None)
            later = {event: spared[event][name] for event in stoppers if spared[event][name] < math.inf}
            is_goal = name in plant.goals
            yield Countdown(name, label, hours, is_goal, stoppers, later, soonest, name in switched, unless, text)

    def _unless(self, stoppers: Sequence[str], *, by_switching: bool) -> str:
        plant, ways = self._plant, ["the switching is done"] * by_switching
        for kind, verb in (("equipment", "is back"), ("hazard", "is over"), ("switch", "is turned off")):
            if own := [
                mid_sentence(label_of_repair(self._conditions, name))
                for name in stoppers
                if plant.events[name].kind == kind
            ]:
                ways.append(f"{listing(own, 'or', 3)} {verb}")
        return f"unless {', or '.join(ways)}" if ways else ""

    def _expected_return(self, event: str) -> float | None:
        """As stated, or else a whole mean repair from now. A group is back once enough of its failed parts are."""
        conditions = self._conditions
        if event in conditions.situation.stated.back:
            return conditions.situation.stated.back[event]
        if parts := conditions.situation.failed_parts_of(event):
            return hours_until_back(self._plant, event, {name: self._expected_return(name) for name in parts})
        chance = self._plant.law(event).chance(conditions.table.clock)
        return chance.probability / chance.repairs_per_hour if chance.repairs_per_hour > 0 else None

    def facts(self) -> Iterator[tuple[str, Facts]]:
        plant = self._plant
        for own in self.upcoming:
            best = tuple(name for name in own.stopped_by[:1] if plant.events[name].kind == "equipment")
            yield (
                "countdown",
                {
                    "conclusion": own.label,
                    "goal": (own.name,) * own.is_goal,
                    "hours_left": own.hours,
                    "minutes_left": own.hours * 60,
                    "time_left": time_left(own.hours),
                    "sentence": own.text,
                    "stopped_by": own.stopped_by,
                    "best_restore": best,
                    "repairs": tuple(name for name in best if name in plant.grid_faults),
                    "return_hours": own.return_hours,
                    "return_time": None if own.return_hours is None else duration(own.return_hours),
                    "cause_unknown": self._has_an_unknown_cause(own.name),
                    "steps": self._grid.steps() if self._grid and own.stopped_by_switching else "",
                },
            )

    def _has_an_unknown_cause(self, name: str) -> bool:
        """Whether the countdown rests on something that was observed, and that no known failure explains."""
        explained = self._timers.with_changes(dict.fromkeys(self._timers.observed))
        return explained is not self._timers and name not in self._following(explained)

    def next_change(self, rules: Iterable[AdviceRule]) -> float | None:
        """The hours until more than the times left will be different, if nothing is done."""
        waits = [self._conditions.situation.hours_to_next_change() or 0.0]
        for comparison in (own for rule in rules for own in rule.comparisons.values()) if self.hours else ():
            waits += self._crossings(comparison.left, comparison.right)
            waits += self._crossings(comparison.right, comparison.left)
        return min((wait for wait in waits if wait > INSTANT), default=None)

    def _crossings(self, ticking: Quantity, mark: Quantity) -> list[float]:
        if isinstance(ticking, TimeLeft):
            return [self.hours.get(ticking.name, 0.0) - mark] if isinstance(mark, float) else []
        if not isinstance(ticking, str) or ticking not in _TICKING:
            return []
        if isinstance(mark, float):
            return [hours - mark / _TICKING[ticking] for hours in self.hours.values()]
        return [own.hours - (own.return_hours or 0.0) for own in self.upcoming if mark == "return_hours"]
