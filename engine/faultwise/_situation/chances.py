"""The chance of every variable of the diagrams: as usual, and in a resolved situation.

The variables are the plant's events, and after them the helpers of `Delays`, which say how old each outage is.
"""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from faultwise._caching import cached_property
from faultwise._core import Core
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.solver import Settled
from faultwise._model.chance import Chance, Clock
from faultwise._model.laws import Law, Tested, Unquantified
from faultwise._model.plant import Plant
from faultwise._situation.resolved import ResolvedSituation

OCCURRED, ABSENT = (1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 0.0, 0.0)


class EventTable:
    """The variables as rows: probability, complement, failures and repairs per hour."""

    def __init__(self, plant: Plant, clock: Clock, extra: Sequence[str] = ()) -> None:
        """`extra` are further variables, which come last and are usually absent."""
        self.names, self.clock = list(plant.events), clock
        by_law = {law: law.chance(clock) for law in {event.law for event in plant.events.values()}}
        self.chances = [by_law[event.law] for event in plant.events.values()]
        if plant.delays:
            from faultwise._situation.age_chances import usual_helpers

            self.names += plant.delays.helpers
            self.chances += usual_helpers(plant, plant.delays, clock)
        self.names += extra
        self.chances += [Chance(0.0, 1.0)] * len(extra)
        self.index = {name: index for index, name in enumerate(self.names)}
        self.usual: Floats = np.array([chance[:4] for chance in self.chances]).reshape(-1, 4)
        self.is_equipment = np.zeros(len(self.names), np.bool_)
        self.is_equipment[: len(plant.events)] = [event.kind == "equipment" for event in plant.events.values()]
        self.unquantified = {name for name, event in plant.events.items() if isinstance(event.law, Unquantified)}
        self._rows: WeakKeyDictionary[Diagram, NDArray[np.intp]] = WeakKeyDictionary()

    @cached_property
    def certain(self) -> Settled:
        return self.certain_in(self.usual)

    def certain_in(self, rows: Floats) -> Settled:
        """The events that have occurred for sure, or surely not, and do not come and go."""
        found = np.flatnonzero(~(rows[:, :2].all(axis=1) | rows[:, 2:].any(axis=1)))
        return frozenset(zip([self.names[row] for row in found.tolist()], (rows[found, 1] == 0).tolist(), strict=True))

    def rows_of(self, diagram: Diagram) -> NDArray[np.intp]:
        if diagram not in self._rows:
            self._rows[diagram] = np.array([self.index[name] for name in diagram.events], np.intp)
        return self._rows[diagram]

    def rows_in(self, situation: ResolvedSituation) -> Floats:
        """The chances before the evidence is weighed."""
        rows = self.usual.copy()
        for name in (*situation.degraded, *situation.supposed_laws):
            rows[self.index[name]] = situation.law(name).chance(self.clock)[:4]
        for name, state in situation.pinned.items():
            rows[self.index[name]] = OCCURRED if state else ABSENT
        if delays := situation.plant.delays:
            from faultwise._situation.age_chances import helpers_in

            for helper, chance in helpers_in(situation, delays).items():
                rows[self.index[helper]] = chance[:4]
        return rows


def usual_table(core: Core) -> EventTable:
    return EventTable(core.plant, core.plant.clock())


def table_over_test_cycles(core: Core) -> EventTable:
    """As `usual_table`, but no event is taken at one instant of its test cycle."""
    laws = {event.law for event in core.plant.events.values()}
    if not any(map(is_tested_on_schedule, laws)):
        return core.once(usual_table)
    return EventTable(core.plant, core.plant.clock()._replace(averages_tests=True))


def is_tested_on_schedule(law: Law) -> bool:
    return any(isinstance(part, Tested) and part.first_test_hours is not None for part in law.simple_laws())
