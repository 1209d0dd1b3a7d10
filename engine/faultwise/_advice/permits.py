"""`permit`: may this be taken out of service now, and for how long?"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from faultwise._advice.works.outcomes import Outcomes
from faultwise._advice.works.periods_ahead import Stretch, stretches_ahead
from faultwise._advice.works.reading import works_of
from faultwise._analyses.actions import Actions
from faultwise._analyses.analysis import is_within
from faultwise._analyses.assessment import Assessment
from faultwise._analyses.assumptions import failed_alone, independent_tests, locks_left_out, taken_as_alone
from faultwise._analyses.bounding import Bounds
from faultwise._analyses.clock_notes import on_actions, rests_on_delay
from faultwise._analyses.conditions import Conditions
from faultwise._analyses.estimates import Risk
from faultwise._analyses.lasting import lasting
from faultwise._analyses.supports import Supports
from faultwise._errors import FaultwiseError, InputError, Problem
from faultwise._formats.tables.layout import TableLayout
from faultwise._grid.results import SwitchingPlan
from faultwise._loading import Model, PathName, core_of
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.situation import Situation
from faultwise._model.works import Moment, Work
from faultwise._result import Result
from faultwise._wording import duration, figure, listing

# With no budget stated, one job may add this share of a year's downtime: that of the limit, or else the usual.
_USUAL_SHARE = 0.01


@dataclass(frozen=True)
class GoalPermit(Result):
    """`hours` is None where the work adds no risk to the goal.

    A risk that is known only within bounds is None. The verdict and the hours then rest on their worse ends.
    """

    probability: float | None
    probability_if_out: float | None
    limit: float | None
    budget_hours: float
    allowed: bool
    hours: float | None
    bounds: Bounds | None = None
    bounds_if_out: Bounds | None = None


@dataclass(frozen=True)
class Permit(Result):
    """`switching` frees the sections of a grid that are among the equipment, if they can be freed."""

    equipment: tuple[str, ...]
    allowed: bool
    hours: float | None
    summary: str
    goals: Mapping[str, GoalPermit]
    notes: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
    switching: SwitchingPlan | None = None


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
    """No, if any goal would then be lost or over its limit. Else, until the added risk has used the budget up.

    On a grid the risks are those after the switching that frees the sections, and dropping load makes it No.
    `budget_hours` is the expected extra downtime that one job may cause; it overrides each goal's `downtime_budget`.
    Planned `works`, a table or `Work`s, count from the `start`, by default now. It ends before one that it cannot bear.
    """
    core = core_of(model)
    plant, names = core.plant, core.plant.resolve(Situation(failed=equipment)).failed
    if not names:
        raise InputError("name the equipment to take out")
    if budget_hours is not None and not 0 < budget_hours < 1e12:
        raise InputError(f"the budget of extra downtime must be longer than 0, not {budget_hours:g} hours")
    outcomes, table = Outcomes(core, situation), works_of(model, works, layout)
    for name in names:
        if outcomes.conditions.pinned.get(name) or outcomes.conditions.parts.get(name):
            raise InputError(f"{name} is out of service already")
    goals, ahead = outcomes.goals, list(stretches_ahead(table.works, start, names))
    during = outcomes.of(ahead[0].out.union(names))
    results, stops, risks = {}, {}, {}
    for index, (goal, usual) in enumerate(zip(goals, outcomes.usual, strict=True)):
        limit = plant.limit(goal)
        budget = budget_hours or plant.goals[goal].downtime_budget_hours
        budget = budget or _USUAL_SHARE * HOURS_PER_YEAR * (limit or usual.lower)
        hours, stops[goal] = _hours_allowed(outcomes, index, names, ahead, budget)
        risks[goal] = risk, raised = outcomes.of(ahead[0].out).risks[index], during.risks[index]
        results[goal] = GoalPermit(
            risk.exact, raised.exact, limit, budget, hours != 0, hours, risk.bounds, raised.bounds
        )
    spans = {goal: result.hours for goal, result in results.items() if result.hours is not None}
    tightest = min(
        spans,
        key=lambda goal: (spans[goal], risks[goal][0].lower == 1, -risks[goal][1].lower),
        default=None,
    )
    hours, stop = (None, None) if tightest is None else (spans[tightest], stops[tightest])
    met = [own for own in ahead if hours is None or own.start < hours or own is ahead[0]]
    if blocked := next((own for own in met if outcomes.of(own.out.union(names)).refusal), None):
        hours, stop, met = blocked.start, blocked, met[: max(1, met.index(blocked))]
    notes = _notes(outcomes, (*names, *ahead[0].out), during.changed)
    if planned := sorted({plant.label(name) for own in met for name in own.out}):
        notes += (f"This takes the planned work on {listing(planned)} into account.",)
    if during.refusal:
        summary = during.refusal
        if goals and during.plan is None:
            notes += ("With no switching to free it, the risks shown are those of a short circuit there.",)
    elif stop and hours:
        clash = listing(sorted(plant.label(name) for name in stop.out))
        summary = (
            f"Yes, for up to {duration(hours, round_down=True)}: it must be back by {stop.begins}, for it cannot go on"
            f" {f'together with the planned work on {clash}' if clash else 'once the planned work has ended'}."
        )
    elif tightest is None:
        summary = f"Yes, for as long as needed: {listing(names)} adds no risk to any goal now."
        summary = summary if goals else "Yes. No goal is stated, so no risk limits the time."
    else:
        is_delayed = rests_on_delay(outcomes.conditions, [tightest])
        has_happened = outcomes.at_present[goals.index(tightest)].is_certain
        summary = _summary(
            plant.label(tightest), results[tightest], *risks[tightest], is_delayed=is_delayed, has_happened=has_happened
        )
    if hours == 0 and ahead[0].out:
        summary += f" Planned work has {listing(sorted(plant.label(name) for name in ahead[0].out))} out then."
    summary = f"{summary} {during.remark}" if hours != 0 and during.remark else summary
    return Permit(names, hours != 0, hours, summary, results, notes, (*plant.warnings, *table.warnings), during.plan)


def _hours_allowed(
    outcomes: Outcomes, goal: int, names: Sequence[str], ahead: Sequence[Stretch], budget: float
) -> tuple[float | None, Stretch | None]:
    """Until the budget is spent, or until a stretch that the goal cannot bear, which is given too."""
    for stretch in ahead:
        out = stretch.out.union(names)
        before, after = outcomes.of(stretch.out).risks[goal], outcomes.of(out).risks[goal]
        risk, raised = before.lower, after.upper
        adds = not is_within(raised, risk) and (goal not in outcomes.bounded or outcomes.may_add(goal, names))
        is_borne = after.is_proved_acceptable(outcomes.plant.limit(outcomes.goals[goal]))
        if not is_borne and (adds or stretch is ahead[0]):
            return stretch.start, stretch
        if adds:
            if (hours := stretch.start + budget / (raised - risk)) <= stretch.end:
                return hours, None
            budget -= (raised - risk) * (stretch.end - stretch.start)
    return None, None


def _notes(outcomes: Outcomes, out: Sequence[str], changed: frozenset[str] | None) -> tuple[str, ...]:
    now, conditions, plant = outcomes.now, outcomes.conditions, outcomes.plant
    goals = [goal for index, goal in enumerate(outcomes.goals) if index not in outcomes.bounded]
    supports = conditions.core.once(Supports)
    notes = [independent_tests(now, index, supports.of(formula)) for index, formula in enumerate(now.formulas)]
    notes += [locks_left_out(conditions, outcomes.goals), *on_actions(conditions, outcomes.formulas)]
    notes += outcomes.notes_on_bounds()
    notes += [taken_as_alone(conditions, supports.of(outcomes.formulas[index])) for index in outcomes.bounded]
    if goals and (alone := list(failed_alone(conditions))):
        stated = conditions.situation
        unknown = replace(
            stated,
            failed=tuple(name for name in stated.failed if name not in alone),
            observed=(*stated.observed, *alone),
        )
        note = f"This takes {listing(alone)} to have failed by itself. If the cause is unknown, it may be a common one"
        try:
            after = Actions(
                lasting(Assessment(Conditions(conditions.core, unknown), now.formulas)), out, changed=changed
            )
            risks = [f"{figure(after.risk(index)[0])} for “{plant.label(goal)}”" for index, goal in enumerate(goals)]
            notes.append(f"{note}, and the risk during the work is {listing(risks)}.")
        except FaultwiseError:  # The permit itself stands.
            notes.append(f"{note}.")
    return tuple(filter(None, dict.fromkeys(notes)))


def _summary(label: str, goal: GoalPermit, risk: Risk, raised: Risk, *, is_delayed: bool, has_happened: bool) -> str:
    change = f"the risk of “{label}” would go from {risk} to {raised}"
    if risk.bounds or raised.bounds:
        change = f"the risk of “{label}” is {risk} now, and would be {raised}"
    if goal.allowed and goal.hours:
        span = "more than a year" if goal.hours > HOURS_PER_YEAR else f"up to {duration(goal.hours, round_down=True)}"
        seconds = goal.budget_hours * 3600
        budget = duration(goal.budget_hours) if seconds >= 1 else f"{figure(seconds, 2)} s"
        return f"Yes, for {span}: {change}, and the budget of extra downtime is {budget}."
    if goal.probability == 1:
        return f"No: “{label}” {'has happened' if has_happened else 'is coming as it is'}. Put that right first."
    if goal.probability_if_out == 1:
        return f"No: “{label}” would follow{'' if is_delayed else ' at once'}."
    if risk.within(goal.limit) is False:
        return f"No: the risk of “{label}” is {risk} already, over its limit of {figure(goal.limit)}."
    if raised.bounds and raised.within(goal.limit) is not False:
        kept = "that it is safe" if goal.limit is None else f"that it keeps its limit of {figure(goal.limit)}"
        return f"No: {change}. These bounds do not prove {kept}."
    reason = "and it has no budget of downtime" if goal.limit is None else f"over its limit of {figure(goal.limit)}"
    return f"No: {change}, {reason}."
