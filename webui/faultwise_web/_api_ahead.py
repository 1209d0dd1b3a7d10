"""The JSON routes that look ahead: the forecast, and planned works. static/openapi.json describes them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from flask import Blueprint, abort, request

import faultwise
from faultwise_web import _desk
from faultwise_web._bodies import body_of, object_of, revision_in, texts_in
from faultwise_web._context import needs
from faultwise_web._database import timestamp
from faultwise_web._jobs import answer_of
from faultwise_web._outlook import forecast_job, schedule_job
from faultwise_web._scene import Scene
from faultwise_web._works import typed

blueprint = Blueprint("api_ahead", __name__, url_prefix="/api/v1/models/<name>")
_WORK_KEYS = ("equipment", "start", "end", "label")


@blueprint.get("/forecast")
def forecast(name: str) -> dict[str, Any]:
    scene = Scene(name, plain=True)
    if (answer := answer_of(partial(forecast_job, scene))) is None:
        return {"revision": scene.live.revision, "start": None, "end": None, "goals": {}}
    start, end, found = answer
    return {"revision": scene.live.revision, "start": timestamp(start), "end": timestamp(end), **found.to_dict()}


@blueprint.get("/works")
def works(name: str) -> dict[str, Any]:
    scene = Scene(name, plain=True)
    return {"revision": scene.live.revision, "works": [own.to_dict() for own in scene.works.all]}


@blueprint.get("/schedule")
def schedule(name: str) -> dict[str, Any]:
    if (basis := request.args.get("on", "usual")) not in ("usual", "live"):
        abort(400, "on must be usual or live")
    scene = Scene(name, plain=True)
    found = answer_of(partial(schedule_job, scene, scene.works, as_now=basis == "live"))
    return {"revision": scene.live.revision, "ids": [own.id for own in scene.works.counted], **found.to_dict()}


def _work(given: Mapping[str, Any]) -> faultwise.Work:
    names = [own] if isinstance(own := given.get("equipment"), str) else own
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        abort(400, "equipment must be a name, or a list of names")
    start, end, label = texts_in(given, _WORK_KEYS[1:])
    return typed(names, start, end, label)


@blueprint.post("/works")
@needs("dispatcher")
def add_works(name: str) -> dict[str, Any]:
    body = body_of("works", "note", "revision")
    if not isinstance(body.get("works"), list):
        abort(400, f"works must be a list of objects with the keys {', '.join(_WORK_KEYS)}")
    listed, (note,) = [_work(object_of(own, *_WORK_KEYS)) for own in body["works"]], texts_in(body, ["note"])
    _desk.plan(name, lambda known: known.adding(listed, note), revision_in(body))
    return works(name)


@blueprint.patch("/works/<int:work>")
@needs("dispatcher")
def move_work(name: str, work: int) -> dict[str, Any]:
    body = body_of("start", "end", "note", "revision")
    *_, note = texts_in(body, ["start", "end", "note"])
    _desk.plan(name, lambda known: known.moving(work, body, note), revision_in(body))
    return works(name)


@blueprint.delete("/works/<int:work>")
@needs("dispatcher")
def cancel_work(name: str, work: int) -> dict[str, Any]:
    body = body_of("note", "revision")
    (note,) = texts_in(body, ["note"])
    _desk.plan(name, lambda known: known.cancelling(work, note), revision_in(body))
    return works(name)
