"""When a voted group is more reliable than one of its units."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from faultwise._errors import InputError
from faultwise._result import Result

_ROUNDING = 1e-14


@dataclass(frozen=True)
class Majority(Result):
    """Voting pays for elements whose reliability lies between `lower` and `upper`, and most at `optimum`."""

    units: int
    need: int
    reliability: float
    gain: float
    worthwhile: bool
    voter_threshold: float
    lower: float | None
    upper: float | None
    optimum: float | None


def majority(element: float, voter: float, units: int = 3) -> Majority:
    """Compare a majority vote of `units` elements with one element. Both figures are reliabilities."""
    for name, value in (("element", element), ("voter", voter)):
        if not 0 <= value <= 1:
            raise InputError(f"the reliability of the {name} must be between 0 and 1, not {value:g}")
    if units not in range(3, 200, 2):
        raise InputError(f"a majority needs an odd number of units from 3 to 199, not {units}")
    return vote(element, voter, units, units // 2 + 1)


def vote(element: float, voter: float, units: int, need: int) -> Majority:
    """For 1 < need < units, where the group's reliability is an S-shaped curve of the element's."""

    def group(p: float) -> float:
        return min(1.0, sum(math.comb(units, k) * p**k * (1 - p) ** (units - k) for k in range(need, units + 1)))

    def slope(p: float) -> float:
        return units * math.comb(units - 1, need - 1) * p ** (need - 1) * (1 - p) ** (units - need)

    steepest = (need - 1) / (units - 1)
    tangent = _crossing(lambda p: p * slope(p) > group(p), steepest, 1.0)
    threshold = tangent / group(tangent)
    lower = upper = optimum = None
    if voter > threshold + _ROUNDING:
        lower = _crossing(lambda p: voter * group(p) < p, 0.0, tangent)
        upper = _crossing(lambda p: voter * group(p) > p, tangent, 1.0) if voter < 1 else 1.0
        optimum = _crossing(lambda p: voter * slope(p) > 1, steepest, 1.0)
    elif voter >= threshold - _ROUNDING:
        lower = upper = optimum = tangent
    reliability = voter * group(element)
    gain = reliability - element
    return Majority(units, need, reliability, gain, gain > 1e-15 * element, threshold, lower, upper, optimum)


def _crossing(is_below: Callable[[float], bool], low: float, high: float) -> float:
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if is_below(middle) else (low, middle)
    return high
