"""The variables behind some goals, and what the situation says of their past and their future.

A history begins before hour 0, with nothing left to chance in time: stated events occur `since` hours ago. So delays,
and chains of them, have run exactly as far at hour 0 as they would have.
"""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from faultwise._analyses.conditions import Conditions
from faultwise._core import Core
from faultwise._diagrams.diagram import Floats
from faultwise._model.formula import Formula, any_of, negation
from faultwise._model.grid.equipment import is_open
from faultwise._model.laws import COMMON_CAUSE
from faultwise._model.plant import device_event
from faultwise._model.situation import Situation
from faultwise._simulation.processes import AT_TEST, NEVER, Process, process_of
from faultwise._simulation.timed_logic import TimedLogic

Stated = TypeVar("Stated")
# A variable's value. A PENDING one occurs at its `since`, and is then HELD, until it is back or its repair begins.
# From WAITING upwards are the places in the queue for a crew.
UP, DOWN, UNDRAWN, PENDING, HELD, WAITING = range(6)
# What is back at the very moment when a delay ends is in time, whatever the rounding.
JUST_IN_TIME = 1e-9


class Timeline:
    """The diagram's roots are the goals, then the conditions of delays and demands. Arrays are by variable."""

    def __init__(self, core: Core, situation: Situation | None, goals: Sequence[str]) -> None:
        as_stated = Conditions(core, situation)
        as_stated.require_figures(map(core.plant.goal_formula, goals))
        self.situation = as_stated.situation
        self.logic = logic = core.once(TimedLogic)
        self._changed = as_stated.core.changed
        self._moved = self._switch_moves()
        self.solver = logic.solver(self._changed, frozenset(self._moved))
        devices = [device_event(name) for name in core.plant.programme if core.plant.measures[name].device]
        self.goals = [any_of([logic.formula(goal), *devices]) for goal in goals]
        watched = [name for name in logic.support(self.goals) if name in logic.watches]
        conditions = list(dict.fromkeys(logic.watches[name].condition for name in watched))
        self.diagram = self.solver.diagram([*self.goals, *conditions])
        self._choose_variables()
        watches = [logic.watches.get(name) for name in self.names]
        self.watch = np.array([len(goals) + conditions.index(w.condition) if w else -1 for w in watches], np.int64)
        self.after_hours = np.array([watch.after_hours if watch else 0.0 for watch in watches])
        self._read_states()
        self._read_times()

    def _switch_moves(self) -> dict[str, tuple[float, ...]]:
        """Under delays it matters when a grid's switches came to stand as they do."""
        stated, plant = self.situation, self.logic.plant
        has_delays = any(watch.after_hours for watch in self.logic.watches.values())
        return {
            is_open(name): stated.history.get(name, (stated.age(name),))
            for name in (plant.wiring.switches if plant.wiring and has_delays else ())
            if is_open(name) in self._changed or name in stated.history or stated.since.get(name)
        }

    def _choose_variables(self) -> None:
        """The diagram's come first. Others matter if they take a crew, or start a cold spare."""
        logic, plant = self.logic, self.logic.plant
        processes = {name: process_of(event.law, plant.clock()) for name, event in plant.events.items()}
        repaired = {
            name: None
            for name, event in plant.events.items()
            if processes[name].repair_law not in (NEVER, AT_TEST) and logic.is_equipment(event)
        }
        self.crews = plant.crews or 0
        if not 0 < self.crews < len(repaired) or repaired.keys().isdisjoint(self.diagram.events):
            self.crews, repaired = 0, {}
        names = [*self.diagram.events, *repaired]
        elders = (elder for name in names if name in logic.units.cold for elder in logic.units.cold[name][0])
        self.names = list(dict.fromkeys([*names, *elders]))
        self.index = {name: index for index, name in enumerate(self.names)}
        self.processes = [processes.get(name, Process()) for name in self.names]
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
        logic, plant = self.logic, self.logic.plant
        stated = logic.units.stated(self.situation)
        spared = (cause for name in stated.working for cause in (name, *plant.common_causes.get(name, ())))
        self.pinned = dict.fromkeys(spared, False) | dict.fromkeys(stated.failed, True)
        self.pinned |= {name: plant.settings[name] != (name in self._changed) for name in self._moved}
        self.evidence: list[Formula] = []
        for name, holds in map(plant.observation, stated.observed):
            if name in plant.rules_for or plant.common_causes.get(name):
                self.evidence.append(logic.formula(name if holds else negation(name)))
            else:
                self.pinned[name] = holds
        self.first = np.where(self.is_drawn & (self.after_hours == 0), UNDRAWN, UP).astype(np.int16)
        for name in self.pinned.keys() & self.index.keys():
            self.first[self.index[name]] = PENDING if self.pinned[name] else UP

    def _read_times(self) -> None:
        stated, plant = self.situation, self.logic.plant
        self.since, self.back = np.zeros(len(self.names)), np.full(len(self.names), math.inf)
        for text, ages in stated.history.items():  # What was observed has had its causes for as long.
            if text in stated.observed and (name := plant.observation(text)[0]) in plant.rules_for:
                causes = self.logic.support([self.logic.formula(name)]).keys() & self.index.keys()
                self.since[[self.index[cause] for cause in causes - self.pinned.keys()]] = ages[0]
        self._age_causes_by_their_delays()
        pasts = self._by_variable({**stated.history, **self._moved})
        for own, hours in (self._by_variable(stated.since) | {own: ages[0] for own, ages in pasts.items()}).items():
            self.since[own] = hours
        for own, hours in self._by_variable(stated.back).items():
            self.back[own] = max(0.0, hours - JUST_IN_TIME)
        if (self.back == 0).any():  # What is back at once was out until then, and may have made a demand.
            self.since = np.maximum(self.since, JUST_IN_TIME)
        self.queue_order = np.argsort(-self.since, kind="stable")
        self._cap_delays(pasts.keys())
        for_ever = 2 * float(self.after_hours.sum()) + 1
        long_ago = for_ever + max([0.0, *self.since, *(ages[-1] for ages in pasts.values())])
        self._spells = list(self._spells_of(pasts, long_ago)) if self.after_hours.any() else []
        self.start_hour = -long_ago - 1

    def _age_causes_by_their_delays(self) -> None:
        """A failure that is observed through a delay has outlasted it, unless what is seen absent rests on it."""
        logic, stated = self.logic, self.situation
        seen = {text: logic.plant.observation(text) for text in stated.observed} if self.evidence else {}
        absent = logic.support(logic.formula(name) for name, holds in seen.values() if not holds)
        for text, (name, holds) in seen.items():
            if not holds:
                continue
            signs, age = logic.support([name]), stated.history.get(text, (0.0,))[0]
            for cause, lead in logic.leads(name).items():
                is_free = cause in self.index and cause not in self.pinned and cause not in absent
                if lead and is_free and signs[cause] == {1} and not self.is_drawn[own := self.index[cause]]:
                    self.since[own] = max(self.since[own], age + lead)

    def _by_variable(self, stated: Mapping[str, Stated]) -> dict[int, Stated]:
        """What is said of a part goes before what is said of its group. A common cause has its member's times."""
        behind = {name: self.logic.units.behind(self.logic.plant.observation(name)[0]) for name in stated}
        names = sorted(stated, key=lambda name: -len(behind[name]))
        return {self.index[own]: stated[name] for name in names for own in behind[name] if own in self.index}

    def _cap_delays(self, with_history: Container[int]) -> None:
        """A delay that needs an event to be absent has run no longer than that is known to be so."""
        absent = [self.index[name] for name, state in self.pinned.items() if not state and name in self.index]
        absent = [own for own in absent if own not in with_history]
        self.earliest = np.full(len(self.names), -math.inf)
        for timer in np.flatnonzero(self.after_hours) if absent else ():
            signs = self.logic.support([self.logic.watches[self.names[timer]].condition])
            needed = [-self.since[own] for own in absent if signs.get(self.names[own], {1}) != {1}]
            self.earliest[timer] = max(needed, default=-math.inf)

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
        moments = np.unique([0.0, *(0.0 - since), *back[back < math.inf], *(hour for hour, *_ in spells)])
        values = np.full((len(moments), len(variables)), -1, np.int16)
        for hour, column, value in spells:
            values[np.searchsorted(moments, hour), column] = value
        return moments, values
