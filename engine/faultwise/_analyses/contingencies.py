"""`contingencies`: every single and double outage, ranked."""

import math
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from faultwise._analyses.actions import Actions
from faultwise._analyses.analysis import is_within
from faultwise._analyses.assessment import Assessment, Conditions
from faultwise._analyses.assumptions import locks_left_out
from faultwise._diagrams.diagram import Floats
from faultwise._errors import InputError, LimitError, Problem
from faultwise._loading import Model, core_of
from faultwise._model.situation import Situation
from faultwise._progress import report_progress
from faultwise._result import Result, falling

MOST_OUTAGES, MOST_LISTED = 50_000_000, 2_000_000
_BYTES_PER_OUTAGE, _BYTES_PER_LISTED = 64, 400


@dataclass(frozen=True)
class Outage(Result):
    """`is_minimal` is false if the risk would be as high with one of the events left out."""

    events: tuple[str, ...]
    probability: float
    within_limit: bool | None
    is_minimal: bool


@dataclass(frozen=True)
class GoalContingencies(Result):
    label: str
    probability: float
    count: int
    outages: tuple[Outage, ...]


@dataclass(frozen=True)
class Contingencies(Result):
    title: str
    depth: int
    goals: Mapping[str, GoalContingencies]
    warnings: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()


def contingencies(
    model: Model,
    situation: Situation | None = None,
    *,
    goals: Iterable[str] = (),
    depth: int = 2,
    top: int | None = None,
    minimal: bool = False,
) -> Contingencies:
    """Worst first, on top of the situation. `top` shortens the lists; `minimal` keeps only the minimal outages."""
    core = core_of(model)
    if depth not in (1, 2):
        raise InputError(f"the depth must be 1 or 2, not {depth}")
    if top is not None and top < 1:
        raise InputError(f"the number of outages to list must be 1 or more, not {top}")
    plant, conditions = core.plant, Conditions(core, situation)
    names = plant.select_goals(goals)
    formulas = [plant.goal_formula(name) for name in names]
    budget, deadline = core.budget, time.monotonic() + core.budget.seconds
    now, events = Assessment(conditions, formulas), conditions.table.names
    rows = np.array(
        [r for r, name in enumerate(events) if not conditions.is_fixed(name) and now.posterior[r, 1]], np.intp
    )
    count = len(names) * (len(rows) + (depth - 1) * math.comb(len(rows), 2))
    if count > (MOST_LISTED if top is None or top * len(names) > MOST_LISTED else MOST_OUTAGES):
        raise LimitError(f"{count:,} outages are too many; use --top, --goal or --depth 1")
    listed = min(count, count if top is None else top * len(names))
    if count * _BYTES_PER_OUTAGE + listed * _BYTES_PER_LISTED > budget.memory_mb * 2**20:
        raise LimitError(
            f"{count:,} outages do not fit the memory limit of {budget.memory_mb:g} MB;"
            " raise --memory-limit, or use --top, --goal or --depth 1"
        )

    def if_lost(actions: Actions, goal: int) -> Floats:
        if time.monotonic() > deadline:
            raise LimitError(
                f"the outages were not all tried within the time limit of {budget.seconds:g} s;"
                " raise --time-limit, or use --goal or --depth 1"
            )
        return actions.if_lost(goal)[:, 0].take(rows)

    # A single outage is a pair of an event with itself.
    first, second = np.triu_indices(len(rows)) if depth == 2 else (np.arange(len(rows)),) * 2
    single = Actions(now)
    alone = np.array([if_lost(single, goal) for goal in range(len(names))])
    values = alone[:, first]
    for position, row in enumerate(rows[:-1].tolist() if depth == 2 else ()):
        report_progress("Trying the outages", position / len(rows))
        start = int(np.searchsorted(first, position)) + 1
        after = Actions(now, [events[row]])
        for goal in range(len(names)):
            values[goal, start : start + len(rows) - position - 1] = if_lost(after, goal)[position + 1 :]
    results = {}
    for goal, name in enumerate(names):
        without = np.where(first == second, now.pair(goal)[0], np.maximum(alone[goal, first], alone[goal, second]))
        adds = values[goal] > without * (1 + 1e-9)
        kept = np.flatnonzero(adds | (not minimal))
        kept = kept[np.argsort((first != second)[kept], kind="stable")]  # Of equal outages, single ones come first.
        worst = kept[falling(values[goal, kept])][:top]
        columns = (rows[first[worst]], rows[second[worst]], values[goal, worst], adds[worst])
        outages = tuple(
            Outage((events[a], events[b])[a == b :], value, is_within(value, plant.limit(name)), is_minimal)
            for a, b, value, is_minimal in zip(*(column.tolist() for column in columns), strict=True)
        )
        results[name] = GoalContingencies(plant.label(name), now.pair(goal)[0], len(kept), outages)
    note = locks_left_out(conditions, names)
    return Contingencies(plant.title, depth, results, plant.warnings, (note,) if note else ())
