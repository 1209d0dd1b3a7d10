"""The outages of a goal that has only bounds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultwise._model.formula import Formula
from faultwise._progress import report_progress
from faultwise._risk.fatal_losses import fatal_losses
from faultwise._risk.figures import Risk
from faultwise._risk.supports import Supports
from faultwise._risk.what_if import WhatIf

_CERTAIN = Risk(1.0, 1.0, True)


class BoundedOutage(NamedTuple):
    events: tuple[str, ...]
    risk: Risk
    is_minimal: bool


def bounded_outages(
    what_if: WhatIf, formula: Formula, events: Sequence[str], depth: int
) -> tuple[Risk, list[BoundedOutage]]:
    """The risk as it is, and worst first: every single outage, and the double ones that are proved to be fatal."""
    conditions, situation = what_if.conditions, what_if.situation
    (before,), support = what_if.at_worst([formula], situation), conditions.core.once(Supports).of(formula)
    found = [BoundedOutage((name,), before, False) for name in events if name not in support]
    own = [name for name in events if name in support]
    fatal = fatal_losses(conditions, [formula], [None, *own[: None if depth == 2 else 0]], own)
    alone = [False] * len(own) if fatal is None else fatal[0, 0].tolist()
    for position, name in enumerate(own):
        report_progress("Trying the outages", position / len(own))
        risk = _CERTAIN if alone[position] else what_if.at_worst([formula], situation.with_out([name]))[0]
        alone[position] = risk.is_certain
        found.append(BoundedOutage((name,), risk, risk.upper > before.lower * (1 + 1e-9)))
    if fatal is not None and depth == 2 and not before.is_certain:
        pairs = np.argwhere(np.triu(fatal[0, 1:] & ~np.logical_or.outer(alone, alone), 1)).tolist()
        found += [BoundedOutage((own[first], own[second]), _CERTAIN, True) for first, second in pairs]
    return before, sorted(found, key=lambda outage: (-outage.risk.lower, -outage.risk.upper))
