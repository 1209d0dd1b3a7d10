"""The list of plants, and a supposed situation, which lives wholly in the page's address."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise_web._context import plant_named, queried_situation, services

blueprint = Blueprint("what_if", __name__)


@blueprint.get("/")
def plants() -> str:
    return render_template("plants.html", plants=services().catalogue.plants())


@blueprint.get("/plants/<name>/what-if")
def page(name: str) -> ResponseReturnValue:
    plant = plant_named(name)
    model, situation = plant.model(), queried_situation()
    if change := request.args.get("set"):
        state, _, event = change.partition(":")
        failed = [other for other in situation.failed if other != event] + ([event] if state == "failed" else [])
        return redirect(url_for(".page", name=name, failed=failed))
    answer = faultwise.advise(model, situation)
    return render_template("what_if.html", plant=plant, model=model, situation=situation, answer=answer)
