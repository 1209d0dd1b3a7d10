"""The first line of the board: what is wrong, and from what."""

from collections.abc import Iterator
from typing import NamedTuple

import faultwise
from faultwise_web._figures import is_rising, rises_over_its_limit
from faultwise_web._phrases import counted, some, worst_first
from faultwise_web._scene import Scene
from faultwise_web._standing import trips_among

_LIKELY_SOONER = 0.05  # as in the advice rule `loss-may-come-sooner`


class Status(NamedTuple):
    """The `tone` is a band. `causes` are a few short statements. The headline is of `countdown`, if there is one."""

    tone: str
    headline: str
    causes: list[str]
    countdown: faultwise.Countdown | None = None


def status_of(scene: Scene) -> Status:
    status, stale = _as_recorded(scene), [name for name, point in scene.points.items() if point.is_stale]
    if not stale:
        return status
    causes = [*status.causes, f"Stale: {some(map(scene.model.label, stale), most=1)}"]
    return (
        Status("raised", "Normal when last seen", causes) if status.tone == "normal" else status._replace(causes=causes)
    )


def _as_recorded(scene: Scene) -> Status:
    answer, causes = scene.answer, list(_causes(scene))
    goals = [goal for _, goal in worst_first(answer.goals)]
    band = goals[0].band if goals else "normal"
    alike = [goal for goal in goals if goal.band == band]
    if answer.customers_off or answer.power_off_kw:
        off = f"{counted(answer.customers_off, 'customer')} off · " if answer.customers_off else "Off: "
        return Status("lost", off + faultwise.power(answer.power_off_kw or 0), causes)
    if band == "lost":
        return Status(band, f"{len(alike)} of {len(goals)} goals lost" if alike[1:] else alike[0].label, causes)
    if soonest := next((own for own in answer.upcoming if own.is_goal), None):
        if (sooner := max(goal.probability_meanwhile or 0.0 for goal in goals)) >= _LIKELY_SOONER:
            causes = [f"A loss may come much sooner: {faultwise.odds(sooner)}", *causes]
        return Status("high", soonest.label, causes, soonest)
    if band == "high":
        return Status(band, "High risk" if alike[0].limit is None else "Risk over the limit", causes)
    if any(map(rises_over_its_limit, goals)):
        return Status("high", "Risk rising over the limit", causes)
    if band is None:
        label, is_bounded = alike[0].label, alike[0].probability is None
        doubt = f"Only bounds are known for “{label}”" if is_bounded else f"“{label}” may be over its limit"
        return Status("raised", "Risk undecided", [*causes, doubt])
    if causes and any(map(is_rising, goals)):
        return Status("raised", "Risk rising", causes)
    if band == "raised":
        return Status(band, "Risk raised", causes)
    if not causes:
        calm = "Every load is supplied" if scene.model.loads else "Everything is in service"
        return Status(band, "All normal", [calm])
    is_disturbed = bool(answer.restoration and answer.restoration.faults)
    return Status("raised" if is_disturbed else band, "All supplied" if scene.model.loads else "Risk normal", causes)


def _causes(scene: Scene) -> Iterator[str]:
    model, situation, plan = scene.model, scene.situation, scene.answer.restoration
    faults = plan.faults if plan else ()
    seen = trips_among(situation.observed)
    unlocated = list(seen if scene.is_supposed else scene.live.unlocated(model))
    tripped = [name for name in (plan.tripped if plan else ()) if name not in unlocated]
    in_maintenance = [] if scene.is_supposed else [n for n in faults if scene.standing.states[n] == "maintenance"]
    for words, names in (
        ("{} tripped, cause unknown", unlocated),
        ("Fault on {}", [name for name in faults if name not in in_maintenance]),
        ("{} tripped", tripped),
        ("Out: {}", [name for name in situation.failed if name not in faults or name in in_maintenance]),
        ("Off: {}", [name for name in situation.working if name in model.events and model.events[name].is_on]),
        ("Observed: {}", [name for name in situation.observed if name not in seen.values()]),
    ):
        if names:
            yield words.format(some(map(model.label, names)))
    usual = model.switches
    moved = [name for name in situation.open if not usual[name].is_open and name not in unlocated]
    moved += [name for name in situation.closed if usual[name].is_open]
    if moved:
        yield f"{len(moved)} switches off normal" if moved[1:] else f"{model.label(moved[0])} is off normal"
