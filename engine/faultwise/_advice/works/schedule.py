"""`schedule`: the risk through a plan of works, and the works that must not go on together."""

import math
from collections.abc import Iterable, Sequence

from faultwise._advice.works.conflicts import MOST_TRIED_IN_FULL, Conflicts
from faultwise._advice.works.outcomes import Outcomes
from faultwise._advice.works.periods import Period, Span, stretches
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
from faultwise._formats.tables.layout import TableLayout
from faultwise._loading import Model, PathName, core_of
from faultwise._model.situation import Situation
from faultwise._model.works import Calendar, Moment, Work, spoken
from faultwise._risk.exact_or_bounds.bounds import Bounds
from faultwise._risk.figures import Risk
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
    """Each goal's risk from the first start to the last end, on top of a situation that lasts throughout.

    `works` is a table, or `Work`s. No move goes earlier than `not_before`, and a work that starts earlier stays.
    """
    table, outcomes = works_of(model, works, layout), Outcomes(core_of(model), situation)
    plant, calendar = outcomes.plant, Calendar.of(table.works)
    spans = [Span(calendar.hour(w.start), calendar.hour(w.end), frozenset(w.equipment)) for w in table.works]
    earliest = -math.inf if not_before is None or not spans else calendar.hour(not_before)
    cuts = [(Period.among(spans, start, end), active) for start, end, active in stretches(spans)]
    periods: list[WorkPeriod] = []
    for cut, active in cuts:
        report_progress("Solving the periods", len(periods) / len(cuts))
        out = tuple({name: None for index in active for name in table.works[index].equipment})
        periods.append(_period(outcomes, calendar, cut, out, active))
    conflicts = Conflicts(spans, outcomes.is_acceptable)
    listed = tuple(
        ScheduledWork(
            work.label or listing([plant.label(name) for name in work.equipment]),
            work.equipment,
            *_times(calendar, span),
            conflicts.is_acceptable_alone[index],
            any(index in own for own in conflicts.found),
            _reason(outcomes, Period.shared_by([span])),
        )
        for index, (work, span) in enumerate(zip(table.works, spans, strict=True))
    )
    found = []
    for own in conflicts.found:
        shared = Period.shared_by([spans[index] for index in own])
        move = conflicts.smallest_move(own, earliest)
        proposal = _move(calendar, listed, spans, *move) if move else None
        found.append(Conflict(own, *_times(calendar, shared), _reason(outcomes, shared), proposal))
    notes = [*outcomes.assumptions.notes(), *outcomes.notes_on_bounds()]
    if any(outcome.refusal and not outcome.plan for outcome in (outcomes.of(cut) for cut, _ in cuts)):
        notes.append("Where no switching frees a section, the figures are those of a short circuit there.")
    if sum(conflict.move is not None for conflict in found) > 1:
        notes.append("Each move is found with the other works where they are. Make one, and check the plan again.")
    if plant.wiring and periods:
        notes.append("Load counts as having a reserve if a tie can reach its feeder, whatever that tie can carry.")
    if not conflicts.is_complete:
        notes.append(
            f"Over {MOST_TRIED_IN_FULL} works go on at once, so some conflicts of three or more may be left out."
        )
    return Schedule(
        plant.title,
        _summary(listed, found, periods),
        all(period.acceptable for period in periods),
        listed,
        tuple(periods),
        {goal: _goal(outcomes, index, [cut for cut, _ in cuts]) for index, goal in enumerate(outcomes.goals)},
        tuple(found),
        tuple(filter(None, notes)),
        (*plant.warnings, *table.warnings),
    )


def _times(calendar: Calendar, span: Span | Period) -> tuple[str | float, str | float, float]:
    return calendar.written(span.start), calendar.written(span.end), round(span.end - span.start, 8)


def _period(
    outcomes: Outcomes, calendar: Calendar, span: Period, out: tuple[str, ...], works: tuple[int, ...]
) -> WorkPeriod:
    risks = dict(zip(outcomes.goals, outcomes.of(span).risks, strict=True))
    exact = {goal: risk.exact for goal, risk in risks.items()}
    bounds = {goal: ends for goal, risk in risks.items() if (ends := risk.bounds)}
    loads: list[AffectedLoad | None] = [None, None]
    if wiring := outcomes.plant.wiring:
        known = wiring.grid.loads
        loads = [
            AffectedLoad(tuple(own), math.fsum(known[n].power_kw for n in own), sum(known[n].customers for n in own))
            for own in outcomes.loads(span)
        ]
    reason = _reason(outcomes, span)
    return WorkPeriod(*_times(calendar, span), out, works, exact, not reason, reason, loads[0], loads[1], bounds)


