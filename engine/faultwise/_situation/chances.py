"""The chance of every variable of the diagrams: as usual, and in a resolved situation."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.solver import Settled
from faultwise._loaded_model.core import Core
from faultwise._model.chance import Chance, Clock
from faultwise._model.plant import Plant
from faultwise._situation.resolved import ResolvedSituation
from faultwise._support.caching import cached_property

# The rows of a variable whose state is known.
OCCURRED = (1.0, 0.0, 0.0, 0.0)
ABSENT = (0.0, 1.0, 0.0, 0.0)


class EventTable:
    """The variables of a plant: its events, and after them the helpers of its delays.

    Each has a *row* of four numbers: its probability, its complement, and its failures and repairs per hour.

    Attributes:
        names: The variables, in the order of the rows.
        index: The row of each.
        chances: The usual `Chance` of each, at the `clock`.
        usual: The same as an array of rows.
        is_equipment: By row, whether it is an event of that kind.
        unquantified: The events that have no figures.
    """

    def __init__(self, plant: Plant, clock: Clock, extra: Sequence[str] = ()) -> None:
        """`extra` are further variables, which come last and are usually absent."""
        self.clock = clock
        self.names = list(plant.events)
        by_law = {law: law.chance(clock) for law in {event.law for event in plant.events.values()}}
        self.chances = [by_law[event.law] for event in plant.events.values()]
        if plant.delays:
            from faultwise._situation.age_chances import usual_helper_chances

            self.names += plant.delays.helpers
            self.chances += usual_helper_chances(plant, plant.delays, clock)
        self.names += extra
        self.chances += [Chance(0.0, 1.0)] * len(extra)
        self.index = {name: row for row, name in enumerate(self.names)}
        self.usual: Floats = np.array([chance[:4] for chance in self.chances]).reshape(-1, 4)
        self.is_equipment = np.zeros(len(self.names), np.bool_)
        self.is_equipment[: len(plant.events)] = [event.kind == "equipment" for event in plant.events.values()]
        self.unquantified = {name for name, event in plant.events.items() if not event.law.is_quantified}
        self._rows_by_diagram: WeakKeyDictionary[Diagram, NDArray[np.intp]] = WeakKeyDictionary()

    def rows_in(self, situation: ResolvedSituation) -> Floats:
        """The chances in a situation, before the evidence is weighed."""
        rows = self.usual.copy()
        for name in (*situation.degraded, *situation.supposed_laws):
            rows[self.index[name]] = situation.law(name).chance(self.clock)[:4]
        for name, is_down in situation.pinned.items():
            rows[self.index[name]] = OCCURRED if is_down else ABSENT
        if delays := situation.plant.delays:
            from faultwise._situation.age_chances import helper_chances_in

            for helper, chance in helper_chances_in(situation, delays).items():
                rows[self.index[helper]] = chance[:4]
        return rows

    def usual_chance(self, name: str) -> Chance:
        """The chance of a variable with nothing stated."""
        return self.chances[self.index[name]]

    def pairs(self, rows: Floats) -> dict[str, tuple[float, float]]:
        """By name, the probability and the complement in these rows."""
        return dict(zip(self.names, map(tuple, rows[:, :2].tolist()), strict=True))

    @cached_property
    def certain(self) -> Settled:
        """The variables that are certain with nothing stated."""
        return self.certain_in(self.usual)

    def certain_in(self, rows: Floats) -> Settled:
        """The variables that surely hold or surely do not, and do not come and go. Each comes with its truth."""
        is_in_doubt, has_flow = rows[:, :2].all(axis=1), rows[:, 2:].any(axis=1)
        certain = np.flatnonzero(~(is_in_doubt | has_flow))
        names = [self.names[row] for row in certain.tolist()]
        return frozenset(zip(names, (rows[certain, 1] == 0).tolist(), strict=True))

    def rows_of(self, diagram: Diagram) -> NDArray[np.intp]:
        """The row of each of the diagram's events, in its order."""
        if diagram not in self._rows_by_diagram:
            self._rows_by_diagram[diagram] = np.array([self.index[name] for name in diagram.events], np.intp)
        return self._rows_by_diagram[diagram]


def usual_table(core: Core) -> EventTable:
    """The variables in the long run."""
    return EventTable(core.plant, core.plant.clock())


def table_over_test_cycles(core: Core) -> EventTable:
    """As `usual_table`, but an event that is tested on a schedule has its mean chance, not that of one hour."""
    laws = {event.law for event in core.plant.events.values()}
    if not any(law.is_tested_on_schedule for law in laws):
        return core.once(usual_table)
    return EventTable(core.plant, core.plant.clock()._replace(averages_tests=True))
