"""`permit`: may this be taken out of service now, and for how long?"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from faultwise._analyses.actions import Actions
from faultwise._analyses.analysis import is_within
from faultwise._analyses.assessment import Assessment, Conditions
from faultwise._analyses.assumptions import failed_alone, independent_tests, locks_left_out
from faultwise._analyses.supports import Supports
from faultwise._errors import FaultwiseError, InputError, Problem
from faultwise._grid.results import SwitchingPlan
from faultwise._loading import Model, core_of
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._wording import duration, figure, listing

# With no budget stated, one job may add this share of a year's downtime: that of the limit, or else the usual.
_USUAL_SHARE = 0.01


@dataclass(frozen=True)
class GoalPermit(Result):
    """`hours` is None where the work adds no risk to the goal."""

    probability: float
    probability_if_out: float
    limit: float | None
    budget_hours: float
    allowed: bool
    hours: float | None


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
) -> Permit:
    """No, if any goal would then be lost or over its limit. Else, until the added risk has used the budget up.

    On a grid the risks are those after the switching that frees the sections, and dropping load makes it No.
    `budget_hours` is the expected extra downtime that one job may cause; it overrides each goal's `downtime_budget`.
    """
    core = core_of(model)
    plant, now = core.plant, Conditions(core, situation)
    names = plant.resolve(Situation(failed=equipment)).failed
    if not names:
        raise InputError("name the equipment to take out")
    if budget_hours is not None and not 0 < budget_hours < 1e12:
        raise InputError(f"the budget of extra downtime must be longer than 0, not {budget_hours:g} hours")
    for name in names:
        if now.pinned.get(name) or now.parts.get(name):
            raise InputError(f"{name} is out of service already")
    goals = tuple(plant.goals) if plant.wiring else plant.select_goals()
    plan, changed, refusal, remark = _isolation(now, names)
    formulas = [plant.goal_formula(goal) for goal in goals]
    usual, before = Assessment(Conditions(core, None), formulas), Assessment(now, formulas)
    after = Actions(before, names, changed=changed)
    results = {}
    for index, goal in enumerate(goals):
        risk, (raised, availability), limit = before.pair(index)[0], after.risk(index), plant.limit(goal)
        budget = budget_hours or plant.goals[goal].downtime_budget_hours
        budget = budget or _USUAL_SHARE * HOURS_PER_YEAR * (limit or usual.pair(index)[0])
        allowed = bool(availability) and is_within(raised, limit) is not False
        if is_within(raised, risk):
            hours = None if allowed else 0.0
        else:
            allowed = allowed and bool(budget)
            hours = allowed * budget / (raised - risk)
        results[goal] = GoalPermit(risk, raised, limit, budget, allowed, hours)
    spans = {goal: result.hours for goal, result in results.items() if result.hours is not None}
    tightest = min(
        spans,
        key=lambda goal: (spans[goal], results[goal].probability == 1, -results[goal].probability_if_out),
        default=None,
    )
    notes = _notes(before, names, goals, changed)
    if refusal:
        if goals and plan is None:
            notes += ("With no switching to free it, the risks shown are those of a short circuit there.",)
        return Permit(names, False, 0.0, refusal, results, notes, plant.warnings, plan)
    if tightest is None:
        allowed, hours = True, None
        summary = f"Yes, for as long as needed: {listing(names)} adds no risk to any goal now."
        summary = summary if goals else "Yes. No goal is stated, so no risk limits the time."
    else:
        worst = results[tightest]
        allowed, hours, summary = worst.allowed, worst.hours, _summary(plant.label(tightest), worst)
    summary = f"{summary} {remark}" if allowed and remark else summary
    return Permit(names, allowed, hours, summary, results, notes, plant.warnings, plan)


def _isolation(now: Conditions, out: Sequence[str]) -> tuple[SwitchingPlan | None, frozenset[str] | None, str, str]:
    if not (sections := [name for name in out if name in now.core.plant.grid_faults]):
        return None, None, "", ""
    from faultwise._advice.isolation import isolation

    return isolation(now, sections)


def _notes(
    now: Assessment, out: Sequence[str], goals: Sequence[str], changed: frozenset[str] | None
) -> tuple[str, ...]:
    conditions, plant = now.conditions, now.conditions.core.plant
    supports = conditions.core.once(Supports)
    notes = [independent_tests(now, index, supports.of(formula)) for index, formula in enumerate(now.formulas)]
    notes.append(locks_left_out(conditions, goals))
    if goals and (alone := list(failed_alone(conditions))):
        stated = conditions.situation
        unknown = replace(
            stated,
            failed=tuple(name for name in stated.failed if name not in alone),
            observed=(*stated.observed, *alone),
        )
        note = f"This takes {listing(alone)} to have failed by itself. If the cause is unknown, it may be a common one"
        try:
            after = Actions(Assessment(Conditions(conditions.core, unknown), now.formulas), out, changed=changed)
            risks = [f"{figure(after.risk(index)[0])} for “{plant.label(goal)}”" for index, goal in enumerate(goals)]
            notes.append(f"{note}, and the risk during the work is {listing(risks)}.")
        except FaultwiseError:  # The permit itself stands.
            notes.append(f"{note}.")
    return tuple(filter(None, dict.fromkeys(notes)))


def _summary(label: str, goal: GoalPermit) -> str:
    change = f"the risk of “{label}” would go from {figure(goal.probability)} to {figure(goal.probability_if_out)}"
    if goal.allowed and goal.hours:
        span = "more than a year" if goal.hours > HOURS_PER_YEAR else f"up to {duration(goal.hours, round_down=True)}"
        seconds = goal.budget_hours * 3600
        budget = duration(goal.budget_hours) if seconds >= 1 else f"{figure(seconds, 2)} s"
        return f"Yes, for {span}: {change}, and the budget of extra downtime is {budget}."
    if goal.probability == 1:
        return f"No: “{label}” has happened. Put that right first."
    if goal.probability_if_out == 1:
        return f"No: “{label}” would follow at once."
    if goal.limit is not None and not is_within(goal.probability, goal.limit):
        return (
            f"No: the risk of “{label}” is {figure(goal.probability)} already, over its limit of {figure(goal.limit)}."
        )
    reason = "and it has no budget of downtime" if goal.limit is None else f"over its limit of {figure(goal.limit)}"
    return f"No: {change}, {reason}."
