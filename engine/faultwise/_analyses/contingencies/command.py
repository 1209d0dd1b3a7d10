"""`contingencies`: every single and double outage, ranked."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from faultwise._analyses.contingencies.bounded_outages import bounded_outages
from faultwise._analyses.contingencies.outage_risks import OutageRisks, with_the_others
from faultwise._diagrams.budget import Budget
from faultwise._diagrams.diagram import Floats
from faultwise._errors import InputError, Problem
from faultwise._loading import Model, core_of
from faultwise._model.situation import Situation
from faultwise._result import Result, falling
from faultwise._risk.exact_or_bounds.bounds import Bounds, is_within
from faultwise._risk.exact_or_bounds.shared_diagram import posterior_if_known
from faultwise._risk.figures import note_on_bounds
from faultwise._risk.verdicts.assumptions import CHECKED_BY_VERDICTS, AssumptionKind, Assumptions
from faultwise._risk.verdicts.crew_waits import repair_jobs
from faultwise._risk.verdicts.worst_case import Exposure, WorstCase
from faultwise._risk.what_if import LossRisks, TooManyOutagesError, WhatIf
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve

MOST_OUTAGES, MOST_LISTED = 50_000_000, 2_000_000
_SECONDS_FOR_BOUNDS = 10.0
_BYTES_PER_OUTAGE, _BYTES_PER_LISTED = 64, 400


# An outage that nobody planned is taken to find the plant as it is now.
_TESTED: frozenset[AssumptionKind] = CHECKED_BY_VERDICTS - {"working", "failed"}


@dataclass(frozen=True)
class Outage(Result):
    """`is_minimal` is false if the risk would be as high with one of the events left out.

    `within_limit` is None with no limit, or where the bounds or the assumptions leave it open.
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
    conditions = resolve(core, situation, for_actions=True)
    search = _Search(conditions, core.plant.select_goals(goals), depth, top, minimal)
    seconds = min(core.budget.seconds, _SECONDS_FOR_BOUNDS)
    return WhatIf.answer(conditions, search.formulas, seconds, search.contingencies)


class _Search:
    def __init__(
        self, conditions: Conditions, goals: Sequence[str], depth: int, top: int | None, minimal: bool
    ) -> None:
        self._conditions, self._plant, self._goals = conditions, conditions.core.plant, goals
        self._depth, self._top, self._minimal = depth, top, minimal
        self.formulas = [self._plant.goal_formula(name) for name in goals]
        self._assumptions = Assumptions(conditions, self.formulas, for_an_action=True)
        self._worst = WorstCase(self._assumptions, _TESTED)

    def contingencies(self, what_if: WhatIf) -> Contingencies:
        conditions, plant, posterior = self._conditions, self._plant, posterior_if_known(what_if.now)
        can_fail = (conditions.rows if posterior is None else posterior)[:, 1] > 0
        events = [name for row, name in enumerate(plant.events) if can_fail[row] and not conditions.is_fixed(name)]
        results, notes = self._exact(what_if, events), self._assumptions.notes(but=CHECKED_BY_VERDICTS - _TESTED)
        for name in (self._goals[index] for index in what_if.solved.others):
            results[name], note = self._bounded(what_if, name, events)
            notes.append(note)
        in_order = {name: results[name] for name in self._goals}
        return Contingencies(plant.title, self._depth, in_order, plant.warnings, tuple(filter(None, notes)))

    def _bounded(self, what_if: WhatIf, goal: str, events: Sequence[str]) -> tuple[GoalContingencies, str]:
        """The result for a goal outside the shared diagram, and a note on it."""
        label, limit = self._plant.label(goal), self._plant.limit(goal)
        risk, found = bounded_outages(what_if, self._plant.goal_formula(goal), events, self._depth)
        kept = [outage for outage in found if outage.is_minimal or not self._minimal]
        outages = []
        for names, after, is_minimal in kept[: self._top]:
            verdict = None if after.within(limit) and self._worst else after.within(limit)
            outages.append(Outage(names, after.exact, verdict, is_minimal, after.bounds))
        result = GoalContingencies(label, risk.exact, len(kept), tuple(outages), risk.bounds)
        doubles = ""
        if self._depth == 2:
            doubles = " Of double outages, only those are listed that are proved to make it certain."
        if risk.bounds or any(outage.risk.bounds for outage in found):
            return result, f"{note_on_bounds(label)} Its outages are ranked by their lower bounds.{doubles}"
        return result, doubles and f"Not all diagrams of “{label}” fit the limits.{doubles}"

    def _exact(self, whole: WhatIf, events: Sequence[str]) -> dict[str, GoalContingencies]:
        if not (goals := [self._goals[index] for index in whole.solved.shared]):
            return {}
        plant, depth, top, minimal = self._plant, self._depth, self._top, self._minimal
        what_if = WhatIf(whole.solved._replace(assessment=whole.now.varying_only(events)))
        rows = np.array([self._conditions.table.index[name] for name in events], np.intp)
        risks, each = OutageRisks(what_if.losses(), rows), len(rows) + (depth - 1) * math.comb(len(rows), 2)
        at_once = 1 if depth == 2 and risks.is_narrow else len(goals)
        _check_size(len(goals) * each, at_once * each, top and top * len(goals), self._conditions.core.budget)
        ceilings = _Ceilings(self._worst, what_if, rows) if self._worst else None
        before, results = what_if.at_worst(what_if.now.formulas, what_if.situation), {}
        for goal, name in enumerate(goals):
            alone, risk, limit = risks.alone[goal], before[goal].upper, plant.limit(name)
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
            first, second, values = first[worst], second[worst], values[worst]
            highest = values
            if ceilings and limit is not None and (values <= limit).any():
                highest = ceilings.of(goal, first, second, values, limit)
            outages = tuple(
                Outage((events[a], events[b])[a == b :], value, _verdict(value, ceiling, limit), is_minimal)
                for a, b, value, ceiling, is_minimal in zip(
                    *(column.tolist() for column in (first, second, values, highest, adds[worst])), strict=True
                )
            )
            results[name] = GoalContingencies(plant.label(name), risk, len(kept) if minimal else each, outages)
        return results


