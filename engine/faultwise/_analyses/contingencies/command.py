"""`contingencies`: every single and double outage, ranked by the risk that it brings."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from faultwise._analyses.contingencies.bounded_outages import bounded_outages
from faultwise._analyses.contingencies.outage_risks import OutageRisks
from faultwise._analyses.contingencies.ranking import Ceilings, RankedOutages, ranked_outages
from faultwise._diagrams.diagram import Floats
from faultwise._errors import InputError, Problem
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._risk.exact_or_bounds.shared_diagram import TooManyOutagesError, posterior_if_known
from faultwise._risk.figures import Bounds, is_within, note_on_bounds
from faultwise._risk.verdicts.assumptions import CHECKED_BY_VERDICTS, AssumptionKind, Assumptions
from faultwise._risk.verdicts.worst_case import WorstCase
from faultwise._risk.what_if import WhatIf
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve

MOST_OUTAGES = 50_000_000
MOST_LISTED = 2_000_000
_BYTES_PER_OUTAGE = 64
_BYTES_PER_LISTED = 400
_SECONDS_FOR_BOUNDS = 10.0
# An outage that nobody planned is taken to find the plant as it is now, so these need no check and no note.
_NOT_CHECKED: frozenset[AssumptionKind] = frozenset({"working", "failed"})


@dataclass(frozen=True)
class Outage(Result):
    """The loss of one or two events, on top of the situation, and what it does to one goal.

    Attributes:
        events: The events that are lost. Two are lost at the same moment.
        probability: The goal's risk at the worst moment of the outage, or None if it has only `bounds`.
        within_limit: Whether that keeps the goal's limit. None with no limit, or where the bounds or the method's
            assumptions leave it open.
        is_minimal: False if the risk would be as high with one of the events left out. With only bounds, it is true
            unless that is proved.
        bounds: The bounds on the risk if its diagram does not fit, and else None.
    """

    events: tuple[str, ...]
    probability: float | None
    within_limit: bool | None
    is_minimal: bool
    bounds: Bounds | None = None


@dataclass(frozen=True)
class GoalContingencies(Result):
    """The outages of one goal.

    Attributes:
        label: The goal's label, or its name if it has none.
        probability: Its risk with no further outage, at the worst moment. None if it has only `bounds`.
        count: How many outages there are before `top` shortens the list.
        outages: Those that are listed, worst first.
        bounds: The bounds on `probability` if its diagram does not fit, and else None.
    """

    label: str
    probability: float | None
    count: int
    outages: tuple[Outage, ...]
    bounds: Bounds | None = None


@dataclass(frozen=True)
class Contingencies(Result):
    """The result of `contingencies`.

    Attributes:
        title: The model's title.
        depth: 1 for single outages, or 2 for double ones as well.
        goals: The outages of each goal, by name.
        warnings: What was doubtful in the model's files.
        notes: Sentences on what is assumed, inexact or left out.
    """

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
    """Ranks every single outage (N-1) and every double one (N-2) by the risk that it brings.

    Each outage lasts until every delay has run out, and is judged at its worst moment. Switches, and events whose state
    is known, are not tried.

    Args:
        model: The plant.
        situation: What is known just now. The outages come on top of it.
        goals: The names to rank the outages for. By default, all the model's goals.
        depth: 1 for single outages, or 2 for double ones as well.
        top: Lists only this many outages for each goal. By default, all.
        minimal: Keeps only the outages in which every event adds to the risk.

    Returns:
        The outages of each goal, worst first.

    Raises:
        InputError: A name is unknown, `depth` or `top` is out of range, an event has no figures, or the situation is
            invalid or impossible.
        LimitError: There are too many outages to try or to list within the budget.
    """
    core = core_of(model)
    if depth not in (1, 2):
        raise InputError(f"the depth must be 1 or 2, not {depth}")
    if top is not None and top < 1:
        raise InputError(f"the number of outages to list must be 1 or more, not {top}")
    conditions = resolve(core, situation, for_actions=True)
    study = _Study(conditions, core.plant.select_goals(goals), depth, top, minimal)
    return WhatIf.answer(conditions, study.formulas, min(core.budget.seconds, _SECONDS_FOR_BOUNDS), study.answer)


class _Study:
    """One call of `contingencies`. It may be answered more than once, with ever fewer goals in the shared diagram."""

    def __init__(
        self, conditions: Conditions, goals: Sequence[str], depth: int, top: int | None, minimal: bool
    ) -> None:
        self._conditions = conditions
        self._plant = conditions.core.plant
        self._goals = goals
        self._depth = depth
        self._top = top
        self._minimal = minimal
        self.formulas = [self._plant.goal_formula(name) for name in goals]
        self._assumptions = Assumptions(conditions, self.formulas, for_an_action=True)
        self._worst = WorstCase(self._assumptions, CHECKED_BY_VERDICTS - _NOT_CHECKED)

    def answer(self, what_if: WhatIf) -> Contingencies:
        events = self._events_to_try(what_if)
        results = self._shared_goals(what_if, events)
        notes = self._assumptions.notes(but=_NOT_CHECKED)
        for index in what_if.solved.others:
            name = self._goals[index]
            results[name], note = self._other_goal(what_if, name, events)
            if note:
                notes.append(note)
        in_order = {name: results[name] for name in self._goals}
        return Contingencies(self._plant.title, self._depth, in_order, self._plant.warnings, tuple(notes))

    def _events_to_try(self, what_if: WhatIf) -> list[str]:
        """The events that are a matter of chance, and have not surely occurred."""
        conditions, posterior = self._conditions, posterior_if_known(what_if.now)
        may_work = (conditions.rows if posterior is None else posterior)[:, 1] > 0
        return [name for row, name in enumerate(self._plant.events) if may_work[row] and not conditions.is_fixed(name)]

    def _shared_goals(self, whole: WhatIf, events: Sequence[str]) -> dict[str, GoalContingencies]:
        """The results for the goals in the shared diagram."""
        names = [self._goals[index] for index in whole.solved.shared]
        if not names:
            return {}
        what_if = WhatIf(whole.solved._replace(assessment=whole.now.varying_only(events)))
        rows = np.array([self._conditions.table.index[name] for name in events], np.intp)
        risks = OutageRisks(what_if.losses(), rows)
        outages_per_goal = len(events) + (math.comb(len(events), 2) if self._depth == 2 else 0)
        goals_at_once = 1 if self._depth == 2 and risks.goes_goal_by_goal else len(names)
        self._check_size(outages_per_goal, len(names), goals_at_once)
        ceilings = Ceilings(self._worst, what_if, rows) if self._worst else None
        with_no_outage = what_if.at_worst(what_if.now.formulas, what_if.situation)
        results = {}
        for goal, name in enumerate(names):
            risk, limit = with_no_outage[goal].upper, self._plant.limit(name)
            ranked, kept = ranked_outages(risks, goal, risk, depth=self._depth, top=self._top, minimal=self._minimal)
            highest = ceilings.of(goal, ranked, limit) if ceilings and limit is not None else ranked.risks
            outages = _as_results(ranked, highest, events, limit)
            count = kept if self._minimal else outages_per_goal
            results[name] = GoalContingencies(self._plant.label(name), risk, count, outages)
        return results

    def _other_goal(self, what_if: WhatIf, name: str, events: Sequence[str]) -> tuple[GoalContingencies, str]:
        """The result for a goal outside the shared diagram, and a note on it, which may be empty."""
        label, limit = self._plant.label(name), self._plant.limit(name)
        risk, tried = bounded_outages(what_if, self._plant.goal_formula(name), events, self._depth)
        kept = [outage for outage in tried if outage.is_minimal or not self._minimal]
        outages = []
        for lost, after, is_minimal in kept[: self._top]:
            verdict = after.within(limit)
            if verdict and self._worst:  # It has no ceiling, so the limit cannot be called met.
                verdict = None
            outages.append(Outage(lost, after.exact, verdict, is_minimal, after.bounds))
        result = GoalContingencies(label, risk.exact, len(kept), tuple(outages), risk.bounds)
        return result, self._note_on(label, has_bounds=bool(risk.bounds) or any(outage.risk.bounds for outage in tried))

    def _note_on(self, label: str, *, has_bounds: bool) -> str:
        on_doubles = ""
        if self._depth == 2:
            on_doubles = " Of double outages, only those are listed that are proved to make it certain."
        if has_bounds:
            return f"{note_on_bounds(label)} Its outages are ranked by their lower bounds.{on_doubles}"
        return f"Not all diagrams of “{label}” fit the limits.{on_doubles}" if on_doubles else ""

    def _check_size(self, outages_per_goal: int, goals: int, goals_at_once: int) -> None:
        """Refuses more outages than can be held at one time, or listed."""
        count, held = outages_per_goal * goals, outages_per_goal * goals_at_once
        listed = count if self._top is None else min(count, self._top * goals)
        top_would_help = self._top is None or listed > MOST_LISTED
        ways_out = "--top, --goal or --depth 1" if top_would_help else "--goal or --depth 1"
        if listed > MOST_LISTED or held > MOST_OUTAGES:
            raise TooManyOutagesError(f"{count:,} outages are too many; use {ways_out}")
        memory_mb = self._conditions.core.budget.memory_mb
        if held * _BYTES_PER_OUTAGE + listed * _BYTES_PER_LISTED > memory_mb * 2**20:
            raise TooManyOutagesError(
                f"{count:,} outages do not fit the memory limit of {memory_mb:g} MB;"
                f" raise --memory-limit, or use {ways_out}"
            )


def _as_results(
    ranked: RankedOutages, ceilings: Floats, events: Sequence[str], limit: float | None
) -> tuple[Outage, ...]:
    outages = []
    columns = (column.tolist() for column in (*ranked, ceilings))
    for first, second, risk, is_minimal, ceiling in zip(*columns, strict=True):
        verdict = is_within(risk, limit)
        if verdict and not is_within(ceiling, limit):
            verdict = None
        lost = (events[first],) if first == second else (events[first], events[second])
        outages.append(Outage(lost, risk, verdict, is_minimal))
    return tuple(outages)
