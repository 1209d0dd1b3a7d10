"""A supposed situation, with the ways into one: scenarios, contingencies, and a request to take equipment out."""

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise_web._context import Scene, as_query
from faultwise_web._forms import Form
from faultwise_web._items import items_of
from faultwise_web._journal import FAILED, IN_SERVICE
from faultwise_web._pages.board import assessment

blueprint = Blueprint("what_if", __name__, url_prefix="/plants/<name>")
_OUTAGES_LISTED = 40


@blueprint.get("/what-if")
def page(name: str) -> ResponseReturnValue:
    scene = Scene(name, supposed=True)
    model, situation = scene.model, scene.situation
    if request.args.get("start") == "live":
        return redirect(url_for(".page", name=name, **as_query(scene.live_situation)))
    if (scenario := request.args.get("scenario")) is not None:
        if scenario not in model.scenarios:
            abort(404, f"there is no scenario named {scenario}")
        return redirect(url_for(".page", name=name, **as_query(model.scenarios[scenario].situation)))
    if change := request.args.get("set"):
        state, _, event = change.partition(":")
        query = as_query(situation)
        query |= {key: [other for other in names if other != event] for key, names in query.items()}
        if event in items_of(model) and (state == FAILED) != items_of(model)[event].is_on:
            query["failed" if state == FAILED else "working"].append(event)
        return redirect(url_for(".page", name=name, **query))
    states = {
        event: FAILED if event in situation.failed or (info.is_on and event not in situation.working) else IN_SERVICE
        for event, info in items_of(model).items()
    }
    return scene.render("what_if.html", states=states, **assessment(scene))


@blueprint.get("/permit")
def permit(name: str) -> ResponseReturnValue:
    scene, answer, refusal = Scene(name), None, ""
    try:
        if event := request.args.get("out"):
            budget = Form(request.args).hours("budget", "Budget of extra downtime")
            answer = faultwise.permit(scene.model, event, scene.situation, budget_hours=budget)
    except faultwise.InputError as error:
        refusal = str(error)
    return scene.render("permit.html", permit=answer, refusal=refusal), 400 if refusal else 200


@blueprint.get("/contingencies")
def contingencies(name: str) -> str:
    scene = Scene(name)
    depth = 1 if request.args.get("depth", "1" if len(scene.model.events) > 200 else "2") == "1" else 2
    table = faultwise.contingencies(scene.model, scene.situation, depth=depth, top=_OUTAGES_LISTED, minimal=True)
    return scene.render("contingencies.html", table=table)
