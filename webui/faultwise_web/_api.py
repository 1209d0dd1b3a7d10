"""The JSON routes. static/openapi.json describes them."""

from collections.abc import Mapping, Sequence
from typing import Any

from flask import Blueprint, Response, abort, current_app, request

import faultwise
from faultwise_web import _desk
from faultwise_web._answers import in_detail
from faultwise_web._context import SITUATION_KEYS, feed_of, journal_of, needs, plant_named, services, whole_number
from faultwise_web._entries import KIND_OF, Entry, Report, states_for
from faultwise_web._feed import points_in
from faultwise_web._refusals import unknown_event
from faultwise_web._standing import Standing, standing_of

blueprint = Blueprint("api", __name__, url_prefix="/api/v1")
_LARGEST_PAGE = 10_000
_ENTRY_KEYS = ("id", "revision", "time", "user", *Report._fields, "risks", "cause", "customers_off", "power_off_kw")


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
    body = _body(*SITUATION_KEYS, "scenarios")
    for key, names in body.items():
        if not isinstance(names, list) or not all(isinstance(item, str) for item in names):
            abort(400, f"{key} must be a list of names")
    return Response(in_detail(model, faultwise.Situation(**body), model.goals).to_json(), mimetype="application/json")


@blueprint.get("/models/<name>/situation")
def situation(name: str) -> dict[str, Any]:
    return _situation(name, standing_of(plant_named(name).ready().working_model, journal_of(name).live()))


def _situation(name: str, standing: Standing) -> dict[str, Any]:
    model, live = standing.model, standing.live
    signals = feed.snapshot() if (feed := feed_of(name)) else None
    try:
        location = standing.location()
    except faultwise.FaultwiseError:
        location = None
    return in_detail(model, standing.situation, model.goals).to_dict() | {
        "states": standing.states,
        "revision": live.revision,
        "model_error": plant_named(name).version.error or None,
        **{f"{kind}s": _marks(live.marks(kind)) for kind in ("lock", "tag", "observation")},
        "set_aside": standing.set_aside,
        "unlocated_trips": _marks(live.unlocated(model)),
        "indicators": {switch: entry.state for switch, entry in live.readings(model).items()},
        "location": location.to_dict() if location else None,
        "signals": {device: own.status for device, own in signals.devices.items()} if signals else {},
        "points": {key: own._asdict() for key, own in points_in(signals, model, live).items()} if signals else {},
    }


def _marks(entries: Mapping[str, Entry]) -> dict[str, dict[str, str]]:
    return {name: {"time": entry.time, "user": entry.user, "note": entry.note} for name, entry in entries.items()}


@blueprint.put("/models/<name>/equipment/<path:event>")
@needs("dispatcher")
def report_one(name: str, event: str) -> dict[str, Any]:
    if not states_for(model := plant_named(name).ready().working_model, event):
        abort(404, unknown_event(model, event))
    body = _body("state", "note", "revision")
    return _record(name, [{"event": event} | body], body)


@blueprint.patch("/models/<name>/equipment")
@needs("dispatcher")
def report_several(name: str) -> dict[str, Any]:
    body = _body("changes", "revision")
    if not isinstance(body.get("changes"), list):
        abort(400, "changes must be a list of objects with the keys event, state and note")
    return _record(name, [_object(change, *Report._fields) for change in body["changes"]], body)


@blueprint.put("/models/<name>/marks/<path:event>")
@needs("dispatcher")
def mark(name: str, event: str) -> dict[str, Any]:
    body = _body("state", "note", "revision")
    if body.get("state") not in tuple(KIND_OF):
        abort(400, f"the state of a mark must be one of {', '.join(KIND_OF)}")
    return _record(name, [{"event": event} | body], body)


@blueprint.post("/models/<name>/steps")
@needs("dispatcher")
def step(name: str) -> dict[str, Any]:
    keys = ("action", "switch", "outcome", "note")
    body = _body(*keys, "revision")
    if (revision := _revision(body)) is None:
        abort(400, "give the revision of the situation whose plan this step is from")
    action, switch, outcome, note = _texts(body, keys)
    return _situation(name, _desk.tick(name, action, switch, outcome, note, revision))


def _revision(body: Mapping[str, Any]) -> int | None:
    revision = body.get("revision")
    if revision is not None and (not isinstance(revision, int) or isinstance(revision, bool)):
        abort(400, "revision must be a whole number")
    return revision


def _texts(body: Mapping[str, Any], keys: Sequence[str]) -> list[str]:
    values = [body.get(key, "") for key in keys]
    if not all(isinstance(value, str) for value in values):
        abort(400, f"{', '.join(keys[:-1])} and {keys[-1]} must be text")
    return values


def _record(name: str, changes: Sequence[Mapping[str, Any]], body: Mapping[str, Any]) -> dict[str, Any]:
    reports = [Report(*_texts(change, Report._fields)) for change in changes]
    return _situation(name, _desk.report(name, reports, _revision(body)))


@blueprint.get("/models/<name>/journal")
def journal(name: str) -> dict[str, Any]:
    limit = min(_LARGEST_PAGE, whole_number("limit", 100, 10**18) or 0)
    entries = journal_of(name).entries(limit + 1, whole_number("before", None, 10**18))
    return {
        "entries": [{key: getattr(entry, key) for key in _ENTRY_KEYS} for entry in entries[:limit]],
        "next": entries[limit - 1].id if entries[limit:] else None,
    }
