"""The laws that do not depend on time: a house event, a fixed probability, and an event with no figures."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from faultwise._model.chance import Chance, Clock
from faultwise._model.laws.law import Law
from faultwise._wording import figure


@dataclass(frozen=True, eq=False, repr=False)
class HouseEvent(Law):
    """An event that is simply on or off, such as a mode of operation. A rule base gives it a `state`."""

    state: bool

    can_end = False
    can_share_a_cause = False

    def chance(self, clock: Clock) -> Chance:
        return Chance(1.0, 0.0) if self.state else Chance(0.0, 1.0)

    def describe(self) -> str:
        return f"a house event, usually {'on' if self.state else 'off'}"

    @property
    def house_state(self) -> bool:
        return self.state

    def scaled(self, factor: float) -> Law:
        return self

    def over_length(self, km: float) -> Law:
        return self


@dataclass(frozen=True, eq=False, repr=False)
class Constant(Law):
    """A fixed probability."""

    probability: float

    can_end = False
    can_be_on_demand = True

    def chance(self, clock: Clock) -> Chance:
        return Chance(self.probability, 1 - self.probability)

    def describe(self) -> str:
        return f"probability {figure(self.probability)}"

    def scaled(self, factor: float) -> Law:
        return Constant(min(1.0, self.probability * factor))

    def scaled_probabilities(self, clock: Clock, factors: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.minimum(1.0, self.probability * factors)

    def over_length(self, km: float) -> Law:
        if not km:
            return Constant(0.0)
        if self.probability >= 1:
            return self
        return Constant(-math.expm1(km * math.log1p(-self.probability)))


@dataclass(frozen=True, eq=False, repr=False)
class Unquantified(Law):
    """An event with no figures. It may or may not occur, which is all that logic needs; no number may rest on it."""

    can_end = False
    is_quantified = False

    def chance(self, clock: Clock) -> Chance:
        return Chance(0.5, 0.5)

    def describe(self) -> str:
        return "none"
