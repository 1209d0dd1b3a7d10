"""`multiplicity`: how many units each subsystem in a series needs, by the equal-share rule."""

import decimal
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from faultwise._errors import InputError
from faultwise._result import Result

_LEAST_RELIABILITY = 1e-12
_MOST_COPIES = 10**6
_DIGITS = 80
_ROUNDING = Decimal("1e-40")


@dataclass(frozen=True)
class Multiplicity(Result):
    """The result of `multiplicity`.

    Attributes:
        required_each: The reliability that every subsystem must reach. It is the nth root of the target, for n
            subsystems.
        copies: By subsystem, the fewest units in parallel that reach it.
        reliability: The reliability of the whole system with those units.
        channel_level: The system's reliability if the whole series is built `copies` times, as parallel channels. None
            if that argument was not given.
        subsystem_level: The same if each subsystem has that many units in parallel.
    """

    required_each: float
    copies: tuple[int, ...]
    reliability: float
    channel_level: float | None = None
    subsystem_level: float | None = None


def multiplicity(target: float, reliabilities: Sequence[float], copies: int | None = None) -> Multiplicity:
    """Finds the units that each subsystem in a series needs, if all take an equal share of a target.

    Args:
        target: The reliability that the whole system must reach, above 0 and below 1.
        reliabilities: The reliability of one unit of each subsystem, from 1e-12 to 1.
        copies: Also compares this many whole channels with this many units of each subsystem. It is from 1 to a
            million.

    Returns:
        The units, and the reliability that they give.

    Raises:
        InputError: A figure is out of range, or there is no subsystem.
    """
    _check_figures(target, reliabilities, copies)
    # The figures are taken as the decimals that were typed: in binary, 0.9 would need 4 units to reach 0.999.
    with decimal.localcontext(prec=_DIGITS):
        required_each = _as_typed(target) ** (1 / Decimal(len(reliabilities)))
        needs = ((1 - required_each).ln() / (1 - _as_typed(reliability)).ln() for reliability in reliabilities)
        units = tuple(max(1, math.ceil(need - _ROUNDING)) for need in needs)
    channel_level = subsystem_level = None
    if copies is not None:
        channel_level = _in_parallel(math.prod(reliabilities), copies)
        subsystem_level = math.prod(_in_parallel(reliability, copies) for reliability in reliabilities)
    reached = math.prod(map(_in_parallel, reliabilities, units))
    return Multiplicity(float(required_each), units, reached, channel_level, subsystem_level)


def _check_figures(target: float, reliabilities: Sequence[float], copies: int | None) -> None:
    if not 0 < target < 1:
        raise InputError(f"the target must be a reliability above 0 and below 1, not {target:g}")
    if not reliabilities:
        raise InputError("give the reliability of at least one subsystem")
    for reliability in reliabilities:
        if not _LEAST_RELIABILITY <= reliability <= 1:
            raise InputError(f"a subsystem's reliability must be above 0 and at most 1, not {reliability:g}")
    if copies is not None and not 1 <= copies <= _MOST_COPIES:
        raise InputError(f"the number of copies must be from 1 to a million, not {copies}")


def _as_typed(value: float) -> Decimal:
    return Decimal(str(float(value)))


def _in_parallel(reliability: float, units: int) -> float:
    """The probability that at least one of so many units works."""
    return -math.expm1(units * math.log1p(-reliability)) if reliability < 1 else 1.0
