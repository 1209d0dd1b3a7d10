"""The JSON routes. static/openapi.json describes them."""

from collections.abc import Mapping, Sequence
from typing import Any

from flask import Blueprint, Response, abort, current_app

import faultwise
from faultwise_web import _desk
from faultwise_web._addresses import SITUATION_KEYS
from faultwise_web._answers import in_detail
from faultwise_web._bodies import body_of, object_of, revision_in, texts_in
from faultwise_web._context import feed_of, journal_of, needs, plant_named, services, whole_number
from faultwise_web._database import timestamp
from faultwise_web._entries import BACK, BOUNDS, KIND_OF, WORK, Entry, Report, states_for
from faultwise_web._feed import points_in
from faultwise_web._refusals import unknown_event
from faultwise_web._standing import Standing, standing_of
from faultwise_web._times import hours_in

blueprint = Blueprint("api", __name__, url_prefix="/api/v1")
_LARGEST_PAGE = 10_000
_TEXTS = ("event", "state", "note")
_ENTRY_KEYS = ("id", "revision", "time", "user", *_TEXTS, "risks", "cause", "customers_off", "power_off_kw")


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
    body = body_of(*SITUATION_KEYS, "scenarios", "since", "back")
    for key, names in body.items():
        if key in ("since", "back"):
            if not isinstance(names, dict):
                abort(400, f"{key} must be an object with a time for each event")
            body[key] = {event: hours_in(time, f"{key} of {event}") for event, time in names.items()}
        elif not isinstance(names, list) or not all(isinstance(item, str) for item in names):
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
    return in_detail(model, standing.situation, model.goals, live.order(model)).to_dict() | {
        "states": standing.states,
        "revision": live.revision,
        "model_error": plant_named(name).version.error or None,
        **{f"{kind}s": _marks(live.marks(kind)) for kind in ("lock", "tag", "observation")},
        "returns": {
            event: {"time": timestamp(time), "overdue": event in standing.overdue}
            for event, time in standing.returns.items()
        },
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
    body = body_of("state", "note", "back", "revision")
    return _record(name, [{"event": event} | body], body)


@blueprint.patch("/models/<name>/equipment")
@needs("dispatcher")
def report_several(name: str) -> dict[str, Any]:
    body = body_of("changes", "revision")
    if not isinstance(body.get("changes"), list):
        abort(400, "changes must be a list of objects with the keys event, state and note")
    return _record(name, [object_of(change, *Report._fields) for change in body["changes"]], body)


@blueprint.put("/models/<name>/marks/<path:event>")
@needs("dispatcher")
def mark(name: str, event: str) -> dict[str, Any]:
    body = body_of("state", "note", "back", "revision")
    if body.get("state") not in tuple(KIND_OF):
        abort(400, f"the state of a mark must be one of {', '.join(KIND_OF)}")
    return _record(name, [{"event": event} | body], body)


@blueprint.post("/models/<name>/steps")
@needs("dispatcher")
def step(name: str) -> dict[str, Any]:
    keys = ("action", "switch", "outcome", "note")
    body = body_of(*keys, "revision")
    if (revision := revision_in(body)) is None:
        abort(400, "give the revision of the situation whose plan this step is from")
    action, switch, outcome, note = texts_in(body, keys)
    return _situation(name, _desk.tick(name, action, switch, outcome, note, revision))


def _record(name: str, changes: Sequence[Mapping[str, Any]], body: Mapping[str, Any]) -> dict[str, Any]:
    return _situation(name, _desk.report(name, list(map(_report, changes)), revision_in(body)))


def _report(change: Mapping[str, Any]) -> Report:
    event, state, note = texts_in(change, _TEXTS)
    back = None if "back" not in change else "" if change["back"] is None else str(change["back"])
    return Report(event, state, note, back)


def _entry(entry: Entry) -> dict[str, Any]:
    more = {key: entry.detail[key] for key in (BACK, BOUNDS, WORK) if key in entry.detail}
    return {key: getattr(entry, key) for key in _ENTRY_KEYS} | more


@blueprint.get("/models/<name>/journal")
def journal(name: str) -> dict[str, Any]:
    limit = min(_LARGEST_PAGE, whole_number("limit", 100, 10**18) or 0)
    entries = journal_of(name).entries(limit + 1, whole_number("before", None, 10**18))
    return {
        "entries": list(map(_entry, entries[:limit])),
        "next": entries[limit - 1].id if entries[limit:] else None,
    }
