"""The first line of the board: what is wrong, and from what."""

from collections.abc import Sequence
from typing import NamedTuple

import faultwise
from faultwise_web._plants.equipment import MAINTENANCE, switches_seen_to_trip, tripped
from faultwise_web._presentation.plant_view import PlantView
from faultwise_web._presentation.risk_words import rises_over_its_limit, worst_first
from faultwise_web._presentation.words import counted, short_list


class StatusLine(NamedTuple):
    """The worst that is so, in a few words.

    Attributes:
        tone: The band whose colour it takes.
        causes: A few short statements.
        countdown: The one that the headline is about, if any.
    """

    tone: str
    headline: str
    causes: list[str]
    countdown: faultwise.Countdown | None = None


def status_line(view: PlantView) -> StatusLine:
    """The worst of: a loss, a loss that is coming, a high or rising risk, and calm. Stale signals are never calm."""
    advice, causes = view.advice, _causes(view)
    goals = list(worst_first(advice.goals).values())
    status = (
        _loss(advice, goals, causes)
        or _coming_loss(advice, goals, causes)
        or _raised_risk(goals, causes)
        or _calm(view, causes)
    )
    stale = view.points_that("is_stale")
    if not stale:
        return status
    causes = [*status.causes, f"Stale: {short_list(map(view.model.label, stale), most=1)}"]
    if status.tone == "normal":
        return StatusLine("raised", "Normal when last seen", causes)
    return status._replace(causes=causes)


def _loss(advice: faultwise.Advice, goals: Sequence[faultwise.GoalAdvice], causes: list[str]) -> StatusLine | None:
    if advice.customers_off or advice.power_off_kw:
        off = f"{counted(advice.customers_off, 'customer')} off · " if advice.customers_off else "Off: "
        return StatusLine("lost", off + faultwise.power(advice.power_off_kw or 0), causes)
    lost = [goal for goal in goals if goal.band == "lost"]
    if not lost:
        return None
    return StatusLine("lost", lost[0].label if len(lost) == 1 else f"{len(lost)} of {len(goals)} goals lost", causes)


def _coming_loss(
    advice: faultwise.Advice, goals: Sequence[faultwise.GoalAdvice], causes: list[str]
) -> StatusLine | None:
    soonest = next((countdown for countdown in advice.upcoming if countdown.is_goal), None)
    if soonest is None:
        return None
    if chances := [goal.probability_meanwhile or 0.0 for goal in goals if goal.may_come_sooner]:
        causes = [f"A loss may come much sooner: {faultwise.odds(max(chances))}", *causes]
    return StatusLine("high", soonest.label, causes, soonest)


def _raised_risk(goals: Sequence[faultwise.GoalAdvice], causes: list[str]) -> StatusLine | None:
    """The `goals` come worst first."""
    if not goals:
        return None
    worst = goals[0]
    if worst.band == "high":
        return StatusLine("high", "High risk" if worst.limit is None else "Risk over the limit", causes)
    if any(map(rises_over_its_limit, goals)):
        return StatusLine("high", "Risk rising over the limit", causes)
    if worst.band is None:
        if worst.probability is None:
            return StatusLine("raised", "Risk undecided", [*causes, f"Only bounds are known for “{worst.label}”"])
        return StatusLine("raised", "Risk undecided", [*causes, f"“{worst.label}” may be over its limit"])
    if causes and any(goal.is_rising for goal in goals):
        return StatusLine("raised", "Risk rising", causes)
    return StatusLine("raised", "Risk raised", causes) if worst.band == "raised" else None


def _calm(view: PlantView, causes: list[str]) -> StatusLine:
    has_loads, plan = bool(view.model.loads), view.advice.restoration
    if not causes:
        return StatusLine(
            "normal", "All normal", ["Every load is supplied" if has_loads else "Everything is in service"]
        )
    tone = "raised" if plan and plan.faults else "normal"
    return StatusLine(tone, "All supplied" if has_loads else "Risk normal", causes)


def _causes(view: PlantView) -> list[str]:
    """All that is not as usual, the gravest first."""
    model, situation, plan = view.model, view.situation, view.advice.restoration
    seen_trips = switches_seen_to_trip(situation.observed)
    unlocated = seen_trips if view.is_what_if else list(view.unlocated_trips)
    faults = _faults(view)
    names_by_statement = {
        "{} tripped, cause unknown": unlocated,
        "Fault on {}": faults,
        "{} tripped": _except(plan.tripped if plan else (), unlocated),
        "Out: {}": _except(situation.failed, faults),
        "Off: {}": [name for name in situation.working if name in model.events and model.events[name].is_on],
        "Observed: {}": _except(situation.observed, [tripped(switch) for switch in seen_trips]),
    }
    causes = [
        statement.format(short_list(map(model.label, names)))
        for statement, names in names_by_statement.items()
        if names
    ]
    return causes + _off_normal(view, unlocated)


def _faults(view: PlantView) -> list[str]:
    """The faults on the grid. The engine takes a section under maintenance for one too, but a dispatcher does not."""
    plan = view.advice.restoration
    if plan is None:
        return []
    return [name for name in plan.faults if view.is_what_if or view.state.live.states[name] != MAINTENANCE]


def _off_normal(view: PlantView, unlocated: Sequence[str]) -> list[str]:
    """A statement on the switches that someone has moved, if there are any."""
    switches = view.model.switches
    moved = [name for name in view.situation.open if not switches[name].is_open and name not in unlocated]
    moved += [name for name in view.situation.closed if switches[name].is_open]
    if len(moved) > 1:
        return [f"{len(moved)} switches off normal"]
    return [f"{view.model.label(name)} is off normal" for name in moved]


def _except(names: Sequence[str], others: Sequence[str]) -> list[str]:
    return [name for name in names if name not in others]
