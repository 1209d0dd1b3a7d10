"""The base of all results."""

import math
from typing import TYPE_CHECKING, Any

from faultwise._errors import Problem

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_AS_THEY_ARE = frozenset({str, int, bool, type(None)})


class Result:
    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON data, with None for what is undefined or infinite."""
        return dict(_plain(self))

    def to_json(self) -> str:
        """The same as JSON text."""
        import json

        try:
            return json.dumps(self, default=vars, allow_nan=False)
        except ValueError:
            return json.dumps(self.to_dict())


def _plain(value: Any) -> Any:
    if type(value) in _AS_THEY_ARE:
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, (Result, Problem)):
        return {key: item if type(item) in _AS_THEY_ARE else _plain(item) for key, item in vars(value).items()}
    if isinstance(value, (tuple, list)):
        return list(map(_plain, value))
    return {str(key): _plain(item) for key, item in value.items()}


def defined(value: float) -> float | None:
    return value if math.isfinite(value) else None


def rank(value: float) -> float:
    """A sort key under which values that differ only by rounding keep their written order."""
    return float(f"{value:.11e}")


def falling(values: "NDArray[np.float64]") -> "NDArray[np.intp]":
    """The positions of probabilities, largest first. The last 12 bits are rounded off, much as `rank` does."""
    rounded: NDArray[np.int64] = (values.view("i8") + (1 << 11)) >> 12
    return (-rounded).argsort(kind="stable")
