"""Reads and checks what a request brings: its JSON body, the numbers in its address, and those typed into a form."""

from collections.abc import Callable, Mapping
from typing import Any

from flask import abort, request

import faultwise

_MOST_DIGITS = 18  # More might not fit an integer of SQLite.


def json_body(*allowed_keys: str) -> dict[str, Any]:
    """The request's JSON object. An empty body is an empty object."""
    try:
        body = request.get_json(force=True, silent=True) if request.get_data() else {}
    except RecursionError:
        body = None
    return json_object(body, *allowed_keys)


def json_object(value: object, *allowed_keys: str) -> dict[str, Any]:
    """Returns the value if it is an object with no other keys than these."""
    if not isinstance(value, dict):
        abort(400, f"expected a JSON object with the keys {', '.join(allowed_keys)}")
    for key in value:
        if key not in allowed_keys:
            abort(400, f"unknown key {key}; use {', '.join(allowed_keys)}")
    return value


def is_list_of_names(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(name, str) for name in value)


def revision_in(body: Mapping[str, Any]) -> int | None:
    revision = body.get("revision")
    if revision is not None and (not isinstance(revision, int) or isinstance(revision, bool)):
        abort(400, "revision must be a whole number")
    return revision


def texts_in(body: Mapping[str, Any], *keys: str) -> list[str]:
    """The text under each key. A key that is missing gives empty text."""
    values = [body.get(key, "") for key in keys]
    if not all(isinstance(value, str) for value in values):
        *others, last = keys
        listed = f"{', '.join(others)} and {last}" if others else last
        abort(400, f"{listed} must be text")
    return values


def whole_number_argument(key: str, most: int = 10**_MOST_DIGITS) -> int | None:
    """A number from 1 up in the request's address, or None if it is not given."""
    text = request.args.get(key)
    if text is None:
        return None
    if not (text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS and 1 <= int(text) <= most):
        abort(400, f"{key} must be a whole number from 1 to {most}")
    return int(text)


class NumberFields:
    """Reads the numbers in a form with the same care as those in files.

    An empty field gives None. An error names the field by its label.
    """

    def __init__(self, fields: Mapping[str, str]) -> None:
        self._fields = fields

    def number(self, key: str, label: str) -> float | None:
        return self._read(key, label, faultwise.parse_number)

    def probability(self, key: str, label: str) -> float | None:
        return self._read(key, label, faultwise.parse_probability)

    def hours(self, key: str, label: str) -> float | None:
        return self._read(key, label, faultwise.parse_hours)

    def count(self, key: str, label: str, most: int, least: int = 1) -> int | None:
        value = self.number(key, label)
        if value is None:
            return None
        if value != int(value) or not least <= value <= most:
            raise faultwise.InputError(f"{label}: {self._fields[key]} is not a whole number from {least} to {most:,}")
        return int(value)

    def _read(self, key: str, label: str, parse: Callable[[str], float]) -> float | None:
        text = self._fields.get(key, "").strip()
        try:
            return parse(text) if text else None
        except faultwise.InputError as error:
            raise faultwise.InputError(f"{label}: {error}") from None
