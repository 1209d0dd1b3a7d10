"""`permit`: may this be taken out of service now, and for how long?"""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from faultwise._advice.permit.results import GoalPermit, Permit
from faultwise._advice.permit.works_ahead import Stretch, WorksAhead
from faultwise._advice.works.outcomes import Outcomes
from faultwise._advice.works.periods import Period
from faultwise._advice.works.reading import works_of
from faultwise._errors import FaultwiseError, InputError
from faultwise._formats.tables.layout import TableLayout
from faultwise._loading import Model, PathName, core_of
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.situation import Situation
from faultwise._model.works import Moment, Work
from faultwise._risk.exact_or_bounds.bounds import is_within
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._risk.figures import Risk
from faultwise._risk.supports import Supports
from faultwise._risk.verdicts.assumptions import AssumptionKind, rests_on_delay
from faultwise._risk.verdicts.tested_together import note_on_independent_tests
from faultwise._risk.verdicts.unknown_cause import failed_alone
from faultwise._risk.what_if import WhatIf
from faultwise._situation.resolve import resolve
from faultwise._wording import duration, figure, listing

# With no budget stated, one job may add this share of a year's downtime: that of the limit, or else the usual.
_USUAL_SHARE = 0.01
# Under these assumptions the risk can grow as the job goes on, so they bear on the budget as well as on the limit.
_GROWING: frozenset[AssumptionKind] = frozenset({"working", "crews"})
_A_SECOND, _FOR_EVER = 1 / 3600, 1e7  # hours


def permit(
    model: Model,
    equipment: str | Iterable[str],
    situation: Situation | None = None,
    *,
    budget_hours: float | None = None,
    works: PathName | Iterable[Work] = (),
    start: Moment | None = None,
    layout: TableLayout | None = None,
) -> Permit:
    """No, if a goal would at any moment be lost or over its limit. Else, until the added risk has used the budget up.

    On a grid the risks are those after the switching that frees the sections, and dropping load makes it No.
    `budget_hours` is the expected extra downtime that one job may cause; it overrides each goal's `downtime_budget`.
    Planned `works`, a table or `Work`s, count from the `start`, by default now. It ends before one that it cannot bear.
    """
    core = core_of(model)
    plant, names = core.plant, checked_situation(core.plant, Situation(failed=equipment)).failed
    if not names:
        raise InputError("name the equipment to take out")
    if budget_hours is not None and not 0 < budget_hours < 1e12:
        raise InputError(f"the budget of extra downtime must be longer than 0, not {budget_hours:g} hours")
    outcomes, table = Outcomes(core, situation), works_of(model, works, layout)
    for name in names:
        if outcomes.conditions.situation.is_out(name) and name not in outcomes.conditions.situation.implied:
            raise InputError(f"{name} is out of service already")
    works_ahead = WorksAhead(table.works, start, names)
    goals, ahead = outcomes.goals, works_ahead.stretches
    during, planned_now = outcomes.of(ahead[0].with_the_job), ahead[0].planned.out
    results, terms, risks = {}, {}, {}
    for index, (goal, usual) in enumerate(zip(goals, outcomes.usual, strict=True)):
        limit = plant.limit(goal)
        budget = budget_hours or plant.goals[goal].downtime_budget_hours
        budget = budget or _USUAL_SHARE * HOURS_PER_YEAR * (limit or usual.lower)
        terms[goal] = term = _back_in_time(outcomes, index, works_ahead, _term(outcomes, index, names, ahead, budget))
        risks[goal] = risk, raised = outcomes.of(ahead[0].planned).risks[index], during.risks[index]
        results[goal] = GoalPermit(
            risk.exact, raised.exact, limit, budget, term.hours != 0, term.hours, risk.bounds, raised.bounds
        )
    spans = {goal: result.hours for goal, result in results.items() if result.hours is not None}
    tightest = min(
        spans,
        key=lambda goal: (spans[goal], bool(terms[goal].caveat), risks[goal][0].lower == 1, -risks[goal][1].lower),
        default=None,
    )
    hours, stop, caveat, too_soon = _Term() if tightest is None else terms[tightest]
    met = [stretch for stretch in ahead if hours is None or stretch.start < hours or stretch is ahead[0]]
    if blocked := next((stretch for stretch in met if outcomes.of(stretch.with_the_job).refusal), None):
        hours, stop, too_soon, met = blocked.start, blocked, None, met[: max(1, met.index(blocked))]
    notes = _notes(outcomes, ahead[0].with_the_job.out, during.changed)
    if planned := sorted({plant.label(name) for stretch in met for name in stretch.planned.out}):
        notes += (f"This takes the planned work on {listing(planned)} into account.",)
    if during.refusal:
        summary = during.refusal
        if goals and during.plan is None:
            notes += ("With no switching to free it, the risks shown are those of a short circuit there.",)
    elif too_soon and tightest:
        work = listing(sorted(map(plant.label, too_soon.planned.out)))
        when = f"during the planned work on {work}" if work else "when it comes back"
        danger = f"“{plant.label(tightest)}” would be lost or over its limit {when}"
        summary = f"No: {danger}, however soon it is back."
        if hours:
            summary = f"{_back_by(hours, works_ahead)}, or {danger}."
    elif stop and hours:
        clash = listing(sorted(plant.label(name) for name in stop.planned.out))
        summary = (
            f"{_back_by(hours, works_ahead)}, for it cannot go on"
            f" {f'together with the planned work on {clash}' if clash else 'once the planned work has ended'}."
        )
    elif tightest is None:
        summary = f"Yes, for as long as needed: {listing(names)} adds no risk to any goal now."
        summary = summary if goals else "Yes. No goal is stated, so no risk limits the time."
        if working := [name for one in outcomes.assumptions.of_kind({"working"}) for name in one.events]:
            summary += f" That takes {listing(working)} to go on working."
    else:
        is_delayed = rests_on_delay(outcomes.conditions, [tightest])
        has_happened = outcomes.at_present[goals.index(tightest)].is_certain
        label, result = plant.label(tightest), results[tightest]
        summary = _summary(label, result, *risks[tightest], caveat, is_delayed=is_delayed, has_happened=has_happened)
    if hours == 0 and planned_now:
        summary += f" Planned work has {listing(sorted(map(plant.label, planned_now)))} out then."
    summary = f"{summary} {during.remark}" if hours != 0 and during.remark else summary
    return Permit(names, hours != 0, hours, summary, results, notes, (*plant.warnings, *table.warnings), during.plan)


