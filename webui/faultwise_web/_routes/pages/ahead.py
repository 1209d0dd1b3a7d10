"""The shift's forecast, and the planned works."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise import charts
from faultwise_web._journal.entries import JournalEntry
from faultwise_web._journal.works import PlannedWorks, parse_work
from faultwise_web._presentation.outlook import forecast_job, forecast_slot, schedule_job, schedule_slot
from faultwise_web._presentation.plant_view import PlantView
from faultwise_web._requests import writes
from faultwise_web._requests.context import needs_role, plant_named

blueprint = Blueprint("ahead", __name__, url_prefix="/plants/<name>")
# Warnings travel in the session's cookie, which is small.
_MOST_WARNINGS, _LONGEST_WARNING = 5, 300


@blueprint.get("/forecast")
def forecast(name: str) -> str:
    """The forecast's page. The board fetches the `brief` form by itself, and so never waits for it."""
    view = PlantView.live(name)
    job, slot = forecast_job(view), forecast_slot(view)
    view.expire_at(slot.end)
    template = "parts/forecast_brief.html" if "brief" in request.args else "forecast.html"
    return view.render(template, job=job, slot=slot, chart=charts.forecast)


@blueprint.get("/works")
def works(name: str) -> ResponseReturnValue:
    return _works_page(name)


@blueprint.post("/works")
@needs_role("dispatcher")
def change(name: str) -> ResponseReturnValue:
    try:
        writes.record_works(name, _asked_change(name), request.form.get("revision", type=int))
    except writes.REFUSALS as error:
        return _works_page(name, *writes.refusal_for_page(error))
    return redirect(url_for(".works", name=name, on=request.args.get("on"), goal=request.args.get("goal")), 303)


def _works_page(name: str, refusal: str = "", status: int = 200) -> ResponseReturnValue:
    view = PlantView.live(name)
    on_live_state = request.args.get("on") == "live"
    job = schedule_job(view, on_live_state=on_live_state) if view.works.counted else None
    schedule: faultwise.Schedule | None = job.result if job else None
    goal = request.args.get("goal")
    if schedule is None or goal not in schedule.goals:
        goal = None
    view.expire_at(schedule_slot(view).end, *(work.end for work in view.works.ahead))
    page = view.render(
        "works.html",
        job=job,
        schedule=schedule,
        picture=charts.schedule(schedule, goal) if schedule else None,
        goal=goal,
        on_live_state=on_live_state,
        refusal=refusal,
    )
    return page, status


def _asked_change(name: str) -> Callable[[PlannedWorks], list[JournalEntry]]:
    """What the posted form does to the planned works."""
    form = request.form
    action, number = form.get("do"), form.get("work", 0, type=int)
    if action == "move":
        return lambda planned: planned.moving(number, form, "")
    if action == "cancel":
        return lambda planned: planned.cancelling(number, "")
    if action == "upload":
        return _adding_the_table(name)
    label = form.get("label", "").strip()
    work = parse_work(form.getlist("equipment"), form.get("start", ""), form.get("end", ""), label)
    return partial(_add_and_warn, [work], "", [])


def _adding_the_table(name: str) -> Callable[[PlannedWorks], list[JournalEntry]]:
    file = request.files.get("table")
    if not file or not file.filename:
        raise faultwise.InputError("choose a table of works")
    table = faultwise.read_works(plant_named(name).current_model(), file.filename, content=file.read())
    warnings = [f"Line {warning.line}: {warning.message}."[:_LONGEST_WARNING] for warning in table.warnings]
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"The table has {len(warnings) - _MOST_WARNINGS} more warnings."]
    return partial(_add_and_warn, table.works, f"From {file.filename}", warnings)


def _add_and_warn(
    new_works: Sequence[faultwise.Work], note: str, warnings: Sequence[str], planned: PlannedWorks
) -> list[JournalEntry]:
    """The entries that add these works. The next page shows the warnings, and says which works it does not list."""
    entries = planned.adding(new_works, note)
    for warning in warnings:
        flash(warning)
    if repeated := len(new_works) - len(entries):
        flash(f"Left out, as planned already: {repeated}.")
    if ended := sum(isinstance(work.end, datetime) and work.end.astimezone() <= planned.now for work in new_works):
        flash(f"Listed under “Ended”, as the time has passed: {ended}.")
    return entries
