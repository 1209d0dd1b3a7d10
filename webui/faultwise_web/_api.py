"""The JSON routes. static/openapi.json describes them."""

from collections.abc import Mapping, Sequence
from typing import Any

from flask import Blueprint, Response, abort, current_app, request

import faultwise
from faultwise_web._answers import advise
from faultwise_web._context import journal_of, needs, plant_named, services, user, whole_number
from faultwise_web._items import items_of
from faultwise_web._journal import Report, situation_of, unknown_event

blueprint = Blueprint("api", __name__, url_prefix="/api/v1")
_LARGEST_PAGE = 10_000


def _body(*allowed: str) -> dict[str, Any]:
    try:
        body = request.get_json(force=True, silent=True) if request.get_data() else {}
    except RecursionError:
        body = None
    return _object(body, *allowed)


def _object(value: object, *allowed: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        abort(400, f"expected a JSON object with the keys {', '.join(allowed)}")
    for key in value.keys() - allowed:
        abort(400, f"unknown key {key}; use {', '.join(allowed)}")
    return value


@blueprint.get("/openapi.json")
@needs(None)
def description() -> Response:
    return current_app.send_static_file("openapi.json")


@blueprint.get("/models")
def models() -> dict[str, Any]:
    plants = services().catalogue.plants()
    return {"models": [{"name": p.name, "title": p.title, "error": p.version.error or None} for p in plants]}


@blueprint.post("/models/<name>/what-if")
@needs("viewer")
def what_if(name: str) -> Response:
    model = plant_named(name).ready().working_model
    body = _body("failed", "working", "observed", "scenarios")
    for key, names in body.items():
        if not isinstance(names, list) or not all(isinstance(item, str) for item in names):
            abort(400, f"{key} must be a list of names")
    return Response(advise(model, faultwise.Situation(**body)).to_json(), mimetype="application/json")


@blueprint.get("/models/<name>/situation")
def situation(name: str) -> dict[str, Any]:
    model, live = plant_named(name).ready().working_model, journal_of(name).live()
    states = live.states(model)
    return _situation(name, live.revision, states, advise(model, situation_of(model, states)))


def _situation(name: str, revision: int, states: Mapping[str, str], advice: faultwise.Advice) -> dict[str, Any]:
    return advice.to_dict() | {
        "states": states,
        "revision": revision,
        "model_error": plant_named(name).version.error or None,
    }


@blueprint.put("/models/<name>/equipment/<path:event>")
@needs("dispatcher")
def report_one(name: str, event: str) -> dict[str, Any]:
    if event not in items_of(model := plant_named(name).ready().working_model):
        abort(404, unknown_event(model, event))
    body = _body("state", "note", "revision")
    return _record(name, [{"event": event} | body], body.get("revision"))


@blueprint.patch("/models/<name>/equipment")
@needs("dispatcher")
def report_several(name: str) -> dict[str, Any]:
    body = _body("changes", "revision")
    if not isinstance(body.get("changes"), list):
        abort(400, "changes must be a list of objects with the keys event, state and note")
    return _record(name, [_object(change, *Report._fields) for change in body["changes"]], body.get("revision"))


def _record(name: str, changes: Sequence[Mapping[str, Any]], revision: object) -> dict[str, Any]:
    if revision is not None and (not isinstance(revision, int) or isinstance(revision, bool)):
        abort(400, "revision must be a whole number")
    reports = [Report(*(change.get(key, "") for key in Report._fields)) for change in changes]
    if not all(isinstance(value, str) for report in reports for value in report):
        abort(400, "event, state and note must be text")
    plant = plant_named(name)
    model = plant.ready().working_model
    with plant.reporting:
        return _situation(name, *journal_of(name).record(model, reports, user().name, revision))


@blueprint.get("/models/<name>/journal")
def journal(name: str) -> dict[str, Any]:
    limit = min(_LARGEST_PAGE, whole_number("limit", 100, 10**18) or 0)
    entries = journal_of(name).entries(limit + 1, whole_number("before", None, 10**18))
    return {
        "entries": [entry._asdict() for entry in entries[:limit]],
        "next": entries[limit - 1].id if entries[limit:] else None,
    }
