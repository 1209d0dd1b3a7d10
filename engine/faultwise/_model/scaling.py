"""Figures that are given per kilometre."""

import math
from dataclasses import replace

from faultwise._model import laws


def over_length(law: laws.Law, km: float) -> laws.Law:
    """From the law of one kilometre. The line fails when any of its kilometres does."""
    match law:
        case laws.Unrepaired(rate) | laws.Repaired(rate) | laws.Tested(rate):
            return replace(law, rate=rate * km)
        case laws.Constant() | laws.Weibull() if not km:
            return laws.Constant(0.0)
        case laws.Constant(probability) if probability < 1:
            return laws.Constant(-math.expm1(km * math.log1p(-probability)))
        case laws.Weibull(scale, shape):
            return replace(law, scale_hours=scale * math.exp(min(700.0, -math.log(km) / shape)))
        case laws.Group(units):  # Its voter and its switch have no length.
            return replace(law, units=tuple(over_length(unit, km) for unit in units))
    return law