class _Term(NamedTuple):
    """How long one goal allows a job: None for any time. It may have to `stop` before a stretch of planned work.

    A `caveat` names the assumptions that have shortened it, or says why they make it a No.
    """

    hours: float | None = None
    stop: Stretch | None = None
    caveat: str = ""
    too_soon: Stretch | None = None  # one that would come too soon after a later return


def _back_by(hours: float, works_ahead: WorksAhead) -> str:
    return f"Yes, for up to {duration(hours, round_down=True)}: it must be back by {works_ahead.spoken(hours)}"


def _back_in_time(outcomes: Outcomes, goal: int, works_ahead: WorksAhead, term: _Term) -> _Term:
    """The term, cut short if what comes back needs time before the next work, as a battery does to recharge."""
    delays, limit = outcomes.plant.delays, outcomes.plant.limit(outcomes.goals[goal])
    if term.hours == 0 or not delays or outcomes.what_if.only_rises((outcomes.formulas[goal],)):
        return term

    def is_borne(period: Period) -> bool:
        return outcomes.of(period).risks[goal].is_proved_acceptable(limit)

    def too_soon_after(hour: float) -> Stretch | None:
        near = itertools.takewhile(lambda one: one.start < hour + delays.horizon, works_ahead.after_the_return(hour))
        return next((one for one in near if not is_borne(one.with_the_job) and is_borne(one.planned)), None)

    last = term.hours or works_ahead.stretches[-1].start + delays.horizon
    ends = [*(stretch.start for stretch in works_ahead.stretches if 0 < stretch.start < last), last]
    for end in ends:
        if clash := too_soon_after(end):
            earlier = {round(clash.start - hours, 8) for windows in delays.up.values() for hours in windows}
            in_time = (hour for hour in sorted(earlier, reverse=True) if 0 < hour < end and not too_soon_after(hour))
            return _Term(next(in_time, 0.0), too_soon=clash)
    return term


def _term(outcomes: Outcomes, goal: int, names: Sequence[str], ahead: Sequence[Stretch], budget: float) -> _Term:
    """Until the budget is spent, or the goal cannot bear the job any longer."""
    limit, worst = outcomes.plant.limit(outcomes.goals[goal]), outcomes.worst_case(goal)
    for stretch in ahead:
        before, after = outcomes.of(stretch.planned).risks[goal], outcomes.of(stretch.with_the_job).risks[goal]
        adds = not is_within(after.upper, before.lower)
        adds = adds and (goal not in outcomes.bounded or outcomes.may_add(goal, names))
        if not after.is_proved_acceptable(limit) and (adds or stretch is ahead[0]):
            return _Term(stretch.start, stretch)
        added, end = after.upper - before.lower if adds else 0.0, stretch.planned.end
        if worst and after.is_proved_acceptable(limit) and outcomes.may_add(goal, names):
            job = _WorstCaseOfAJob(outcomes, goal, stretch)
            if doubt := job.doubt(stretch.start + _A_SECOND):
                return _Term(stretch.start, stretch, doubt)
            if (hours := job.longest(budget)) is not None:
                return _Term(hours, None, worst.causes)
            added = job.added(min(end, _FOR_EVER))
        if added:
            if (hours := stretch.start + budget / added) <= end:
                return _Term(hours)
            budget -= added * (end - stretch.start)
    return _Term()


