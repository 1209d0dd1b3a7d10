"""A supposed situation, with the ways into one: scenarios, contingencies, and a request to take equipment out."""

from functools import partial
from typing import Any

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise_web._addresses import SITUATION_KEYS, TIME_KEYS, as_query, stated_in
from faultwise_web._answers import FEW_GOALS, diagram
from faultwise_web._entries import CLOSED, FAILED, IN_SERVICE, OPEN, usual_states
from faultwise_web._forms import Form
from faultwise_web._next_faults import next_faults
from faultwise_web._pages.board import chosen, render_board
from faultwise_web._phrases import worst_first
from faultwise_web._scene import Scene
from faultwise_web._standing import adding
from faultwise_web._times import slot

blueprint = Blueprint("what_if", __name__, url_prefix="/plants/<name>")
_OUTAGES_LISTED = 40
_KEYS = {FAILED: "failed", IN_SERVICE: "working", OPEN: "open", CLOSED: "closed"}


@blueprint.get("/what-if")
def page(name: str) -> ResponseReturnValue:
    scene = Scene(name, supposed=True)
    model, situation = scene.model, scene.situation
    if request.args.get("start") == "live":
        return redirect(url_for(".page", name=name, **as_query(scene.standing.situation)))
    if (scenario := request.args.get("scenario")) is not None:
        if scenario not in model.scenarios:
            abort(404, f"there is no scenario named {scenario}")
        return redirect(url_for(".page", name=name, **as_query(model.scenarios[scenario].situation)))
    if change := request.args.get("set"):
        return redirect(url_for(".page", name=name, **_changed(scene, *change.partition(":")[::2]), **chosen()))
    stated = {own: state for state, key in _KEYS.items() for own in getattr(situation, key)}
    return render_board(scene, {own: stated.get(own, usual) for own, usual in usual_states(model).items()})


def _changed(scene: Scene, state: str, name: str) -> dict[str, Any]:
    query = as_query(scene.situation)
    is_lock, own = state in ("locked", "unlocked"), (name, f"tripped({name})")
    for key in ["locked"] if is_lock else {*SITUATION_KEYS} - {"locked"}:
        query[key] = [other for other in query[key] if other not in own]
    for key in () if is_lock else TIME_KEYS:
        query[key] = [other for other in query[key] if other.rpartition("=")[0] not in own]
        if state == FAILED and (time := request.args.get(f"{key}:{name}", "").strip()):
            query[key].append(f"{name}={time}")
    if state == "locked":
        query["locked"].append(name)
    elif state in _KEYS and usual_states(scene.model).get(name, state) != state:
        query[_KEYS[state]].append(name)
    return query


@blueprint.get("/permit")
def permit(name: str) -> ResponseReturnValue:
    scene, job, refusal = Scene(name), None, ""
    model, situation = scene.model, scene.situation
    try:
        if event := request.args.get("out"):
            budget = Form(request.args).hours("budget", "Budget of extra downtime")
            works, start = tuple(own.work for own in scene.works.counted), None
            if works:
                start, end = (own.astimezone() for own in slot(scene.now, 60))
                scene.expire_at(end)
            work = partial(faultwise.permit, model, event, situation, budget_hours=budget, works=works, start=start)
            job = scene.job("permit", (event, budget, works, start), work)
    except faultwise.InputError as error:
        refusal = str(error)
    answer: faultwise.Permit | None = job.result if job else None
    picture = diagram(model, situation, answer.switching) if answer and answer.switching else None
    after = None
    if answer:
        last = {step.switch: step.action for step in answer.switching.steps} if answer.switching else {}
        kept: dict[str, Any] = {
            key: [own for own in names if (own.rpartition("=")[0] if key in TIME_KEYS else own) not in last]
            for key, names in as_query(situation).items()
        }
        moved = {key: [own for own in last if last[own] == act] for key, act in (("open", "open"), ("closed", "close"))}
        after = as_query(adding(stated_in(kept), failed=answer.equipment, **moved))
    page = scene.render("permit.html", permit=answer, job=job, picture=picture, after=after, refusal=refusal)
    return page, 400 if refusal or (job and isinstance(job.failure, faultwise.InputError)) else 200


@blueprint.get("/contingencies")
def contingencies(name: str) -> str:
    scene = Scene(name)
    model, situation = scene.model, scene.situation
    depth = 1 if request.args.get("depth", "1" if scene.is_large else "2") == "1" else 2
    goals: tuple[str, ...] = model.goals
    if (goal := request.args.get("goal")) in goals:
        goals = (goal,)
    elif len(goals) > FEW_GOALS:
        goals = tuple(own for own, advice in worst_first(scene.answer.goals) if advice.band != "lost")[:FEW_GOALS]
    work = partial(
        faultwise.contingencies, model, situation, goals=goals, depth=depth, top=_OUTAGES_LISTED, minimal=True
    )
    return scene.render(
        "contingencies.html",
        job=scene.job("contingencies", (goals, depth), work) if goals else None,
        faults=scene.job("faults", (), partial(next_faults, model, situation)) if model.loads else None,
        depth=depth,
        listed=_OUTAGES_LISTED,
    )
