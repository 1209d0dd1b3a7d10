"""The variables behind some goals, and what the situation says of their past and their future.

A history begins before hour 0, and known events occur as many hours ago as the resolved situation says. So delays, and
chains of them, have run exactly as far at hour 0 as they would have. Only hidden failures come by chance before then.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats
from faultwise._model.formula import any_of
from faultwise._model.laws import COMMON_CAUSE
from faultwise._model.plant import device_event
from faultwise._simulation.histories.processes import AT_TEST, NEVER, Process, process_of
from faultwise._simulation.histories.timed_logic import TimedLogic
from faultwise._situation.conditions import Conditions

Stated = TypeVar("Stated")
# A variable's value. A PENDING one occurs at its `since`, and is then HELD, until it is back or its repair begins.
# From WAITING upwards are the places in the queue for a crew.
UP, DOWN, UNDRAWN, PENDING, HELD, WAITING = range(6)
# What is back at the very moment when a delay ends is in time, whatever the rounding.
JUST_IN_TIME = 1e-9


def _is_a_repaired_share(process: Process) -> bool:
    return 0 < process.share < 1 and process.repair_law != NEVER


class Timeline:
    """The diagram's roots are the goals, then the conditions of delays and demands. Arrays are by variable."""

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
        self._back = {**conditions.situation.stated.back, **(back or {})}
        core, self.situation = conditions.core, conditions.situation
        conditions.require_figures(map(core.plant.goal_formula, goals))
        self.logic = logic = core.once(TimedLogic)
        # Under delays it matters when a grid's switches came to stand as they do.
        self._moved = [name for name in self.situation.history if name in core.plant.settings and core.plant.delays]
        self.solver = logic.solver(self.situation.changed, frozenset(self._moved))
        devices = [device_event(name) for name in core.plant.programme if core.plant.measures[name].device]
        self.goals = [any_of([logic.formula(goal), *devices]) for goal in goals]
        watched = [name for name in logic.support(self.goals) if name in logic.watches]
        awaited = list(dict.fromkeys(logic.watches[name].condition for name in watched))
        self.diagram = self.solver.diagram([*self.goals, *awaited])
        self._choose_variables(with_other_causes=with_other_causes)
        watches = [logic.watches.get(name) for name in self.names]
        self.watch = np.array([len(goals) + awaited.index(w.condition) if w else -1 for w in watches], np.int64)
        self.after_hours = np.array([watch.after_hours if watch else 0.0 for watch in watches])
        self._read_states()
        self._read_times()

    def _choose_variables(self, *, with_other_causes: bool) -> None:
        """The diagram's come first. Others matter if they take a crew, or start a cold spare."""
        logic, plant = self.logic, self.logic.plant
        processes = {name: process_of(event.law, plant.clock()) for name, event in plant.events.items()}
        repaired = {
            name: None
            for name in plant.events
            if processes[name].repair_law not in (NEVER, AT_TEST) and plant.is_repaired_by_crews(name)
        }
        self.crews = plant.crews or 0
        if not 0 < self.crews < len(repaired) or repaired.keys().isdisjoint(self.diagram.events):
            self.crews, repaired = 0, {}
        names = [*self.diagram.events, *repaired]
        elders = (elder for name in names if name in logic.units.cold for elder in logic.units.cold[name][0])
        self.names = list(dict.fromkeys([*names, *elders]))
        shares = [name for name in self.names if name in processes and _is_a_repaired_share(processes[name])]
        others = {name: f"{name}`other causes" for name in shares if with_other_causes}
        processes |= {
            other: processes[name]._replace(share=1 - processes[name].share) for name, other in others.items()
        }
        self.names += others.values()
        self.index = {name: index for index, name in enumerate(self.names)}
        self.processes = [processes.get(name, Process()) for name in self.names]
        self.other_causes = {self.index[name]: self.index[other] for name, other in others.items()}
        self.needs_crew = np.array([name in repaired for name in self.names], np.bool_)
        self.is_repaired = np.array([process.repair_law != NEVER for process in self.processes], np.bool_)
        self.is_drawn = np.array([own.scale == math.inf for own in self.processes], np.bool_) & ~self.is_repaired
        self.initial = np.array([process.initial * process.share for process in self.processes])
        self.cold = {
            self.index[name]: ([self.index[elder] for elder in elders], need)
            for name, (elders, need) in logic.units.cold.items()
            if name in self.index
        }

    def _read_states(self) -> None:
        logic, situation = self.logic, self.situation
        self.pinned, seen = logic.units.known(situation)
        self.pinned |= {name: logic.plant.settings[name] != (name in situation.changed) for name in self._moved}
        self.evidence = [logic.formula(formula) for formula in seen]
        self.first = np.where(self.is_drawn & (self.after_hours == 0), UNDRAWN, UP).astype(np.int16)
        for name in self.pinned.keys() & self.index.keys():
            self.first[self.index[name]] = PENDING if self.pinned[name] else UP

    def _read_times(self) -> None:
        situation = self.situation
        self.since, self.back = np.zeros(len(self.names)), np.full(len(self.names), math.inf)
        ages = {name: suspect.hours for name, suspect in situation.suspects.items()}
        for variable, hours in self._by_variable(ages).items():
            self.since[variable] = 0.0 if self.is_drawn[variable] else hours
        ages = {name: age for name, age in situation.ages.items() if isinstance(name, str)}
        for variable, hours in self._by_variable(ages).items():
            self.since[variable] = hours
        for name, holds in situation.observed:  # A delay that must explain an observation ran out before that was made.
            for timer in self.logic.support([name]).keys() & self.index.keys() if holds and self.evidence else ():
                if self.after_hours[variable := self.index[timer]]:
                    self.since[variable] = max(self.since[variable], situation.age(name))
        pasts = self._by_variable(situation.history)
        for own, hours in self._by_variable(self._back).items():
            self.back[own] = max(0.0, hours - JUST_IN_TIME)
        if (self.back == 0).any():  # What is back at once was out until then, and may have made a demand.
            self.since = np.maximum(self.since, JUST_IN_TIME)
        self.queue_order = np.argsort(-self.since, kind="stable")
        for_ever = 2 * float(self.after_hours.sum()) + 1
        long_ago = for_ever + max([0.0, *self.since, *(ages[-1] for ages in pasts.values())])
        self._spells = list(self._spells_of(pasts, long_ago)) if self.after_hours.any() else []
        # A failure that only a test shows may be there already. It is no older than the interval between tests.
        is_hidden = [
            one.repair_law == AT_TEST and name not in self.pinned
            for name, one in zip(self.names, self.processes, strict=True)
        ]
        self.hidden_hours = np.where(is_hidden, [process.repair_hours for process in self.processes], 0.0)
        for variable, changes in pasts.items():
            self.hidden_hours[variable] = min(self.hidden_hours[variable], changes[0])
        for variable, other in self.other_causes.items():
            self.hidden_hours[other] = self.hidden_hours[variable]
        self.start_hour = -max(long_ago, self.hidden_hours.max(initial=0.0)) - 1

    def _by_variable(self, known: Mapping[str, Stated]) -> dict[int, Stated]:
        """What is said of a part goes before what is said of its group. A common cause has its member's times."""
        behind = {name: self.logic.units.behind(name) for name in known}
        names = sorted(known, key=lambda name: -len(behind[name]))
        return {self.index[one]: known[name] for name in names for one in behind[name] if one in self.index}

    def _spells_of(self, pasts: Mapping[int, Sequence[float]], long_ago: float) -> Iterator[tuple[float, int, int]]:
        """The earlier changes, each variable's in order of time: when, whose, and to what."""
        plant = self.logic.plant
        shared = {cause for causes in plant.common_causes.values() for cause in causes}
        for own, ages in pasts.items():
            if self.names[own] in shared or self.names[own].endswith(f"`{COMMON_CAUSE}"):
                continue  # A member was down by itself.
            is_down = self.first[own] == PENDING or (self.first[own] == UNDRAWN and self.initial[own] == 1)
            rest = PENDING if self.first[own] == PENDING else UP if is_down else int(self.first[own])
            for number, age in reversed(list(enumerate([*ages, long_ago]))):
                if number or rest != PENDING:
                    yield 0.0 - max(age, self.since[own]), own, HELD if is_down == (number % 2 == 0) else rest

    def script(self, variables: Sequence[int]) -> tuple[Floats, NDArray[np.int16]]:
        """The moments at which something is stated of these variables. For each, the values that their history sets
        then, or -1. None is set on a cause that was drawn for an observation."""
        spells = [(hour, variables.index(own), value) for hour, own, value in self._spells if own in variables]
        since, back = self.since[list(variables)], self.back[list(variables)]
        hidden = self.hidden_hours[list(variables)]
        moments = np.unique(
            [0.0, *(0.0 - since), *(0.0 - hidden), *back[back < math.inf], *(hour for hour, *_ in spells)]
        )
        values = np.full((len(moments), len(variables)), -1, np.int16)
        for hour, column, value in spells:
            values[np.searchsorted(moments, hour), column] = value
        return moments, values
