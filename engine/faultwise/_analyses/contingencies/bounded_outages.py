"""The outages of a goal that is outside the shared diagram, and so may have only bounds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultwise._model.formula import Formula
from faultwise._risk.fatal_losses import fatal_losses
from faultwise._risk.figures import CERTAIN, Risk
from faultwise._risk.supports import Supports
from faultwise._risk.what_if import WhatIf
from faultwise._support.progress import report_progress

_ROUNDING = 1e-9


class BoundedOutage(NamedTuple):
    """As an `Outage`, before its verdict."""

    events: tuple[str, ...]
    risk: Risk
    is_minimal: bool


def bounded_outages(
    what_if: WhatIf, formula: Formula, events: Sequence[str], depth: int
) -> tuple[Risk, list[BoundedOutage]]:
    """The risk as it is, and worst first: every single outage, and the double ones that are proved to be fatal."""
    situation = what_if.situation
    (before,) = what_if.at_worst([formula], situation)
    support = what_if.conditions.core.once(Supports).of(formula)
    outages = [BoundedOutage((name,), before, is_minimal=False) for name in events if name not in support]
    bearing = [name for name in events if name in support]

    firsts: list[str | None] = [None, *bearing] if depth == 2 else [None]
    proved = fatal_losses(what_if.conditions, [formula], firsts, bearing)
    fatal = np.zeros((1, len(bearing)), np.bool_) if proved is None else proved[0]
    is_fatal_alone = fatal[0].tolist()
    for position, name in enumerate(bearing):
        report_progress("Trying the outages", position / len(bearing))
        (risk,) = [CERTAIN] if is_fatal_alone[position] else what_if.at_worst([formula], situation.with_out([name]))
        is_fatal_alone[position] = risk.is_certain
        outages.append(BoundedOutage((name,), risk, is_minimal=risk.upper > before.lower * (1 + _ROUNDING)))

    if proved is not None and depth == 2 and not before.is_certain:
        needs_both = fatal[1:] & ~np.logical_or.outer(is_fatal_alone, is_fatal_alone)
        for first, second in np.argwhere(np.triu(needs_both, 1)).tolist():
            outages.append(BoundedOutage((bearing[first], bearing[second]), CERTAIN, is_minimal=True))
    return before, sorted(outages, key=lambda outage: (-outage.risk.lower, -outage.risk.upper))
