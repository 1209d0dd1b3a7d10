"""What an action does once the delays have run out. Work, or a loss, lasts longer than a battery."""

import bisect
import copy
import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from faultwise._analyses.actions import Actions
from faultwise._analyses.ageing import by_law, outlasting, stop_timers
from faultwise._analyses.assessment import Assessment
from faultwise._analyses.conditions import Conditions
from faultwise._core import Core, Solvers
from faultwise._diagrams.diagram import Floats
from faultwise._model.delays import Delays
from faultwise._model.group_parts import restored
from faultwise._wording import listing


def lasting(now: Assessment, hours: float = math.inf) -> Assessment:
    """For `Actions`: what is stated goes on for so many hours, or past every delay. The evidence stays as it was."""
    conditions = now.conditions
    if not (delays := conditions.core.plant.delays):
        return now
    rows = outlasting(conditions, delays, conditions.rows, hours)
    if aged := [row for own in _ages_observed(conditions).values() for row in own]:
        # Each is given the shorter ones, so it can fall as they rise. What was observed to be old must stay so.
        rows[aged] = np.where(rows[aged, :1] < conditions.rows[aged, :1], conditions.rows[aged], rows[aged])
    return now if np.array_equal(rows, conditions.rows) else Assessment(_then(conditions, rows), now.formulas)


def _ages_observed(conditions: Conditions) -> dict[str, list[int]]:
    """By group with stated parts: the rows of its helpers on which the evidence rests."""
    delays, groups = conditions.core.plant.delays, [n for n in conditions.degraded if n not in conditions.pinned]
    if not (delays and groups and conditions.evidence):
        return {}
    under, index = conditions.core.solver.names_under(conditions.evidence), conditions.table.index
    return {name: [index[helper] for helper in delays.outlasts(name) if helper in under] for name in groups}


def caveat_on_losses(later: Assessment) -> str:
    """A remark, where `for_losses` cannot keep what was observed of a group together with its growing older."""
    conditions, after = later.conditions, later.conditions.rows_afterwards
    if after is None:
        return ""
    groups = [name for name, own in _ages_observed(conditions).items() if (after[own] != conditions.rows[own]).any()]
    return listing(groups) and (
        "Approximate: the risks after a loss may be far too low, for an observation bears on how long"
        f" {listing(groups)} has been down, and a part of it failed lately. `permit` does not have this limit."
    )


def _then(conditions: Conditions, rows: Floats) -> Conditions:
    if not conditions.evidence:
        return conditions.with_rows(rows)
    later = copy.copy(conditions)
    later.rows_afterwards = rows
    return later


def if_restored(now: Assessment, events: Sequence[str], done: Sequence[str] = ()) -> Floats:
    """As `Actions.if_restored`, after the repairs that are `done`. A repaired event has its usual ages too."""
    conditions = now.conditions
    delays = conditions.core.plant.delays
    base = Assessment(with_ages_reset(conditions, done), now.formulas) if delays and done else now
    pairs = Actions(base, repaired=done).if_restored(events)
    for index, name in enumerate(events):
        if delays and name in delays.events and now.formulas:
            own = [*done, name]
            actions = Actions(Assessment(with_ages_reset(conditions, own), now.formulas), repaired=own)
            pairs[index] = [actions.risk(formula) for formula in range(len(now.formulas))]
    return pairs


def with_ages_reset(conditions: Conditions, repaired: Collection[str]) -> Conditions:
    if not (repaired and (delays := conditions.core.plant.delays)):
        return conditions
    rows = (conditions.rows if conditions.rows_afterwards is None else conditions.rows_afterwards).copy()
    for name in repaired:
        _reset_ages(conditions, delays, rows, name)
    stop_timers(conditions, delays, rows, repaired)
    return _then(conditions, rows)


def _reset_ages(conditions: Conditions, delays: Delays, rows: Floats, event: str) -> None:
    table, group = conditions.table, conditions.degraded.get(event)
    if own := [table.index[helper] for helper in delays.helpers_of(event)]:
        rows[own] = [c[:4] for c in by_law(delays, event, restored(group), table.clock)] if group else table.usual[own]


def _core_of_losses(core: Core) -> Core:
    plant = core.plant
    rules = plant.delays.logic_of_losses() if plant.delays else plant.rules
    return Core(plant, Solvers(replace(plant, rules=rules, grid_rules=(), common_causes={}), core.budget))


def for_losses(now: Assessment) -> Assessment:
    """The same risks, on variables such that to set an event is to lose it for longer than any delay."""
    conditions = now.conditions
    if not (delays := conditions.core.plant.delays):
        return now
    turned = conditions.with_rows(_turned(conditions, delays, _aged_where_unobserved(conditions)))
    turned.core = conditions.core.once(_core_of_losses).with_changed(conditions.core.changed)
    turned.evidence = list(map(delays.at_all, conditions.evidence))
    if conditions.rows_afterwards is not None:
        turned.rows_afterwards = _turned(conditions, delays, conditions.rows_afterwards)
    turned.is_for_losses = True
    return Assessment(turned, list(map(delays.at_all, now.formulas)))


def _aged_where_unobserved(conditions: Conditions) -> Floats:
    """Turned variables change one by one, which would part an observed outage from the same one grown older."""
    if conditions.rows_afterwards is None:
        return conditions.rows
    rows, under = conditions.rows_afterwards.copy(), conditions.core.solver.names_under(conditions.evidence)
    observed = [row for row, name in enumerate(conditions.table.names) if name in under]
    rows[observed] = conditions.rows[observed]
    return rows


class LossesWithin:
    """As `Actions`, so many hours after a loss that happens now."""

    def __init__(self, now: Assessment, hours: float) -> None:
        delays, index = now.conditions.core.plant.delays, now.conditions.table.index
        self._actions, self._rows = Actions(for_losses(lasting(now, hours))), np.arange(len(index))
        for event, windows in delays.down.items() if delays else ():
            if delays and (passed := bisect.bisect(windows, hours)) < len(windows):
                self._rows[index[event]] = index[delays.outlasts(event)[passed]]

    def if_lost(self, formula: int) -> Floats:
        return self._actions.if_lost(formula)[self._rows]

    def harm(self, formula: int) -> Floats:
        return self._actions.harm(formula)[self._rows]


def _turned(conditions: Conditions, delays: Delays, rows: Floats) -> Floats:
    """From the chance of each window given the shorter ones, to that of each given none of the longer."""
    turned, index = rows.copy(), conditions.table.index
    for event in delays.down:
        own = [index[name] for name in (event, *delays.outlasts(event))]
        pairs = rows[own, :2].tolist()
        reached = list(itertools.accumulate((pair[0] for pair in pairs), lambda a, b: a * b, initial=1.0))
        stopped = [before * pair[1] for before, pair in zip(reached, pairs, strict=False)]
        younger = list(itertools.accumulate(stopped))
        turned[own[0], :2] = reached[-1], younger[-1]
        for row, stop, less, total in zip(own[1:], stopped[1:], younger, younger[1:], strict=False):
            turned[row] = (stop / total, less / total, 0, 0) if total else (0, 1, 0, 0)
    return turned
