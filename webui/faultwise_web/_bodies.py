"""The JSON of a request, checked."""

from collections.abc import Mapping, Sequence
from typing import Any

from flask import abort, request


def body_of(*allowed: str) -> dict[str, Any]:
    try:
        body = request.get_json(force=True, silent=True) if request.get_data() else {}
    except RecursionError:
        body = None
    return object_of(body, *allowed)


def object_of(value: object, *allowed: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        abort(400, f"expected a JSON object with the keys {', '.join(allowed)}")
    for key in value.keys() - allowed:
        abort(400, f"unknown key {key}; use {', '.join(allowed)}")
    return value


def revision_in(body: Mapping[str, Any]) -> int | None:
    revision = body.get("revision")
    if revision is not None and (not isinstance(revision, int) or isinstance(revision, bool)):
        abort(400, "revision must be a whole number")
    return revision


def texts_in(body: Mapping[str, Any], keys: Sequence[str]) -> list[str]:
    values = [body.get(key, "") for key in keys]
    if not all(isinstance(value, str) for value in values):
        abort(400, f"{' and '.join(filter(None, [', '.join(keys[:-1]), keys[-1]]))} must be text")
    return values
