"""The base of all results."""

import math
from collections.abc import Mapping
from typing import Any

from faultwise._errors import Problem


class Result:
    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON data, with None for what is undefined or infinite."""
        return {key: _plain(value) for key, value in vars(self).items()}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, (Result, Problem)):
        return {key: _plain(item) for key, item in vars(value).items()}
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value]


def defined(value: float) -> float | None:
    return value if math.isfinite(value) else None


def rank(value: float) -> float:
    """A sort key under which values that differ only by rounding keep their written order."""
    return float(f"{value:.11e}")
