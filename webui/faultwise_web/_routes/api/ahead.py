"""The API that looks ahead: the shift's forecast, the planned works and their schedule."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from flask import Blueprint, abort, request

import faultwise
from faultwise_web._clock import timestamp
from faultwise_web._jobs import wait_for_result
from faultwise_web._journal.works import parse_work
from faultwise_web._presentation.outlook import forecast_job, schedule_job
from faultwise_web._presentation.plant_view import PlantView
from faultwise_web._requests import writes
from faultwise_web._requests.context import needs_role
from faultwise_web._requests.inputs import is_list_of_names, json_body, json_object, revision_in, texts_in

blueprint = Blueprint("api_ahead", __name__, url_prefix="/api/v1/models/<name>")
_WORK_KEYS = ("equipment", "start", "end", "label")


@blueprint.get("/forecast")
def forecast(name: str) -> dict[str, Any]:
    view = PlantView.live(name)
    shift = wait_for_result(partial(forecast_job, view))
    if shift is None:
        return {"revision": view.state.revision, "start": None, "end": None, "goals": {}}
    period = {"start": timestamp(shift.start), "end": timestamp(shift.end)}
    return {"revision": view.state.revision, **period, **shift.forecast.to_dict()}


@blueprint.get("/works")
def works(name: str) -> dict[str, Any]:
    view = PlantView.live(name)
    return {"revision": view.state.revision, "works": [work.to_dict() for work in view.works.all]}


@blueprint.get("/schedule")
def schedule(name: str) -> dict[str, Any]:
    basis = request.args.get("on", "usual")
    if basis not in ("usual", "live"):
        abort(400, "on must be usual or live")
    view = PlantView.live(name)
    judged = wait_for_result(partial(schedule_job, view, on_live_state=basis == "live"))
    return {"revision": view.state.revision, "ids": [work.id for work in view.works.counted], **judged.to_dict()}


@blueprint.post("/works")
@needs_role("dispatcher")
def add_works(name: str) -> dict[str, Any]:
    body = json_body("works", "note", "revision")
    if not isinstance(body.get("works"), list):
        abort(400, f"works must be a list of objects with the keys {', '.join(_WORK_KEYS)}")
    new_works = [_work_in(json_object(work, *_WORK_KEYS)) for work in body["works"]]
    (note,) = texts_in(body, "note")
    writes.record_works(name, lambda planned: planned.adding(new_works, note), revision_in(body))
    return works(name)


@blueprint.patch("/works/<int:work>")
@needs_role("dispatcher")
def move_work(name: str, work: int) -> dict[str, Any]:
    body = json_body("start", "end", "note", "revision")
    _start, _end, note = texts_in(body, "start", "end", "note")
    writes.record_works(name, lambda planned: planned.moving(work, body, note), revision_in(body))
    return works(name)


@blueprint.delete("/works/<int:work>")
@needs_role("dispatcher")
def cancel_work(name: str, work: int) -> dict[str, Any]:
    body = json_body("note", "revision")
    (note,) = texts_in(body, "note")
    writes.record_works(name, lambda planned: planned.cancelling(work, note), revision_in(body))
    return works(name)


def _work_in(given: Mapping[str, Any]) -> faultwise.Work:
    equipment: Any = given.get("equipment")
    names = [equipment] if isinstance(equipment, str) else equipment
    if not is_list_of_names(names):
        abort(400, "equipment must be a name, or a list of names")
    start, end, label = texts_in(given, "start", "end", "label")
    return parse_work(names, start, end, label)
