"""The verdict on a permit, in words."""

from collections.abc import Iterable
from typing import NamedTuple

from faultwise._advice.permit.time_allowed import TimeAllowed
from faultwise._advice.permit.works_ahead import WorksAhead
from faultwise._advice.works.outcomes import Outcomes
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._risk.figures import Risk
from faultwise._risk.verdicts.assumptions import rests_on_delay
from faultwise._wording import duration, figure, listing


class GoalVerdict(NamedTuple):
    """What one goal, by its position, allows of a job. The risks are those in the first stretch."""

    goal: int
    risk: Risk
    risk_if_out: Risk
    budget_hours: float
    allowed: TimeAllowed


def summary(
    outcomes: Outcomes,
    equipment: tuple[str, ...],
    ahead: WorksAhead,
    allowed: TimeAllowed,
    tightest: GoalVerdict | None,
) -> str:
    """Yes or No, and why. `tightest` is the goal that allows the least time, if any sets a limit to it."""
    first = ahead.stretches[0]
    during = outcomes.of(first.with_the_job)
    if during.refusal:
        text = during.refusal
    elif allowed.too_soon and tightest:
        text = _too_soon(outcomes, ahead, allowed.hours, tightest.goal, allowed.too_soon.planned.out)
    elif allowed.stops_before and allowed.hours:
        work = _labels(outcomes, allowed.stops_before.planned.out)
        when = f"together with the planned work on {work}" if work else "once the planned work has ended"
        text = f"{_back_by(allowed.hours, ahead)}, for it cannot go on {when}."
    elif tightest is None:
        text = _for_any_time(outcomes, equipment)
    elif allowed.hours:
        text = _until_the_budget_is_spent(outcomes, tightest, allowed.hours)
    else:
        text = _refused_for_a_goal(outcomes, tightest)

    if allowed.hours == 0 and first.planned.out:
        text += f" Planned work has {_labels(outcomes, first.planned.out)} out then."
    if allowed.hours != 0 and during.isolation and during.isolation.remark:
        text += f" {during.isolation.remark}"
    return text


def _labels(outcomes: Outcomes, equipment: Iterable[str]) -> str:
    return listing(sorted(map(outcomes.plant.label, equipment)))


def _back_by(hours: float, ahead: WorksAhead) -> str:
    return f"Yes, for up to {duration(hours, round_down=True)}: it must be back by {ahead.spoken(hours)}"


def _too_soon(outcomes: Outcomes, ahead: WorksAhead, hours: float | None, goal: int, planned_out: Iterable[str]) -> str:
    """Where what comes back needs time to recover."""
    work = _labels(outcomes, planned_out)
    when = f"during the planned work on {work}" if work else "when it comes back"
    danger = f"“{outcomes.label(goal)}” would be lost or over its limit {when}"
    if hours:
        return f"{_back_by(hours, ahead)}, or {danger}."
    return f"No: {danger}, however soon it is back."


def _for_any_time(outcomes: Outcomes, equipment: tuple[str, ...]) -> str:
    if outcomes.goals:
        text = f"Yes, for as long as needed: {listing(equipment)} adds no risk to any goal now."
    else:
        text = "Yes. No goal is stated, so no risk limits the time."
    working = [event for assumption in outcomes.assumptions.of_kind({"working"}) for event in assumption.events]
    if working:
        text += f" That takes {listing(working)} to go on working."
    return text


def _until_the_budget_is_spent(outcomes: Outcomes, verdict: GoalVerdict, hours: float) -> str:
    span = "more than a year" if hours > HOURS_PER_YEAR else f"up to {duration(hours, round_down=True)}"
    seconds = verdict.budget_hours * 3600
    budget = duration(verdict.budget_hours) if seconds >= 1 else f"{figure(seconds, 2)} s"
    text = f"Yes, for {span}: {_change_of_risk(outcomes, verdict)}, and the budget of extra downtime is {budget}."
    if verdict.allowed.allows_for:
        text += f" The time allows for {verdict.allowed.allows_for}."
    return text


def _refused_for_a_goal(outcomes: Outcomes, verdict: GoalVerdict) -> str:
    goal, risk, risk_if_out = verdict.goal, verdict.risk, verdict.risk_if_out
    label = outcomes.label(goal)
    limit = outcomes.limit(goal)
    its_limit = f"its limit of {figure(limit)}"
    change = _change_of_risk(outcomes, verdict)
    is_delayed = rests_on_delay(outcomes.conditions, [outcomes.goals[goal]])
    if verdict.allowed.doubt:
        return f"No: {change}, but {verdict.allowed.doubt}. That does not show that it keeps {its_limit}."
    if risk.exact == 1:
        state = "has happened" if outcomes.at_present[goal].is_certain else "is coming as it is"
        return f"No: “{label}” {state}. Put that right first."
    if risk_if_out.exact == 1:
        return f"No: “{label}” would follow{'' if is_delayed else ' at once'}."
    if risk.within(limit) is False:
        when = "even without the work, if things stay as they are" if is_delayed else "already"
        return f"No: the risk of “{label}” is {risk} {when}, over {its_limit}."
    if risk_if_out.bounds and risk_if_out.within(limit) is not False:
        unproved = "that it is safe" if limit is None else f"that it keeps {its_limit}"
        return f"No: {change}. These bounds do not prove {unproved}."
    if limit is None:
        return f"No: {change}, and it has no budget of downtime."
    return f"No: {change}, over {its_limit}."


def _change_of_risk(outcomes: Outcomes, verdict: GoalVerdict) -> str:
    subject = f"the risk of “{outcomes.label(verdict.goal)}”"
    risk, risk_if_out = verdict.risk, verdict.risk_if_out
    if risk.bounds or risk_if_out.bounds:
        return f"{subject} is {risk} now, and would be {risk_if_out}"
    if str(risk) == str(risk_if_out):
        return f"by the figures {subject} would stay at {risk}"
    return f"{subject} would go from {risk} to {risk_if_out}"
