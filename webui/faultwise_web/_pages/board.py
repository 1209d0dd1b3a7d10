"""The list of plants, and the live board."""

import functools
from collections.abc import Mapping
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise_web import _context
from faultwise_web._answers import advise
from faultwise_web._context import Scene, journal_of, needs, plant_named, services, user
from faultwise_web._database import StorageError
from faultwise_web._journal import Report, StaleError

blueprint = Blueprint("board", __name__)
_COMBINATIONS = 5


@blueprint.get("/")
def plants() -> str:
    found = services().catalogue.plants()
    for plant in found:
        plant.refresh()
    for plant in found:
        plant.wait()
    return render_template("plants.html", plants=found)


@functools.lru_cache(maxsize=16)
def next_failures(model: faultwise.Model, situation: faultwise.Situation) -> Mapping[str, faultwise.MinimalSets | None]:
    """By goal: the smallest combinations of further failures. A model too large for them still has a board."""
    try:
        goals = faultwise.analyze(model, situation, cut_sets=_COMBINATIONS, smallest_first=True).goals
    except (faultwise.LimitError, faultwise.ModelError):
        return {}
    return {name: goal.cut_sets for name, goal in goals.items()}


def assessment(scene: Scene) -> dict[str, Any]:
    return {
        "answer": advise(scene.model, scene.situation),
        "combinations": next_failures(scene.model, scene.situation),
    }


def _board(name: str, refusal: str = "") -> str:
    scene = Scene(name, plain=True)
    return scene.render("board.html", states=scene.live.states(scene.model), refusal=refusal, **assessment(scene))


@blueprint.get("/plants/<name>/")
def page(name: str) -> str:
    return _board(name)


@blueprint.post("/plants/<name>/")
@needs("dispatcher")
def report(name: str) -> ResponseReturnValue:
    plant, (state, _, event) = plant_named(name), request.form.get("set", "").partition(":")
    model, reports = plant.ready().working_model, [Report(event, state, request.form.get("note", "").strip())]
    try:
        with plant.reporting:
            journal_of(name).record(model, reports, user().name, request.form.get("revision", -1, type=int))
    except StaleError:
        last = next((f"{e.user} has just reported {model.label(e.event)}" for e in journal_of(name).entries(1)), "")
        return _board(
            name, f"Not recorded: {last or 'the page was out of date'}. Check the board, then try again."
        ), 409
    except StorageError as error:
        return _board(name, f"Not recorded: {error}."), 507
    return redirect(url_for(".page", name=name), 303)


@blueprint.get("/plants/<name>/pulse")
def pulse(name: str) -> str:
    plant = plant_named(name)
    plant.refresh()
    return _context.pulse(journal_of(name).revision(), plant.version.number)
