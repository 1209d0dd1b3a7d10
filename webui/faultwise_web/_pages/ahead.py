"""The shift's forecast, and the planned works."""

from collections.abc import Callable
from datetime import datetime

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise import charts
from faultwise_web import _desk
from faultwise_web._context import needs, plant_named
from faultwise_web._entries import Entry
from faultwise_web._outlook import forecast_job, forecast_slot, schedule_job
from faultwise_web._scene import Scene
from faultwise_web._times import slot
from faultwise_web._works import Works, typed

blueprint = Blueprint("ahead", __name__, url_prefix="/plants/<name>")
_MOST_WARNINGS = 5  # They travel in the session's cookie.


@blueprint.get("/forecast")
def forecast(name: str) -> str:
    """The board fetches the `brief` one by itself, and so never waits for it."""
    scene = Scene(name, plain=True)
    job, period = forecast_job(scene), forecast_slot(scene)
    scene.expire_at(period[1])
    page = "_forecast_brief.html" if "brief" in request.args else "forecast.html"
    return scene.render(page, job=job, slot=period, chart=charts.forecast)


@blueprint.get("/works")
def works(name: str) -> ResponseReturnValue:
    return _works(name)


def _works(name: str, refusal: str = "", status: int = 200) -> ResponseReturnValue:
    scene, as_now = Scene(name, plain=True), request.args.get("on") == "live"
    job = schedule_job(scene, scene.works, as_now=as_now) if scene.works.counted else None
    plan: faultwise.Schedule | None = job.result if job else None
    goal = own if plan and (own := request.args.get("goal")) in plan.goals else None
    scene.expire_at(slot(scene.now, 300)[1], *(own.end for own in scene.works.ahead))
    picture = charts.schedule(plan, goal) if plan else None
    page = scene.render("works.html", job=job, plan=plan, picture=picture, goal=goal, as_now=as_now, refusal=refusal)
    return page, status


@blueprint.post("/works")
@needs("dispatcher")
def change(name: str) -> ResponseReturnValue:
    try:
        _desk.plan(name, _asked_change(name), request.form.get("revision", type=int))
    except _desk.REFUSALS as error:
        return _works(name, *_desk.refusal(error))
    return redirect(url_for(".works", name=name, on=request.args.get("on"), goal=request.args.get("goal")), 303)


def _asked_change(name: str) -> Callable[[Works], list[Entry]]:
    form = request.form
    action, number = form.get("do"), form.get("work", 0, type=int)
    if action == "move":
        return lambda known: known.moving(number, form, "")
    if action == "cancel":
        return lambda known: known.cancelling(number, "")
    if action == "upload":
        return _upload(name)
    work = typed(form.getlist("equipment"), form.get("start", ""), form.get("end", ""), form.get("label", "").strip())
    return lambda known: _added(known, [work], "", [])


def _upload(name: str) -> Callable[[Works], list[Entry]]:
    if not (file := request.files.get("table")) or not file.filename:
        raise faultwise.InputError("choose a table of works")
    table = faultwise.read_works(plant_named(name).ready().working_model, file.filename, content=file.read())
    warnings = [f"Line {own.line}: {own.message}."[:300] for own in table.warnings]
    if warnings[_MOST_WARNINGS:]:
        warnings[_MOST_WARNINGS:] = [f"The table has {len(warnings) - _MOST_WARNINGS} more warnings."]
    return lambda known: _added(known, list(table.works), f"From {file.filename}", warnings)


def _added(known: Works, works: list[faultwise.Work], note: str, warnings: list[str]) -> list[Entry]:
    entries = known.adding(works, note)
    if twice := len(works) - len(entries):
        warnings = [*warnings, f"Left out, as planned already: {twice}."]
    if over := sum(isinstance(own.end, datetime) and own.end.astimezone() <= known.now for own in works):
        warnings = [*warnings, f"Listed under “Ended”, as the time has passed: {over}."]
    for warning in warnings:
        flash(warning)
    return entries
