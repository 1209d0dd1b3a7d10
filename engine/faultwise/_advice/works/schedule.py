"""`schedule`: the risk through a plan of works, and the works that must not go on together."""

import math
from collections.abc import Iterable, Iterator, Sequence

from faultwise._advice.works.conflicts import MOST_TRIED_IN_FULL, ConflictSearch, Shift, Works
from faultwise._advice.works.outcomes import Outcomes
from faultwise._advice.works.periods import Period, WorkSpan, round_hours, stretches
from faultwise._advice.works.reading import works_of
from faultwise._advice.works.results import (
    AffectedLoad,
    Conflict,
    GoalSchedule,
    Schedule,
    ScheduledWork,
    WorkMove,
    WorkPeriod,
)
from faultwise._formats.table_layout import TableLayout
from faultwise._loaded_model.model import Model, PathName, core_of
from faultwise._model.grid.equipment import Grid
from faultwise._model.situation import Situation
from faultwise._model.works import Calendar, Moment, Work, spoken
from faultwise._risk.figures import Bounds, Risk
from faultwise._support.progress import report_progress
from faultwise._wording import counted, duration, figure, listing


def schedule(
    model: Model,
    works: PathName | Iterable[Work],
    situation: Situation | None = None,
    *,
    not_before: Moment | None = None,
    layout: TableLayout | None = None,
) -> Schedule:
    """Follows each goal's risk through a plan of works, and finds the works that must not go on together.

    Args:
        model: The plant, from `load`.
        works: The path of a table of works, or the `Work` objects themselves.
        situation: What is known to be so. It lasts throughout the plan.
        not_before: No work is moved to an earlier time than this, and one that starts earlier is not moved. It is a
            `datetime` or a number of hours, as the times of the works are.
        layout: How the table is laid out, where that is not found by itself.

    Returns:
        The risks in each period from the first start to the last end, and the conflicts, each with the smallest move
        that ends it.

    Raises:
        ModelError: If the table is wrong. It lists every row that is.
        InputError: If a name is unknown, if the situation is impossible, if an event that a goal rests on has no
            figures, or if the times are not all of one kind.
    """
    table = works_of(model, works, layout)
    outcomes = Outcomes(core_of(model), situation)
    plan = _PlanOfWorks(outcomes, table.works)
    earliest = plan.calendar.hour(not_before) if not_before is not None and table.works else -math.inf

    periods = tuple(plan.solved_periods())
    search = ConflictSearch(plan.spans, outcomes.is_acceptable)
    listed = tuple(plan.scheduled_work(index, search) for index in range(len(table.works)))
    conflicts = tuple(plan.conflict(clash, search.smallest_move(clash, earliest)) for clash in search.conflicts)
    notes = tuple(plan.notes(conflicts, is_complete=search.is_complete))
    return Schedule(
        title=outcomes.plant.title,
        summary=_summary(listed, conflicts, periods),
        acceptable=all(period.acceptable for period in periods),
        works=listed,
        periods=periods,
        goals={name: plan.goal_schedule(goal) for goal, name in enumerate(outcomes.goals)},
        conflicts=conflicts,
        notes=notes,
        warnings=(*outcomes.plant.warnings, *table.warnings),
    )


