"""From what is observed to its likely causes."""

from dataclasses import replace
from functools import partial

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise_web import _desk
from faultwise_web._context import needs
from faultwise_web._entries import Report, protects
from faultwise_web._scene import Scene
from faultwise_web._standing import trips_among

blueprint = Blueprint("diagnosis", __name__, url_prefix="/plants/<name>")
Causes = list[tuple[str, float]]
_NOT_INFERRED = "The exact diagram of what was observed does not fit, so its causes are not inferred."


@blueprint.get("/diagnosis")
def page(name: str) -> ResponseReturnValue:
    return _page(name)


def _page(name: str, refusal: str = "", status: int = 200) -> ResponseReturnValue:
    scene = Scene(name)
    model, observed, job = scene.model, scene.situation.observed, None
    trips = list(trips_among(observed))
    if observed:
        job = scene.job("diagnosis", scene.live.revision if trips else (), partial(_causes, scene, trips))
        if isinstance(job.failure, faultwise.InputError) and not refusal:
            refusal, status, job = job.error, 400, None
    answer = scene.answer if job and job.status == "done" else None
    values = {"job": job, "answer": answer, "trips": trips, "refusal": refusal, "choices": _choices(model)}
    return scene.render("diagnosis.html", **values), status


def _choices(model: faultwise.Model) -> list[str]:
    """Events say nothing of each other's causes, so only conclusions are offered."""
    names = [*model.goals, *model.conclusions]
    if model.has_grid:
        names = [name for name in names if "(" not in name or name in model.goals]
        names += [f"tripped({name})" for name in model.switches if protects(model, name)]
        names += [f"supplied({name})" for name in model.loads]
    return list({f"not {name}" if name.startswith("supplied(") else name: None for name in names})


def _causes(scene: Scene, trips: list[str]) -> tuple[Causes | None, tuple[str, ...]]:
    """With notes. None if they are not known."""
    model, situation = scene.model, scene.situation
    answer = scene.answer
    if trips:  # It has just happened, so a cause weighs by its rate.
        is_shared = not scene.is_supposed and set(trips) == scene.live.unlocated(model).keys()
        found = (is_shared and scene.standing.location()) or faultwise.locate(model, situation, tripped=trips)
        others = [model.label(own) for own in situation.observed if is_shared and not trips_among([own])]
        unused = [f"Only trips and indicators count here, and not {', '.join(others)}."] * bool(others)
        alone = [f"These are for the trip of {model.label(found.tripped[0])}."] * (len(found.tripped) < len(trips))
        return list(found.candidates.items()), (*alone, *found.notes, *unused)
    if _NOT_INFERRED in answer.notes:
        return None, (_NOT_INFERRED,)
    if answer.goals:
        return [(cause.event, cause.probability) for cause in next(iter(answer.goals.values())).likely_causes], ()
    history = {name: ages for name, ages in situation.history.items() if name not in situation.observed}
    unobserved = replace(situation, observed=(), history=history)
    before, after = (
        faultwise.analyze(model, own, goals=model.events, sequences=False).goals for own in (unobserved, situation)
    )
    if any(goal.bounds for goal in after.values()):
        return None, (_NOT_INFERRED,)
    chances = ((event, after[event].probability or 0.0) for event in model.events)
    raised = [(event, chance) for event, chance in chances if chance > 1.000001 * (before[event].probability or 0)]
    return sorted(raised, key=lambda cause: -cause[1]), ()


@blueprint.post("/diagnosis")
@needs("dispatcher")
def share(name: str) -> ResponseReturnValue:
    state, _, observation = request.form.get("set", "").partition(":")
    report = Report(observation, state, request.form.get("note", "").strip())
    try:
        _desk.report(name, [report], request.form.get("revision", -1, type=int))
    except _desk.REFUSALS as error:
        return _page(name, *_desk.refusal(error))
    private = [own for own in request.args.getlist("observed") if own != observation]
    return redirect(url_for(".page", name=name, observed=private), 303)
