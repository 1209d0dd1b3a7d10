"""The JSON routes."""

from typing import Any

from flask import Blueprint, abort, request

import faultwise
from faultwise_web._context import plant_named

blueprint = Blueprint("api", __name__, url_prefix="/api/v1")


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


@blueprint.post("/models/<name>/what-if")
def what_if(name: str) -> dict[str, Any]:
    model = plant_named(name).model()
    body = _body("failed", "working", "observed", "scenarios")
    for key, names in body.items():
        if not isinstance(names, list) or not all(isinstance(item, str) for item in names):
            abort(400, f"{key} must be a list of names")
    return faultwise.advise(model, faultwise.Situation(**body)).to_dict()
