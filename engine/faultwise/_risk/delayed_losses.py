"""The risk after the loss of each event in turn, from one pass, though an outage has several variables."""

from dataclasses import replace

import numpy as np

from faultwise._core import Core, Solvers
from faultwise._diagrams.diagram import Floats
from faultwise._model.chance import Clock
from faultwise._model.delays import INSTANT, Delays, if_lost, unless_lost
from faultwise._risk.after_action import AfterAction
from faultwise._risk.assessment import Assessment
from faultwise._situation.chances import EventTable
from faultwise._situation.resolved import ResolvedSituation

# They have a flow, as events that come and go do, so that they are never written into a diagram as constants.
_YES, _NO = (1.0, 0.0, 1.0, 0.0), (0.0, 1.0, 1.0, 0.0)


class _LogicOfLosses:
    def __init__(self, core: Core) -> None:
        plant = core.plant
        assert plant.delays
        rules = plant.delays.logic_of_losses()
        self.core = Core(plant, Solvers(replace(plant, rules=rules, grid_rules=(), common_causes={}), core.budget))
        self._extra = [
            *map(unless_lost, plant.delays.down),
            *(if_lost(helper) for event in plant.delays.down for helper in plant.delays.outlasts(event)),
        ]
        self._tables: dict[Clock, EventTable] = {}

    def table(self, clock: Clock) -> EventTable:
        if clock not in self._tables:
            self._tables[clock] = EventTable(self.core.plant, clock, self._extra)
        return self._tables[clock]


class LossAssessment:
    """The risks of `now` on `Delays.logic_of_losses`. There, to set an event is to lose it now."""

    def __init__(self, now: Assessment, delays: Delays) -> None:
        conditions, logic = now.conditions, now.conditions.core.once(_LogicOfLosses)
        self._conditions, self._delays, self._table = conditions, delays, logic.table(conditions.table.clock)
        with_losses = replace(
            conditions,
            core=logic.core.with_changed(conditions.core.changed),
            table=self._table,
            rows=self._rows(conditions.rows, 0.0),
            evidence=tuple(map(delays.with_losses, conditions.evidence)),
        )
        self._now = Assessment(with_losses, list(map(delays.with_losses, now.formulas)))

    def at(self, later: ResolvedSituation) -> AfterAction:
        """At a later moment of the situation, when a loss is as old as the hours that have passed."""
        return AfterAction(self._now, self._rows(self._conditions.rows_in(later), later.hours_later))

    def _rows(self, chances: Floats, hours: float) -> Floats:
        index, rows = self._table.index, np.empty((len(self._table.names), 4))
        rows[: len(chances)] = chances
        for event, windows in self._delays.down.items():
            rows[index[unless_lost(event)]], rows[index[event]] = chances[index[event]], _NO
            for window, helper in zip(windows, self._delays.outlasts(event), strict=True):
                rows[index[if_lost(helper)]] = _YES if window <= hours + INSTANT else _NO
        return rows
