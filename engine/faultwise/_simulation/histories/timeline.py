"""The variables behind some goals, and what the situation says of their past and their future.

A history begins before hour 0, and known events occur as many hours ago as the resolved situation says. So delays, and
chains of them, have run exactly as far at hour 0 as they would have. Only hidden failures come by chance before then.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats
from faultwise._model.formula import any_of
from faultwise._model.laws.group import COMMON_CAUSE
from faultwise._model.plant import device_event
from faultwise._simulation.histories.processes import AT_TEST, NEVER, Process, process_of
from faultwise._simulation.histories.timed_logic import TimedLogic
from faultwise._simulation.histories.units import part_event
from faultwise._situation.conditions import Conditions

# The values of a variable. It is true if it is DOWN, HELD or WAITING.
UP = 0  # It works, or its delay has not run out.
DOWN = 1  # It has failed, and any repair is under way; or its delay has run out.
UNDRAWN = 2  # It has only a probability, and is yet to be drawn.
PENDING = 3  # It will occur `since` hours before hour 0.
HELD = 4  # It is down as stated, until it is `back` or its repair begins.
WAITING = 5  # It waits for a crew. In a forecast, the values above are the later places in the queue.

# What is back at the very moment when a delay ends is in time, whatever the rounding.
JUST_IN_TIME = 1e-9

_Fact = TypeVar("_Fact")


class Script(NamedTuple):
    """The hours at which the situation says something of some variables, in order.

    `stated_values` is by moment and variable: the value that the variable's stated history gives it then, or -1.
    """

    moments: Floats
    stated_values: NDArray[np.int16]


class _PastChange(NamedTuple):
    """A variable took this value at this hour, which is 0 or earlier."""

    hour: float
    variable: int
    value: int


class Timeline:
    """All that a history needs to know of the plant and the situation. Arrays are by variable.

    Attributes:
        goals: The formula of each goal, over the variables.
        diagram: Its roots are the goals, then the conditions of the delays and demands under them.
        names: The name of each variable. Those that the diagram tests come first.
        index: The number of each variable, by name.
        processes: How each variable fails and is repaired.
        crews: The number of crews, or 0 if no repair behind the goals ever waits for one.
        cold_spares: By spare, the units that go before it, and how many of them must work for it to wait.
        other_causes: By share of a common cause, the variable for the rest of the whole event's failures.
        watched_root: The root that has the variable's condition, or -1 if it is neither a timer nor on demand.
        after_hours: The length of a timer's delay, and 0 for all else.
        is_drawn: Whether it has neither a rate nor a repair.
        initial: The chance that it is down from the start.
        pinned: The names whose states are known, with whether they are down.
        evidence: What else was observed, over the variables.
        first_values: Its value when a history begins.
        since: How many hours before hour 0 it occurs, if it is PENDING.
        back: The hour of its stated return, or infinity.
        queue_order: The variables by how long they have been down, the longest first.
        hidden_hours: For how long before hour 0 it may have failed unnoticed.
        start_hour: When a history begins, which is early enough for every delay to run out by hour 0.
    """

    def __init__(
        self,
        conditions: Conditions,
        goals: Sequence[str],
        back: Mapping[str, float] | None = None,
        *,
        with_other_causes: bool = False,
    ) -> None:
        """`back` has times of return to try in place of the stated ones.

        With `with_other_causes`, each share of a repaired event's failures gets a second variable for the rest of them.
        """
        core, plant = conditions.core, conditions.core.plant
        conditions.require_figures(map(plant.goal_formula, goals))
        self.situation = conditions.situation
        self.logic = core.once(TimedLogic)
        # Under delays it matters when a grid's switches came to stand as they do, so those that moved are variables.
        moved = [name for name in self.situation.history if name in plant.settings and plant.delays]
        self.solver = self.logic.solver(self.situation.changed, frozenset(moved))
        devices = [device_event(name) for name in plant.programme if plant.measures[name].device]
        self.goals = [any_of([self.logic.over_variables(goal), *devices]) for goal in goals]

        watches = self.logic.watches
        watched = [watches[name].condition for name in self.logic.names_under(self.goals) if name in watches]
        root_of = {condition: root for root, condition in enumerate(dict.fromkeys(watched), len(goals))}
        self.diagram = self.solver.diagram([*self.goals, *root_of])
        self._choose_variables(with_other_causes=with_other_causes)
        self.watched_root = np.full(len(self.names), -1, np.int64)
        self.after_hours = np.zeros(len(self.names))
        for variable, name in enumerate(self.names):
            if name in watches:
                self.watched_root[variable] = root_of[watches[name].condition]
                self.after_hours[variable] = watches[name].after_hours

        self._read_states(moved)
        self._read_ages()
        self._read_returns({**self.situation.stated.back, **(back or {})})
        self._read_past()

    def script(self, variables: Sequence[int]) -> Script:
        """The script of these variables. Hour 0 is always one of its moments."""
        changes = [change for change in self._past_changes if change.variable in variables]
        chosen = list(variables)
        since, back, hidden = self.since[chosen], self.back[chosen], self.hidden_hours[chosen]
        # `0.0 - x` is never -0.0, as `-x` can be.
        hours = [0.0, *(0.0 - since), *(0.0 - hidden), *back[back < math.inf], *(change.hour for change in changes)]
        moments = np.unique(hours)
        values = np.full((len(moments), len(variables)), -1, np.int16)
        for hour, variable, value in changes:
            values[np.searchsorted(moments, hour), variables.index(variable)] = value
        return Script(moments, values)

    def _choose_variables(self, *, with_other_causes: bool) -> None:
        """Takes the diagram's variables, and the others that matter since they take a crew or start a cold spare."""
        plant, cold_spares = self.logic.plant, self.logic.units.cold_spares
        processes = {name: process_of(event.law, plant.clock()) for name, event in plant.events.items()}
        competing = self._competing_for_crews(processes)
        self.crews = (plant.crews or 0) if competing else 0
        names = dict.fromkeys([*self.diagram.events, *competing])
        for spare in [name for name in names if name in cold_spares]:
            names |= dict.fromkeys(cold_spares[spare].earlier_units)
        other_causes = _add_other_causes(list(names), processes) if with_other_causes else {}
        self.names = [*names, *other_causes.values()]
        self.index = {name: variable for variable, name in enumerate(self.names)}
        self.other_causes = {self.index[share]: self.index[rest] for share, rest in other_causes.items()}
        self.cold_spares = {
            self.index[name]: ([self.index[unit] for unit in spare.earlier_units], spare.need)
            for name, spare in cold_spares.items()
            if name in self.index
        }
        self.needs_crew = np.zeros(len(self.names), np.bool_)
        self.needs_crew[[self.index[name] for name in competing]] = True
        self._read_processes([processes.get(name, Process()) for name in self.names])

    def _read_processes(self, processes: list[Process]) -> None:
        self.processes = processes
        self.is_repaired = np.array([process.repair_law != NEVER for process in processes], np.bool_)
        self.is_drawn = np.array([process.scale == math.inf for process in processes], np.bool_) & ~self.is_repaired
        self.initial = np.array([process.initial * process.share for process in processes])

    def _competing_for_crews(self, processes: Mapping[str, Process]) -> list[str]:
        """The events that crews repair, or none if no repair that the diagram depends on can ever have to wait."""
        plant = self.logic.plant
        repaired = [
            name
            for name in plant.events
            if processes[name].repair_law not in (NEVER, AT_TEST) and plant.is_repaired_by_crews(name)
        ]
        can_wait = 0 < (plant.crews or 0) < len(repaired) and not set(repaired).isdisjoint(self.diagram.events)
        return repaired if can_wait else []

    def _read_states(self, moved: Sequence[str]) -> None:
        logic, situation = self.logic, self.situation
        self.pinned, evidence = logic.units.translate(situation)
        self.pinned |= {name: logic.plant.settings[name] != (name in situation.changed) for name in moved}
        self.evidence = [logic.over_variables(formula) for formula in evidence]
        self.first_values = np.where(self.is_drawn & (self.after_hours == 0), UNDRAWN, UP).astype(np.int16)
        for name in self.pinned.keys() & self.index.keys():
            self.first_values[self.index[name]] = PENDING if self.pinned[name] else UP

    def _read_ages(self) -> None:
        situation = self.situation
        self.since = np.zeros(len(self.names))
        suspected = {name: suspect.hours for name, suspect in situation.suspects.items()}
        for variable, hours in self._by_variable(suspected).items():
            if not self.is_drawn[variable]:
                self.since[variable] = hours
        known = {name: hours for name, hours in situation.ages.items() if isinstance(name, str)}
        for variable, hours in self._by_variable(known).items():
            self.since[variable] = hours
        # A delay that must explain an observation ran out before that was made.
        for observed, holds in situation.observed:
            if holds and self.evidence:
                for name in self.logic.names_under([observed]).keys() & self.index.keys():
                    variable = self.index[name]
                    if self.after_hours[variable]:
                        self.since[variable] = max(self.since[variable], situation.age(observed))

    def _read_returns(self, back: Mapping[str, float]) -> None:
        self.back = np.full(len(self.names), math.inf)
        for variable, hours in self._by_variable(back).items():
            self.back[variable] = max(0.0, hours - JUST_IN_TIME)
        if (self.back == 0).any():  # What is back at once was out until then, and may have made a demand.
            self.since = np.maximum(self.since, JUST_IN_TIME)
        self.queue_order = np.argsort(-self.since, kind="stable")

    def _read_past(self) -> None:
        """Reads the situation's `history`: for each name, how many hours ago it changed, the latest change first."""
        pasts = self._by_variable(self.situation.history)
        longer_than_all_delays = 2 * float(self.after_hours.sum()) + 1
        long_ago = longer_than_all_delays + max([0.0, *self.since, *(ages[-1] for ages in pasts.values())])
        self._past_changes: list[_PastChange] = []
        if self.after_hours.any():  # Only delays remember the past.
            self._past_changes += self._changes_in(pasts, long_ago)

        # A failure that only a test shows may be there already. It is no older than the interval between tests.
        self.hidden_hours = np.zeros(len(self.names))
        for variable, process in enumerate(self.processes):
            if process.repair_law == AT_TEST and self.names[variable] not in self.pinned:
                self.hidden_hours[variable] = process.repair_hours
        for variable, ages in pasts.items():
            self.hidden_hours[variable] = min(self.hidden_hours[variable], ages[0])
        for share, rest in self.other_causes.items():
            self.hidden_hours[rest] = self.hidden_hours[share]
        self.start_hour = -max(long_ago, self.hidden_hours.max(initial=0.0)) - 1

    def _changes_in(self, pasts: Mapping[int, Sequence[float]], long_ago: float) -> Iterator[_PastChange]:
        """Each variable's earlier changes in order of time. Its states alternate backwards from the present one."""
        common_causes = {cause for causes in self.logic.plant.common_causes.values() for cause in causes}
        for variable, ages in pasts.items():
            name = self.names[variable]
            if name in common_causes or name.endswith(part_event("", COMMON_CAUSE)):
                continue  # A member was down by itself.
            first = int(self.first_values[variable])
            is_certain = first == UNDRAWN and self.initial[variable] == 1
            is_down_now = first == PENDING or is_certain
            value_when_up = UP if is_certain else first
            for changes_since, age in reversed(list(enumerate([*ages, long_ago]))):
                if changes_since == 0 and first == PENDING:
                    continue  # It occurs at its `since` anyway.
                was_down = is_down_now == (changes_since % 2 == 0)
                yield _PastChange(0.0 - max(age, self.since[variable]), variable, HELD if was_down else value_when_up)

    def _by_variable(self, facts: Mapping[str, _Fact]) -> dict[int, _Fact]:
        """Passes what is said of each name on to the variables behind it.

        What is said of a part goes before what is said of its group. A common cause has its member's times.
        """
        events_behind = {name: self.logic.units.events_behind(name) for name in facts}
        by_variable = {}
        for name in sorted(facts, key=lambda name: -len(events_behind[name])):
            for event in events_behind[name]:
                if event in self.index:
                    by_variable[self.index[event]] = facts[name]
        return by_variable


def _add_other_causes(names: Sequence[str], processes: dict[str, Process]) -> dict[str, str]:
    """Adds a process for the other failures of each repaired share among the names. Gives their names, by share."""
    added = {}
    for name in names:
        process = processes.get(name, Process())
        if 0 < process.share < 1 and process.repair_law != NEVER:
            added[name] = f"{name}`other causes"
            processes[added[name]] = process._replace(share=1 - process.share)
    return added