def _reason(outcomes: Outcomes, period: Period) -> str:
    """Why a period is not acceptable. It is empty if it is."""
    outcome, plant = outcomes.of(period), outcomes.plant
    if outcome.refusal:
        words = outcome.refusal.partition(": ")[2]
        return f"F{words[1:]}" if words.startswith("freeing ") else words
    risks = dict(zip(outcomes.goals, outcome.risks, strict=True))
    if not (over := [outcomes.goals[index] for index in outcomes.over_limit(period)]):
        for index, goal in enumerate(outcomes.goals):
            if doubt := outcomes.doubt(index, period):
                limit = plant.limit(goal)
                return f"“{plant.label(goal)}” is not shown to keep its limit of {figure(limit)}: {doubt}."
        return ""
    goal = max(over, key=lambda own: (risks[own].is_certain, risks[own].lower / (plant.limit(own) or 1.0)))
    risk, limit, label = risks[goal], plant.limit(goal), plant.label(goal)
    if risk.is_certain:
        return f"“{label}” would follow."
    if limit is None:
        return f"The risk of “{label}” is {risk}, so it may follow."
    verdict = "over" if risk.within(limit) is False else "and may be over"
    return f"The risk of “{label}” is {risk}, {verdict} its limit of {figure(limit)}."


def _move(
    calendar: Calendar, works: Sequence[ScheduledWork], spans: Sequence[Span], index: int, hours: float
) -> WorkMove:
    start, end, _ = _times(calendar, spans[index].moved(hours))
    way = f"{duration(abs(hours))} {'later' if hours > 0 else 'earlier'}"
    return WorkMove(index, hours, start, end, f"Start “{works[index].label}” {way}, at {spoken(start)}.")


def _goal(outcomes: Outcomes, index: int, periods: Sequence[Period]) -> GoalSchedule:
    name, usual = outcomes.goals[index], outcomes.usual[index]
    limit = outcomes.plant.limit(name)
    risks = [(round(period.end - period.start, 8), outcomes.of(period).risks[index]) for period in periods]
    seen = [risk for _, risk in risks] or [usual]
    highest = Risk(max(risk.lower for risk in seen), max(risk.upper for risk in seen))
    changed = [(hours, risk) for hours, risk in risks if risk is not usual]
    least = math.fsum(hours * (risk.lower - usual.upper) for hours, risk in changed)
    most = math.fsum(hours * (risk.upper - usual.lower) for hours, risk in changed)
    return GoalSchedule(
        outcomes.plant.label(name),
        usual.exact,
        limit,
        highest.exact,
        math.fsum(hours for hours, risk in risks if risk.within(limit) is False),
        most if least == most else None,
        usual.bounds,
        highest.bounds,
        None if least == most else Bounds(least, most),
        math.fsum(hours for hours, risk in risks if limit is not None and risk.within(limit) is None),
    )


def _summary(works: Sequence[ScheduledWork], conflicts: Sequence[Conflict], periods: Sequence[WorkPeriod]) -> str:
    if not works:
        return "No work is planned."
    refused = sum(not work.acceptable for work in works)
    faults = [
        conflicts and f"{counted(len(conflicts), 'conflict')} between works",
        refused and f"{counted(refused, 'work')} not acceptable even alone",
    ]
    if found := [fault for fault in faults if isinstance(fault, str)]:
        return f"The plan has {listing(found)}."
    if gap := next((period for period in periods if not period.acceptable), None):
        if gap.out:
            return f"The plan is not acceptable: one work follows another too closely. {gap.reason}"
        return f"The works are acceptable, but the time between them is not. {gap.reason}"
    return f"The plan of {counted(len(works), 'work')} is acceptable."


from faultwise._advice.works.results import most_raised as most_raised  # noqa: E402, E501, F401, I001, RUF100  FORWARD