class _WorstCaseOfAJob:
    """A job in one stretch of planned work, for one goal, if it ends at a given hour."""

    def __init__(self, outcomes: Outcomes, goal: int, stretch: Stretch) -> None:
        self._outcomes, self._goal, self._stretch = outcomes, goal, stretch

    def doubt(self, end: float) -> str:
        return self._outcomes.doubt(self._goal, self._stretch.with_the_job._replace(end=end))

    def added(self, end: float) -> float:
        """The most that it adds to the risk."""
        outcomes, planned = self._outcomes, self._stretch.planned._replace(end=end)
        raised = outcomes.ceiling(self._goal, self._stretch.with_the_job._replace(end=end), _GROWING)
        risk = outcomes.of(planned).risks[self._goal]
        without = risk.lower if risk.bounds else outcomes.ceiling(self._goal, planned, frozenset({"working"}))
        return 0.0 if is_within(raised, without) else raised - without

    def longest(self, budget: float) -> float | None:
        """The hour at which it must end because its risk has grown. None if that is not within the stretch."""
        start, last = self._stretch.start, min(self._stretch.planned.end, _FOR_EVER)

        def is_allowed(hours: float) -> bool:
            return not self.doubt(start + hours) and hours * self.added(start + hours) <= budget

        if self.added(start + _A_SECOND) == self.added(last) and not self.doubt(last):
            return None
        return None if is_allowed(last - start) else start + _largest(is_allowed, last - start)


def _largest(is_allowed: Callable[[float], bool], too_long: float) -> float:
    """The most hours that are allowed, to within 1% below. The least are, or the budget is all but nothing."""
    allowed = _A_SECOND / 1000
    while too_long > 1.01 * allowed:
        middle = math.sqrt(allowed * too_long)
        allowed, too_long = (middle, too_long) if is_allowed(middle) else (allowed, middle)
    return allowed


def _notes(outcomes: Outcomes, out: Iterable[str], changed: frozenset[str] | None) -> tuple[str, ...]:
    now, conditions, plant = outcomes.what_if.now, outcomes.conditions, outcomes.plant
    goals = [goal for index, goal in enumerate(outcomes.goals) if index not in outcomes.bounded]
    supports = conditions.core.once(Supports)
    notes = [note_on_independent_tests(now, index, supports.of(formula)) for index, formula in enumerate(now.formulas)]
    notes += outcomes.assumptions.notes(but=() if outcomes.bounded else {"alone"})
    notes += outcomes.notes_on_bounds()
    if goals and (alone := list(failed_alone(conditions))):
        stated = conditions.situation.stated
        unknown = replace(
            stated,
            failed=tuple(name for name in stated.failed if name not in alone),
            observed=(*stated.observed, *alone),
        )
        note = f"This takes {listing(alone)} to have failed by itself. If the cause is unknown, it may be a common one"
        try:
            if_unknown = resolve(conditions.core, unknown, for_actions=True)
            what_if = WhatIf(solve_what_fits(if_unknown, now.formulas), conditions.core.budget.seconds)
            during = what_if.situation.with_out(sorted(out))
            risks = what_if.at_worst(now.formulas, during if changed is None else during.with_positions(changed))
            words = [f"{risk} for “{plant.label(goal)}”" for goal, risk in zip(goals, risks, strict=True)]
            notes.append(f"{note}, and the risk during the work is {listing(words)}.")
        except FaultwiseError:  # The permit itself stands.
            notes.append(f"{note}.")
    return tuple(filter(None, dict.fromkeys(notes)))


def _summary(
    label: str, goal: GoalPermit, risk: Risk, raised: Risk, caveat: str, *, is_delayed: bool, has_happened: bool
) -> str:
    change = f"the risk of “{label}” would go from {risk} to {raised}"
    if risk.bounds or raised.bounds:
        change = f"the risk of “{label}” is {risk} now, and would be {raised}"
    if not (risk.bounds or raised.bounds) and str(risk) == str(raised):
        change = f"by the figures the risk of “{label}” would stay at {risk}"
    if goal.allowed and goal.hours:
        span = "more than a year" if goal.hours > HOURS_PER_YEAR else f"up to {duration(goal.hours, round_down=True)}"
        seconds = goal.budget_hours * 3600
        budget = duration(goal.budget_hours) if seconds >= 1 else f"{figure(seconds, 2)} s"
        allowance = f" The time allows for {caveat}." if caveat else ""
        return f"Yes, for {span}: {change}, and the budget of extra downtime is {budget}.{allowance}"
    if caveat:
        return f"No: {change}, but {caveat}. That does not show that it keeps its limit of {figure(goal.limit)}."
    if goal.probability == 1:
        return f"No: “{label}” {'has happened' if has_happened else 'is coming as it is'}. Put that right first."
    if goal.probability_if_out == 1:
        return f"No: “{label}” would follow{'' if is_delayed else ' at once'}."
    if risk.within(goal.limit) is False:
        when = "even without the work, if things stay as they are" if is_delayed else "already"
        return f"No: the risk of “{label}” is {risk} {when}, over its limit of {figure(goal.limit)}."
    if raised.bounds and raised.within(goal.limit) is not False:
        kept = "that it is safe" if goal.limit is None else f"that it keeps its limit of {figure(goal.limit)}"
        return f"No: {change}. These bounds do not prove {kept}."
    reason = "and it has no budget of downtime" if goal.limit is None else f"over its limit of {figure(goal.limit)}"
    return f"No: {change}, {reason}."