def _verdict(risk: float, ceiling: float, limit: float | None) -> bool | None:
    return is_within(risk, limit) and (is_within(ceiling, limit) or None)


class _Ceilings:
    """The risks of outages in the worst case of the assumptions. An outage keeps a crew for the longest repair."""

    def __init__(self, worst: WorstCase, what_if: WhatIf, rows: NDArray[np.intp]) -> None:
        self._worst, self._what_if, self._rows = worst, what_if, rows
        jobs = what_if.conditions.core.once(repair_jobs).values()
        self._exposure = Exposure(max((job.repair.down_hours for some in jobs for job in some), default=0.0))
        self._risks: dict[float, list[OutageRisks]] = {}

    def of(self, goal: int, first: NDArray[np.intp], second: NDArray[np.intp], risks: Floats, limit: float) -> Floats:
        """For outages as in `_pairs`, whose `risks` are known. A single one is a pair of an event with itself."""
        ceilings, is_single = np.empty(len(risks)), first == second
        for count, chosen in ((1, is_single), (2, ~is_single)):
            if chosen.any():
                supposed, of_a_longer_wait = self._supposed(count, limit)
                raised = [
                    one.alone[goal][first] if count == 1 else _table(one, goal)[first, second] for one in supposed
                ]
                ceilings[chosen] = np.max([risks, *raised], axis=0)[chosen] + of_a_longer_wait
        return ceilings

    def _supposed(self, count: int, limit: float) -> tuple[list[OutageRisks], float]:
        """With so many events out: the risks if repairs wait a certain time, and the chance that they wait longer."""
        situation = self._what_if.situation
        wait, of_a_longer_wait = min(
            queue.first_below(limit / 4) for queue in self._worst.queues(situation, self._exposure, also_out=count)
        )
        if wait not in self._risks:
            supposed = (self._worst.supposed(one, self._exposure, wait) for one in self._worst.variants(situation))
            self._risks[wait] = [OutageRisks(LossRisks(self._what_if, one), self._rows) for one in supposed]
        return self._risks[wait], of_a_longer_wait


def _pairs(risks: OutageRisks, goal: int, *, minimal: bool) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """The double outages and their risks. With `minimal`, only those that could be minimal."""
    if minimal:
        bearing, table = risks.together(goal, risks.alone[goal] < 1)
        first, second = np.triu_indices(len(bearing), 1)
        return bearing[first], bearing[second], table[first, second]
    first, second = np.triu_indices(len(risks.alone[goal]), 1)
    return first, second, _table(risks, goal)[first, second]


def _table(risks: OutageRisks, goal: int) -> Floats:
    """The risk of every double outage, above the diagonal."""
    alone = risks.alone[goal]
    return with_the_others(*risks.together(goal, np.ones(len(alone), np.bool_)), alone)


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
