"""Under a delay, finds the risk after the loss of each event in turn from a single pass down a diagram.

A pass down tells what setting one variable would do. But under a delay an outage has several: the event, and the
helpers that say how old it is. `Delays.logic_of_losses` rewrites the rules so that the event's own variable means "it
is lost", and brings the age of the loss with it.
"""

from dataclasses import replace

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._loaded_model.core import Core, Solvers
from faultwise._model.chance import INSTANT, Clock
from faultwise._model.delays import Delays, if_lost, unless_lost
from faultwise._risk.after_action import AfterAction
from faultwise._risk.assessment import Assessment
from faultwise._situation.chances import EventTable
from faultwise._situation.resolved import ResolvedSituation

# These rows have a flow, as events that come and go do, so that they are never written into a diagram as constants.
_YES = (1.0, 0.0, 1.0, 0.0)
_NO = (0.0, 1.0, 1.0, 0.0)


class _RewrittenPlant:
    """The plant with its rules rewritten for losses, and the tables of its variables."""

    def __init__(self, core: Core) -> None:
        plant, delays = core.plant, core.plant.delays
        assert delays
        rewritten = replace(plant, rules=delays.logic_of_losses(), grid_rules=(), common_causes={})
        self.core = Core(plant, Solvers(rewritten, core.budget))
        self._new_variables = [
            *map(unless_lost, delays.down),
            *(if_lost(helper) for event in delays.down for helper in delays.outlasts(event)),
        ]
        self._tables: dict[Clock, EventTable] = {}

    def table(self, clock: Clock) -> EventTable:
        if clock not in self._tables:
            self._tables[clock] = EventTable(self.core.plant, clock, self._new_variables)
        return self._tables[clock]


class DelayedLosses:
    """The formulas of an assessment, solved on the rewritten rules. There, to set an event is to lose it now."""

    def __init__(self, now: Assessment, delays: Delays) -> None:
        conditions = now.conditions
        rewritten = conditions.core.once(_RewrittenPlant)
        self._conditions = conditions
        self._delays = delays
        self._table = rewritten.table(conditions.table.clock)
        with_losses = replace(
            conditions,
            core=rewritten.core.with_changed(conditions.core.changed),
            table=self._table,
            rows=self._rows(conditions.rows, hours_lost=0.0),
            evidence=tuple(map(delays.with_losses, conditions.evidence)),
        )
        self._now = Assessment(with_losses, list(map(delays.with_losses, now.formulas)))

    def at(self, later: ResolvedSituation) -> AfterAction:
        """The formulas at a later moment of the situation, when a loss is as old as the hours that have passed."""
        return AfterAction(self._now, self._rows(self._conditions.rows_in(later), later.hours_later))

    def _rows(self, chances: Floats, hours_lost: float) -> Floats:
        """The chances for the rewritten rules. Nothing is lost, and each event keeps its chance under a new name."""
        index = self._table.index
        rows = np.empty((len(self._table.names), 4))
        rows[: len(chances)] = chances
        for event, windows in self._delays.down.items():
            rows[index[unless_lost(event)]] = chances[index[event]]
            rows[index[event]] = _NO
            for window, helper in zip(windows, self._delays.outlasts(event), strict=True):
                rows[index[if_lost(helper)]] = _YES if window <= hours_lost + INSTANT else _NO
        return rows
