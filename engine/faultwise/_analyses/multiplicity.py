"""The equal-share rule for subsystems in series, and the level at which to duplicate."""

import decimal
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from faultwise._errors import InputError
from faultwise._result import Result


@dataclass(frozen=True)
class Multiplicity(Result):
    required_each: float
    copies: tuple[int, ...]
    reliability: float
    channel_level: float | None = None
    subsystem_level: float | None = None


def multiplicity(target: float, reliabilities: Sequence[float], copies: int | None = None) -> Multiplicity:
    """The units that each subsystem needs. `copies` compares that many channels with that many units of each."""
    if not 0 < target < 1:
        raise InputError(f"the target must be a reliability above 0 and below 1, not {target:g}")
    if not reliabilities:
        raise InputError("give the reliability of at least one subsystem")
    for reliability in reliabilities:
        if not 1e-12 <= reliability <= 1:
            raise InputError(f"a subsystem's reliability must be above 0 and at most 1, not {reliability:g}")
    if copies is not None and not 1 <= copies <= 10**6:
        raise InputError(f"the number of copies must be from 1 to a million, not {copies}")
    # The figures are taken as the decimals that were typed: in binary, 0.9 would need 4 units to reach 0.999.
    with decimal.localcontext(prec=80):
        each = Decimal(str(float(target))) ** (1 / Decimal(len(reliabilities)))
        needs = ((1 - each).ln() / (1 - Decimal(str(float(p)))).ln() for p in reliabilities)
        units = tuple(max(1, math.ceil(need - Decimal("1e-40"))) for need in needs)
    return Multiplicity(
        float(each),
        units,
        math.prod(map(_in_parallel, reliabilities, units)),
        copies and _in_parallel(math.prod(reliabilities), copies),
        copies and math.prod(_in_parallel(reliability, copies) for reliability in reliabilities),
    )


def _in_parallel(reliability: float, units: int) -> float:
    return -math.expm1(units * math.log1p(-reliability)) if reliability < 1 else 1.0