class _PlanOfWorks:
    """The works on one calendar, which makes the parts of a `Schedule`. Works and goals go by their positions."""

    def __init__(self, outcomes: Outcomes, works: Sequence[Work]) -> None:
        self._outcomes = outcomes
        self._plant = outcomes.plant
        self._works = works
        self.calendar = calendar = Calendar.of(works)
        self.spans = [
            WorkSpan(calendar.hour(work.start), calendar.hour(work.end), frozenset(work.equipment)) for work in works
        ]
        # Each period, with the works that go on in it.
        self._periods = {Period.among(self.spans, start, end): active for start, end, active in stretches(self.spans)}

    def solved_periods(self) -> Iterator[WorkPeriod]:
        for number, (period, active) in enumerate(self._periods.items()):
            report_progress("Solving the periods", number / len(self._periods))
            yield self._solved(period, active)

    def _solved(self, period: Period, active: Works) -> WorkPeriod:
        risks = dict(zip(self._outcomes.goals, self._outcomes.of(period).risks, strict=True))
        dropped = without_reserve = None
        if wiring := self._plant.wiring:
            dropped, without_reserve = (_total(wiring.grid, loads) for loads in self._outcomes.affected_loads(period))
        reason = _why_not_acceptable(self._outcomes, period)
        return WorkPeriod(
            start=self.calendar.written(period.start),
            end=self.calendar.written(period.end),
            hours=period.hours,
            out=tuple(dict.fromkeys(name for index in active for name in self._works[index].equipment)),
            works=active,
            goals={goal: risk.exact for goal, risk in risks.items()},
            acceptable=not reason,
            reason=reason,
            dropped=dropped,
            without_reserve=without_reserve,
            bounds={goal: risk.bounds for goal, risk in risks.items() if risk.bounds},
        )

    def scheduled_work(self, index: int, search: ConflictSearch) -> ScheduledWork:
        span = self.spans[index]
        return ScheduledWork(
            label=self._label(index),
            equipment=self._works[index].equipment,
            start=self.calendar.written(span.start),
            end=self.calendar.written(span.end),
            hours=round_hours(span.end - span.start),
            acceptable=search.is_acceptable_alone[index],
            in_conflict=any(index in conflict for conflict in search.conflicts),
            reason=_why_not_acceptable(self._outcomes, Period.shared_by([span])),
        )

    def _label(self, index: int) -> str:
        work = self._works[index]
        return work.label or listing([self._plant.label(name) for name in work.equipment])

    def conflict(self, works: Works, shift: Shift | None) -> Conflict:
        overlap = Period.shared_by([self.spans[index] for index in works])
        return Conflict(
            works=works,
            start=self.calendar.written(overlap.start),
            end=self.calendar.written(overlap.end),
            hours=overlap.hours,
            reason=_why_not_acceptable(self._outcomes, overlap),
            move=self._move(shift) if shift else None,
        )

    def _move(self, shift: Shift) -> WorkMove:
        moved = self.spans[shift.work].moved(shift.hours)
        start = self.calendar.written(moved.start)
        way = f"{duration(abs(shift.hours))} {'later' if shift.hours > 0 else 'earlier'}"
        text = f"Start “{self._label(shift.work)}” {way}, at {spoken(start)}."
        return WorkMove(shift.work, shift.hours, start, self.calendar.written(moved.end), text)

    def goal_schedule(self, goal: int) -> GoalSchedule:
        usual = self._outcomes.usual[goal]
        limit = self._outcomes.limit(goal)
        course = [(period.hours, self._outcomes.risk(goal, period)) for period in self._periods]
        highest = Risk.highest([risk for _, risk in course] or [usual])
        extra = _extra_downtime(course, usual)
        is_extra_exact = extra.lower == extra.upper
        verdicts = [] if limit is None else [(hours, risk.within(limit)) for hours, risk in course]
        return GoalSchedule(
            label=self._outcomes.label(goal),
            baseline=usual.exact,
            limit=limit,
            highest_probability=highest.exact,
            hours_over_limit=math.fsum(hours for hours, is_within in verdicts if is_within is False),
            extra_downtime_hours=extra.upper if is_extra_exact else None,
            baseline_bounds=usual.bounds,
            highest_bounds=highest.bounds,
            extra_downtime_bounds=None if is_extra_exact else extra,
            hours_undecided=math.fsum(hours for hours, is_within in verdicts if is_within is None),
        )

    def notes(self, conflicts: Sequence[Conflict], *, is_complete: bool) -> Iterator[str]:
        yield from self._outcomes.assumptions.notes()
        yield from self._outcomes.notes_on_bounds()
        if any(outcome.refusal and not outcome.switching for outcome in map(self._outcomes.of, self._periods)):
            yield "Where no switching frees a section, the figures are those of a short circuit there."
        if sum(conflict.move is not None for conflict in conflicts) > 1:
            yield "Each move is found with the other works where they are. Make one, and check the plan again."
        if self._plant.wiring and self._periods:
            yield "Load counts as having a reserve if a tie can reach its feeder, whatever that tie can carry."
        if not is_complete:
            yield f"Over {MOST_TRIED_IN_FULL} works go on at once, so some conflicts of three or more may be left out."


def _extra_downtime(course: Sequence[tuple[float, Risk]], usual: Risk) -> Bounds:
    """The expected hours of downtime beyond the usual, over periods that are given by their hours and risks."""
    # Where a risk is the usual figure itself, it adds nothing, however loosely that is known.
    unusual = [(hours, risk) for hours, risk in course if risk is not usual]
    least = math.fsum(hours * (risk.lower - usual.upper) for hours, risk in unusual)
    most = math.fsum(hours * (risk.upper - usual.lower) for hours, risk in unusual)
    return Bounds(least, most)


def _total(grid: Grid, names: Sequence[str]) -> AffectedLoad:
    loads = [grid.loads[name] for name in names]
    return AffectedLoad(tuple(names), math.fsum(load.power_kw for load in loads), sum(load.customers for load in loads))


def _why_not_acceptable(outcomes: Outcomes, period: Period) -> str:
    """The reason in words. It is empty if the period is acceptable."""
    outcome = outcomes.of(period)
    if outcome.isolation and outcome.isolation.obstacle:
        return outcome.isolation.obstacle
    if at_risk := outcomes.goals_at_risk(period):

        def danger(goal: int) -> tuple[bool, float]:
            return outcome.risks[goal].is_certain, outcome.risks[goal].lower / (outcomes.limit(goal) or 1.0)

        worst = max(at_risk, key=danger)
        return _risk_in_words(outcomes.label(worst), outcome.risks[worst], outcomes.limit(worst))
    for goal in range(len(outcomes.goals)):
        if doubt := outcomes.doubt(goal, period):
            return (
                f"“{outcomes.label(goal)}” is not shown to keep its limit of {figure(outcomes.limit(goal))}: {doubt}."
            )
    return ""


def _risk_in_words(label: str, risk: Risk, limit: float | None) -> str:
    """Of a risk that is not proved acceptable."""
    if risk.is_certain:
        return f"“{label}” would follow."
    if limit is None:
        return f"The risk of “{label}” is {risk}, so it may follow."
    verdict = "over" if risk.within(limit) is False else "and may be over"
    return f"The risk of “{label}” is {risk}, {verdict} its limit of {figure(limit)}."


def _summary(works: Sequence[ScheduledWork], conflicts: Sequence[Conflict], periods: Sequence[WorkPeriod]) -> str:
    if not works:
        return "No work is planned."
    faults = []
    if conflicts:
        faults.append(f"{counted(len(conflicts), 'conflict')} between works")
    if refused := sum(not work.acceptable for work in works):
        faults.append(f"{counted(refused, 'work')} not acceptable even alone")
    if faults:
        return f"The plan has {listing(faults)}."
    bad_period = next((period for period in periods if not period.acceptable), None)
    if bad_period is None:
        return f"The plan of {counted(len(works), 'work')} is acceptable."
    if bad_period.out:
        return f"The plan is not acceptable: one work follows another too closely. {bad_period.reason}"
    return f"The works are acceptable, but the time between them is not. {bad_period.reason}"
