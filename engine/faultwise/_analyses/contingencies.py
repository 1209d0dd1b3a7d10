"""`contingencies`: every single and double outage, ranked."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from faultwise._analyses.actions import Actions
from faultwise._analyses.analysis import is_within
from faultwise._analyses.assumptions import assumed
from faultwise._analyses.bounded_outages import bounded_outages
from faultwise._analyses.bounding import Bounds
from faultwise._analyses.clock_notes import on_actions
from faultwise._analyses.conditions import Conditions
from faultwise._analyses.estimates import Estimates, only_bounds
from faultwise._analyses.hardness import Solved, only_the_general, posterior_if_known, solve_what_fits
from faultwise._analyses.lasting import caveat_on_losses, for_losses, lasting
from faultwise._analyses.outages import OutageRisks, TooManyOutagesError
from faultwise._diagrams.budget import Budget
from faultwise._diagrams.diagram import Floats
from faultwise._errors import InputError, LimitError, Problem
from faultwise._loading import Model, core_of
from faultwise._model.situation import Situation
from faultwise._result import Result, falling

MOST_OUTAGES, MOST_LISTED = 50_000_000, 2_000_000
_SECONDS_FOR_BOUNDS = 10.0
_BYTES_PER_OUTAGE, _BYTES_PER_LISTED = 64, 400


@dataclass(frozen=True)
class Outage(Result):
    """`is_minimal` is false if the risk would be as high with one of the events left out.

    With only `bounds` there is no `probability`, and it counts as minimal unless it is proved not to be.
    """

    events: tuple[str, ...]
    probability: float | None
    within_limit: bool | None
    is_minimal: bool
    bounds: Bounds | None = None


@dataclass(frozen=True)
class GoalContingencies(Result):
    label: str
    probability: float | None
    count: int
    outages: tuple[Outage, ...]
    bounds: Bounds | None = None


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
    solved = solve_what_fits(conditions, formulas)
    events, posterior = conditions.table.names, posterior_if_known(solved.assessment)
    is_possible = (conditions.rows if posterior is None else posterior)[:, 1] > 0
    rows = np.array([r for r, name in enumerate(events) if not conditions.is_fixed(name) and is_possible[r]], np.intp)
    try:
        results = _exact(solved, names, rows, depth, top, minimal=minimal)
    except LimitError as error:
        if isinstance(error, TooManyOutagesError) or not solved.assessment.solution.settled:
            raise
        results = _exact(solved := only_the_general(solved), names, rows, depth, top, minimal=minimal)
    notes = [*assumed(conditions, names), *on_actions(conditions, formulas)]
    notes.append(caveat_on_losses(lasting(solved.assessment)) if conditions.evidence else "")
    estimates = Estimates(conditions, min(core.budget.seconds, _SECONDS_FOR_BOUNDS))
    for name in (names[goal] for goal in solved.others):
        risk, found = bounded_outages(estimates, plant.goal_formula(name), [events[row] for row in rows], depth)
        kept = [own for own in found if own.is_minimal or not minimal]
        outages = tuple(
            Outage(own.events, own.risk.exact, own.risk.within(plant.limit(name)), own.is_minimal, own.risk.bounds)
            for own in kept[:top]
        )
        results[name] = GoalContingencies(plant.label(name), risk.exact, len(kept), outages, risk.bounds)
        doubles = " Of double outages, only those are listed that are proved to make it certain." * (depth == 2)
        if risk.bounds or any(own.risk.bounds for own in found):
            notes.append(f"{only_bounds(plant.label(name))} Its outages are ranked by their lower bounds.{doubles}")
        elif doubles:
            notes.append(f"Not all diagrams of “{plant.label(name)}” fit the limits.{doubles}")
    goals_in_order = {name: results[name] for name in names}
    return Contingencies(plant.title, depth, goals_in_order, plant.warnings, tuple(filter(None, notes)))


def _exact(
    solved: Solved, goals: Sequence[str], rows: NDArray[np.intp], depth: int, top: int | None, *, minimal: bool
) -> dict[str, GoalContingencies]:
    if not (names := [goals[goal] for goal in solved.shared]):
        return {}
    now = solved.assessment
    core, plant, events = now.conditions.core, now.conditions.core.plant, now.conditions.table.names
    later = lasting(now := now.varying_only(events[row] for row in rows.tolist()))
    before = now.pair if later is now else Actions(later).risk
    risks, each = OutageRisks(for_losses(later), rows), len(rows) + (depth - 1) * math.comb(len(rows), 2)
    at_once = 1 if depth == 2 and risks.is_narrow else len(names)
    _check_size(len(names) * each, at_once * each, None if top is None else top * len(names), core.budget)
    results = {}
    for goal, name in enumerate(names):
        alone, risk = risks.alone[goal], before(goal)[0]
        # A single outage is a pair of an event with itself. Of equal outages, single ones come first.
        first = second = np.arange(len(rows))
        values, without = alone, np.full(len(rows), risk)
        is_settled = not minimal and top is not None and np.count_nonzero(alone == 1) >= top
        if depth == 2 and not is_settled:
            a, b, both = _pairs(risks, goal, minimal=minimal)
            first, second, values = np.append(first, a), np.append(second, b), np.append(values, both)
            without = np.append(without, np.maximum(alone[a], alone[b]))
        adds = values > without * (1 + 1e-9)
        kept = np.flatnonzero(adds | (not minimal))
        worst = kept[falling(values[kept])][:top]
        columns = (rows[first[worst]], rows[second[worst]], values[worst], adds[worst])
        outages = tuple(
            Outage((events[a], events[b])[a == b :], value, is_within(value, plant.limit(name)), is_minimal)
            for a, b, value, is_minimal in zip(*(column.tolist() for column in columns), strict=True)
        )
        results[name] = GoalContingencies(plant.label(name), risk, len(kept) if minimal else each, outages)
    return results


def _pairs(risks: OutageRisks, goal: int, *, minimal: bool) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """The double outages and their risks. With `minimal`, only those that could be minimal."""
    alone = risks.alone[goal]
    own, table = risks.together(goal, (alone < 1) | (not minimal))
    if minimal:
        first, second = np.triu_indices(len(own), 1)
        return own[first], own[second], table[first, second]
    # An event that does not bear on the goal leaves the risk as the other makes it.
    bears = np.isin(np.arange(len(alone)), own)
    whole = np.where(bears[:, None], alone[:, None], alone[None, :])
    whole[np.ix_(own, own)] = table
    first, second = np.triu_indices(len(alone), 1)
    return first, second, whole[first, second]


def _check_size(count: int, held: int, wanted: int | None, budget: Budget) -> None:
    """Of `count` outages, so many are `held` at one time, and so many `wanted` in the lists."""
    listed = count if wanted is None else min(count, wanted)
    ways_out = "--top, --goal or --depth 1" if wanted is None or listed > MOST_LISTED else "--goal or --depth 1"
    if listed > MOST_LISTED or held > MOST_OUTAGES:
        raise TooManyOutagesError(f"{count:,} outages are too many; use {ways_out}")
    if held * _BYTES_PER_OUTAGE + listed * _BYTES_PER_LISTED > budget.memory_mb * 2**20:
        raise TooManyOutagesError(
            f"{count:,} outages do not fit the memory limit of {budget.memory_mb:g} MB;"
            f" raise --memory-limit, or use {ways_out}"
        )
