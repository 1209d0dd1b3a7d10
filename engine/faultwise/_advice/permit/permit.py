"""`permit`: may this be taken out of service now, and for how long?

Each goal allows the job for some time, and the tightest decides. On a grid, the sections must also be freed without
dropping load.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from faultwise._advice.permit.results import GoalPermit, Permit
from faultwise._advice.permit.summary import GoalVerdict, summary
from faultwise._advice.permit.time_allowed import TimeAllowed, time_allowed
from faultwise._advice.permit.works_ahead import Stretch, WorksAhead
from faultwise._advice.works.outcomes import Outcomes
from faultwise._advice.works.periods import Period
from faultwise._advice.works.reading import works_of
from faultwise._errors import FaultwiseError, InputError
from faultwise._formats.table_layout import TableLayout
from faultwise._loaded_model.model import Model, PathName, core_of
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.situation import Situation
from faultwise._model.works import Moment, Work
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._risk.figures import Risk
from faultwise._risk.supports import Supports
from faultwise._risk.verdicts.tested_together import note_on_independent_tests
from faultwise._risk.verdicts.unknown_cause import failed_alone
from faultwise._risk.what_if import WhatIf
from faultwise._situation.resolve import resolve
from faultwise._wording import listing

# With no budget stated, one job may add this share of a year's downtime: that of the limit, or else the usual.
_SHARE_OF_A_YEARS_DOWNTIME = 0.01
_LARGEST_BUDGET_HOURS = 1e12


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
    """Says whether equipment may be taken out of service, and for how long.

    The answer is No if a goal would at any moment be lost or over its limit. Otherwise the job may go on until the risk
    that it adds has used the budget up. On a grid, the risks are those after the switching that frees the sections, and
    dropping load makes it No.

    Args:
        model: The plant, from `load`.
        equipment: What is to be taken out: an event, a part of a group or a section of a grid, or several of them.
        situation: What is known to be so. By default, nothing is.
        budget_hours: The extra downtime that the job may be expected to cause. It overrides each goal's
            `downtime_budget`. With neither, it is 1% of a year's downtime at the goal's limit, or else at its usual
            risk.
        works: Planned works to take into account, as the path of a table or as `Work` objects. The job must end before
            one that it cannot go on with.
        start: When the job starts among those works. By default it is now, or hour 0 if they have no dates.
        layout: How the table is laid out, where that is not found by itself.

    Returns:
        The verdict, the hours that are allowed, each goal's risk with and without the job, and on a grid the switching.

    Raises:
        InputError: If no equipment is named, if it is unknown or out already, if the budget is not above 0, if the
            situation is impossible, or if an event that a goal rests on has no figures.
        ModelError: If the table of works is wrong. It lists every row that is.
    """
    core = core_of(model)
    names = checked_situation(core.plant, Situation(failed=equipment)).failed
    if not names:
        raise InputError("name the equipment to take out")
    if budget_hours is not None and not 0 < budget_hours < _LARGEST_BUDGET_HOURS:
        raise InputError(f"the budget of extra downtime must be longer than 0, not {budget_hours:g} hours")
    outcomes = Outcomes(core, situation)
    table = works_of(model, works, layout)
    _require_in_service(outcomes, names)
    ahead = WorksAhead(table.works, start, names)
    during = outcomes.of(ahead.stretches[0].with_the_job)

    verdicts = [_goal_verdict(outcomes, goal, ahead, budget_hours) for goal in range(len(outcomes.goals))]
    limiting = [verdict for verdict in verdicts if verdict.allowed.hours is not None]
    tightest = min(limiting, key=_tightness, default=None)
    allowed = tightest.allowed if tightest else TimeAllowed()
    for stretch in _stretches_met(ahead, allowed.hours):
        if outcomes.of(stretch.with_the_job).refusal:
            allowed = TimeAllowed(stretch.start, stops_before=stretch)
            break

    return Permit(
        equipment=names,
        allowed=allowed.hours != 0,
        hours=allowed.hours,
        summary=summary(outcomes, names, ahead, allowed, tightest),
        goals={outcomes.goals[verdict.goal]: _goal_permit(outcomes, verdict) for verdict in verdicts},
        notes=_notes(outcomes, _stretches_met(ahead, allowed.hours)),
        warnings=(*core.plant.warnings, *table.warnings),
        switching=during.switching,
    )


def _require_in_service(outcomes: Outcomes, equipment: Iterable[str]) -> None:
    situation = outcomes.conditions.situation
    for name in equipment:
        if situation.is_out(name) and name not in situation.implied:
            raise InputError(f"{name} is out of service already")


def _goal_verdict(outcomes: Outcomes, goal: int, ahead: WorksAhead, budget_hours: float | None) -> GoalVerdict:
    goals_own_budget = outcomes.plant.goals[outcomes.goals[goal]].downtime_budget_hours
    default_budget = _SHARE_OF_A_YEARS_DOWNTIME * HOURS_PER_YEAR * (outcomes.limit(goal) or outcomes.usual[goal].lower)
    budget = budget_hours or goals_own_budget or default_budget
    allowed = time_allowed(outcomes, goal, ahead, budget)
    first = ahead.stretches[0]
    return GoalVerdict(
        goal, outcomes.risk(goal, first.planned), outcomes.risk(goal, first.with_the_job), budget, allowed
    )


def _tightness(verdict: GoalVerdict) -> tuple[float, ...]:
    """A sort key that is lowest for the least time. Of equal times, it is lowest for the plainest reason."""
    allowed = verdict.allowed
    rests_on_a_worst_case = bool(allowed.doubt or allowed.allows_for)
    is_lost_anyway = verdict.risk.lower == 1
    return allowed.hours or 0.0, rests_on_a_worst_case, is_lost_anyway, -verdict.risk_if_out.lower


def _stretches_met(ahead: WorksAhead, hours: float | None) -> list[Stretch]:
    """The stretches in which a job of so many hours goes on. The first counts even if it may not start."""
    first, *later = ahead.stretches
    return [first, *(stretch for stretch in later if hours is None or stretch.start < hours)]


def _goal_permit(outcomes: Outcomes, verdict: GoalVerdict) -> GoalPermit:
    return GoalPermit(
        probability=verdict.risk.exact,
        probability_if_out=verdict.risk_if_out.exact,
        limit=outcomes.limit(verdict.goal),
        budget_hours=verdict.budget_hours,
        allowed=verdict.allowed.hours != 0,
        hours=verdict.allowed.hours,
        bounds=verdict.risk.bounds,
        bounds_if_out=verdict.risk_if_out.bounds,
    )


def _notes(outcomes: Outcomes, met: Sequence[Stretch]) -> tuple[str, ...]:
    """What the permit assumes, for a job that goes on in these stretches."""
    now = outcomes.what_if.now
    supports = outcomes.conditions.core.once(Supports)
    job = met[0].with_the_job
    notes = [note_on_independent_tests(now, index, supports.of(formula)) for index, formula in enumerate(now.formulas)]
    # For exact goals, the note on an unknown cause stands in for the plain one on "alone", and has figures.
    notes += outcomes.assumptions.notes(but=() if outcomes.bounded else {"alone"})
    notes += outcomes.notes_on_bounds()
    notes.append(_note_on_an_unknown_cause(outcomes, job))
    planned = sorted({outcomes.plant.label(name) for stretch in met for name in stretch.planned.out})
    if planned:
        notes.append(f"This takes the planned work on {listing(planned)} into account.")
    during = outcomes.of(job)
    if during.refusal and during.switching is None and outcomes.goals:
        notes.append("With no switching to free it, the risks shown are those of a short circuit there.")
    return tuple(filter(None, dict.fromkeys(notes)))


def _note_on_an_unknown_cause(outcomes: Outcomes, job: Period) -> str:
    """The risks during the job if what has failed did so by a common cause. It is empty if nothing can have."""
    exact_goals = [goal for goal in range(len(outcomes.goals)) if goal not in outcomes.bounded]
    failed = list(failed_alone(outcomes.conditions)) if exact_goals else []
    if not failed:
        return ""
    note = f"This takes {listing(failed)} to have failed by itself. If the cause is unknown, it may be a common one"
    try:
        risks = _risks_if_only_observed(outcomes, job, failed)
    except FaultwiseError:  # The permit itself stands.
        return f"{note}."
    figures = [f"{risk} for “{outcomes.label(goal)}”" for goal, risk in zip(exact_goals, risks, strict=True)]
    return f"{note}, and the risk during the work is {listing(figures)}."


def _risks_if_only_observed(outcomes: Outcomes, job: Period, failed: Sequence[str]) -> list[Risk]:
    """The risks of the exact goals during the job, with these failures observed and so of unknown cause."""
    core = outcomes.conditions.core
    formulas = outcomes.what_if.now.formulas
    stated = outcomes.conditions.situation.stated
    restated = replace(
        stated,
        failed=tuple(name for name in stated.failed if name not in failed),
        observed=(*stated.observed, *failed),
    )
    what_if = WhatIf(solve_what_fits(resolve(core, restated, for_actions=True), formulas), core.budget.seconds)
    during = what_if.situation.with_out(sorted(job.out))
    if (positions := outcomes.of(job).positions) is not None:
        during = during.with_positions(positions)
    return what_if.at_worst(formulas, during)
