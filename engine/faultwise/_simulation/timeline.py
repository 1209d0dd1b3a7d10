"""The variables behind some goals, and what the situation says of their past and their future.

A history begins before hour 0, with nothing left to chance in time: stated events occur `since` hours ago. So delays,
and chains of them, have run exactly as far at hour 0 as they would have.
"""

import math
from collections.abc import Sequence

import numpy as np

from faultwise._analyses.conditions import Conditions
from faultwise._core import Core
from faultwise._model.formula import Formula, any_of, negation
from faultwise._model.plant import device_event
from faultwise._model.situation import Situation
from faultwise._simulation.processes import AT_TEST, NEVER, Process, process_of
from faultwise._simulation.timed_logic import TimedLogic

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
        self.solver = logic.solver(as_stated.core.changed)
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
        count, units = len(self.names), self.logic.units
        self.since, self.back = np.zeros(count), np.full(count, math.inf)
        for times, stated in ((self.since, self.situation.since), (self.back, self.situation.back)):
            for name in sorted(stated, key=lambda name: -len(units.behind(name))):  # A part goes before its group.
                times[[self.index[event] for event in units.behind(name) if event in self.index]] = stated[name]
        self.back = np.maximum(0.0, self.back - JUST_IN_TIME)
        if (self.back == 0).any():  # What is back at once was out until then, and may have made a demand.
            self.since = np.maximum(self.since, JUST_IN_TIME)
        self.since[self.after_hours > 0] = 0.0
        # A delay that needs an event to be absent has run no longer than that is known to be so.
        absent = [self.index[name] for name, state in self.pinned.items() if not state and name in self.index]
        self.earliest = np.full(count, -math.inf)
        for timer in np.flatnonzero(self.after_hours) if absent else ():
            signs = self.logic.support([self.logic.watches[self.names[timer]].condition])
            needed = [-self.since[own] for own in absent if signs.get(self.names[own], {1}) != {1}]
            self.earliest[timer] = max(needed, default=-math.inf)
        self.moments = np.unique([0.0, *(0.0 - self.since), *self.back[self.back < math.inf]])
        self.start_hour = float(self.moments[0] - 2 * self.after_hours.sum() - 1)
        self.queue_order = np.argsort(-self.since, kind="stable")
