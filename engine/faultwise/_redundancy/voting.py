"""`majority`: when a voted group of units is more reliable than one of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from faultwise._errors import InputError
from faultwise._result import Result

_ROUNDING = 1e-14
_LEAST_GAIN = 1e-15  # as a share of the element's reliability


@dataclass(frozen=True)
class Majority(Result):
    """The result of `majority`.

    Attributes:
        units: The number of elements in the group.
        need: How many of them must work.
        reliability: The reliability of the group with its voter.
        gain: That less the reliability of one element. It is negative where voting does harm.
        worthwhile: Whether there is a gain.
        voter_threshold: The voter's reliability below which voting pays for no element.
        lower: The lowest reliability of an element for which voting pays. None if the voter is below the threshold, as
            are the next two.
        upper: The highest such reliability.
        optimum: The reliability of an element at which the gain is largest.
    """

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
    """Compares a majority vote of like elements with a single element.

    Args:
        element: The reliability of one element, from 0 to 1.
        voter: The reliability of the voter, from 0 to 1.
        units: The number of elements, which is odd and from 3 to 199.

    Returns:
        The gain from voting, and the range of elements for which it pays with this voter.

    Raises:
        InputError: A figure is out of range.
    """
    for name, value in (("element", element), ("voter", voter)):
        if not 0 <= value <= 1:
            raise InputError(f"the reliability of the {name} must be between 0 and 1, not {value:g}")
    if units not in range(3, 200, 2):
        raise InputError(f"a majority needs an odd number of units from 3 to 199, not {units}")
    return vote(element, voter, units, units // 2 + 1)


def vote(element: float, voter: float, units: int, need: int) -> Majority:
    """As `majority`, for any group with 1 < need < units.

    The group's reliability is then an S-shaped curve of the element's, p. Voting pays where that curve, times the
    voter's reliability, lies above p. The tangent to the curve from the origin gives the worst voter for which it can.
    """

    def group(p: float) -> float:
        return min(1.0, sum(math.comb(units, k) * p**k * (1 - p) ** (units - k) for k in range(need, units + 1)))

    def slope(p: float) -> float:
        return units * math.comb(units - 1, need - 1) * p ** (need - 1) * (1 - p) ** (units - need)

    steepest = (need - 1) / (units - 1)
    tangent = _bisect(lambda p: p * slope(p) > group(p), steepest, 1.0)
    threshold = tangent / group(tangent)
    lower = upper = optimum = None
    if voter > threshold + _ROUNDING:
        lower = _bisect(lambda p: voter * group(p) < p, 0.0, tangent)
        upper = _bisect(lambda p: voter * group(p) > p, tangent, 1.0) if voter < 1 else 1.0
        optimum = _bisect(lambda p: voter * slope(p) > 1, steepest, 1.0)
    elif voter >= threshold - _ROUNDING:
        lower = upper = optimum = tangent
    reliability = voter * group(element)
    gain = reliability - element
    return Majority(units, need, reliability, gain, gain > _LEAST_GAIN * element, threshold, lower, upper, optimum)


def _bisect(is_too_low: Callable[[float], bool], low: float, high: float) -> float:
    """The first number between `low` and `high` that is not too low, to the last bit."""
    while True:
        middle = (low + high) / 2
        if not low < middle < high:
            return high
        if is_too_low(middle):
            low = middle
        else:
            high = middle
