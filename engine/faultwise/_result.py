"""The base class of all results, and how their figures are made fit for JSON and put in order."""

import math
from typing import TYPE_CHECKING, Any

from faultwise._errors import Problem

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_ALREADY_PLAIN = frozenset({str, int, bool, type(None)})
_IGNORED_BITS = 12  # of a float's 52, when probabilities are put in order


class Result:
    """What every analysis returns: a frozen dataclass that can be turned into JSON."""

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain data.

        Returns:
            The fields by name, as dicts, lists, strings, numbers and Booleans. A figure that is undefined or infinite
            becomes None, so the data is strict JSON.
        """
        return dict(_plain(self))

    def to_json(self) -> str:
        """Give the result as JSON.

        Returns:
            The text of what `to_dict` gives.
        """
        import json

        try:
            return json.dumps(self, default=vars, allow_nan=False)  # Much quicker than making a copy first.
        except ValueError:
            return json.dumps(self.to_dict())


def _plain(value: Any) -> Any:
    if type(value) in _ALREADY_PLAIN:
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, (Result, Problem)):
        return {key: item if type(item) in _ALREADY_PLAIN else _plain(item) for key, item in vars(value).items()}
    if isinstance(value, (tuple, list)):
        return list(map(_plain, value))
    if isinstance(value, str):  # a `Note`
        return str(value)
    return {str(key): _plain(item) for key, item in value.items()}


def defined(value: float) -> float | None:
    """The value, or None if it is infinite or not a number."""
    return value if math.isfinite(value) else None


def rank(value: float) -> float:
    """A sort key under which values that differ only by rounding keep their written order."""
    return float(f"{value:.11e}")


def falling(values: "NDArray[np.float64]") -> "NDArray[np.intp]":
    """The positions of probabilities, largest first. As with `rank`, differences of mere rounding do not count.

    Floats of one sign are in the order of their bits, so those are rounded and sorted as integers.
    """
    half = 1 << (_IGNORED_BITS - 1)
    rounded: NDArray[np.int64] = (values.view("i8") + half) >> _IGNORED_BITS
    return (-rounded).argsort(kind="stable")
