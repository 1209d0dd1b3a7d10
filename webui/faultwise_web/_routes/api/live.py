"""The API of the present: the plants, what-ifs, the live situation, reports on it, and the journal."""

from collections.abc import Mapping, Sequence
from typing import Any

from flask import Blueprint, Response, abort, current_app

import faultwise
from faultwise_web._clock import timestamp
from faultwise_web._journal.entries import BACK, BOUNDS, MARKS, WORK, JournalEntry
from faultwise_web._journal.reports import SubmittedReport, check_known
from faultwise_web._journal.state import JournalState
from faultwise_web._plants.answer_cache import detailed_advice_for
from faultwise_web._requests import writes
from faultwise_web._requests.context import journal_of, needs_role, plant_named, services, signals_of
from faultwise_web._requests.inputs import (
    is_list_of_names,
    json_body,
    json_object,
    revision_in,
    texts_in,
    whole_number_argument,
)
from faultwise_web._requests.situation_query import NAME_KEYS
from faultwise_web._signals.feed import points_on_board
from faultwise_web._times import parse_length

blueprint = Blueprint("api", __name__, url_prefix="/api/v1")
_USUAL_PAGE, _LARGEST_PAGE = 100, 10_000  # entries
_ENTRY_KEYS = (
    *("id", "revision", "time", "user", "event", "state", "note"),
    *("risks", "cause", "customers_off", "power_off_kw"),
)


@blueprint.get("/openapi.json")
@needs_role(None)
def description() -> Response:
    return current_app.send_static_file("openapi.json")


@blueprint.get("/models")
def models() -> dict[str, Any]:
    plants = services().catalogue.plants()
    return {
        "models": [{"name": plant.name, "title": plant.title, "error": plant.version.error or None} for plant in plants]
    }


@blueprint.post("/models/<name>/what-if")
@needs_role("viewer")
def what_if(name: str) -> Response:
    model = plant_named(name).current_model()
    stated = json_body(*NAME_KEYS, "scenarios", "since", "back")
    for key, value in stated.items():
        if key in ("since", "back"):
            if not isinstance(value, dict):
                abort(400, f"{key} must be an object with a time for each event")
            stated[key] = {event: parse_length(time, f"{key} of {event}") for event, time in value.items()}
        elif not is_list_of_names(value):
            abort(400, f"{key} must be a list of names")
    advice = detailed_advice_for(model, faultwise.Situation(**stated), model.goals)
    return Response(advice.to_json(), mimetype="application/json")


@blueprint.get("/models/<name>/situation")
def situation(name: str) -> dict[str, Any]:
    model = plant_named(name).current_model()
    return _situation_json(name, journal_of(name).state(model))


@blueprint.put("/models/<name>/equipment/<path:event>")
@needs_role("dispatcher")
def report_one(name: str, event: str) -> dict[str, Any]:
    model = plant_named(name).current_model()
    try:
        check_known(model, event)
    except faultwise.InputError as error:
        abort(404, str(error))
    body = json_body("state", "note", "back", "revision")
    return _record(name, [{"event": event} | body], body)


@blueprint.patch("/models/<name>/equipment")
@needs_role("dispatcher")
def report_several(name: str) -> dict[str, Any]:
    body = json_body("changes", "revision")
    if not isinstance(body.get("changes"), list):
        abort(400, "changes must be a list of objects with the keys event, state and note")
    return _record(name, [json_object(change, "event", "state", "note", "back") for change in body["changes"]], body)


@blueprint.put("/models/<name>/marks/<path:event>")
@needs_role("dispatcher")
def mark(name: str, event: str) -> dict[str, Any]:
    body = json_body("state", "note", "back", "revision")
    if body.get("state") not in MARKS:
        abort(400, f"the state of a mark must be one of {', '.join(MARKS)}")
    return _record(name, [{"event": event} | body], body)


@blueprint.post("/models/<name>/steps")
@needs_role("dispatcher")
def step(name: str) -> dict[str, Any]:
    keys = ("action", "switch", "outcome", "note")
    body = json_body(*keys, "revision")
    revision = revision_in(body)
    if revision is None:
        abort(400, "give the revision of the situation whose plan this step is from")
    action, switch, outcome, note = texts_in(body, *keys)
    return _situation_json(name, writes.record_step(name, action, switch, outcome, note, revision))


@blueprint.get("/models/<name>/journal")
def journal(name: str) -> dict[str, Any]:
    size = min(_LARGEST_PAGE, whole_number_argument("limit") or _USUAL_PAGE)
    entries, next_before = journal_of(name).page(size, whole_number_argument("before"))
    return {"entries": [_entry_json(entry) for entry in entries], "next": next_before}


def _record(name: str, changes: Sequence[Mapping[str, Any]], body: Mapping[str, Any]) -> dict[str, Any]:
    reports = [_report_in(change) for change in changes]
    return _situation_json(name, writes.record_reports(name, reports, revision_in(body)))


def _report_in(change: Mapping[str, Any]) -> SubmittedReport:
    """A `back` that is null clears the time of return, and one that is left out keeps it."""
    event, state, note = texts_in(change, "event", "state", "note")
    if "back" not in change:
        return SubmittedReport(event, state, note)
    return SubmittedReport(event, state, note, back="" if change["back"] is None else str(change["back"]))


def _situation_json(name: str, state: JournalState) -> dict[str, Any]:
    """The advice for the live state, with all that the journal and the signals add."""
    current = state.current
    advice = detailed_advice_for(state.model, current.situation, state.model.goals, state.order)
    return advice.to_dict() | {
        "states": dict(state.live.states),
        "revision": state.revision,
        "model_error": plant_named(name).version.error or None,
        "locks": _marks_json(state.marks("lock")),
        "tags": _marks_json(state.marks("tag")),
        "observations": _marks_json(state.marks("observation")),
        "returns": {
            event: {"time": timestamp(time), "overdue": event in current.overdue}
            for event, time in current.returns.items()
        },
        "set_aside": current.set_aside,
        "unlocated_trips": _marks_json(state.unlocated_trips),
        "indicators": state.live.indicators,
        "location": _location_json(state),
        **_signals_json(name, state),
    }


def _marks_json(entries: Mapping[str, JournalEntry]) -> dict[str, dict[str, str]]:
    return {name: {"time": entry.time, "user": entry.user, "note": entry.note} for name, entry in entries.items()}


def _location_json(state: JournalState) -> dict[str, Any] | None:
    try:
        location = state.live.locate()
    except faultwise.FaultwiseError:
        return None
    return location.to_dict() if location else None


def _signals_json(name: str, state: JournalState) -> dict[str, Any]:
    signals = signals_of(name)
    if signals is None:
        return {"signals": {}, "points": {}}
    return {
        "signals": {device: status.status for device, status in signals.devices.items()},
        "points": {fed: point._asdict() for fed, point in points_on_board(signals, state).items()},
    }


def _entry_json(entry: JournalEntry) -> dict[str, Any]:
    details = {key: entry.detail[key] for key in (BACK, BOUNDS, WORK) if key in entry.detail}
    return {key: getattr(entry, key) for key in _ENTRY_KEYS} | details
