"""Units that do not age while they wait: a Markov chain over how many of each kind are down."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._errors import LimitError
from faultwise._model.chance import Chance, Clock
from faultwise._model.laws.repair import Repair, matching_repair_rate

MOST_STATES = 1024
_TERMS = 20


class ColdUnit(NamedTuple):
    rate: float
    repair: Repair | None
    seen_down: bool | None = None  # None if it was not observed


class ColdChain:
    """The first `need` working units run, and each repair starts at once.

    A state has how many units are down in each of the `kinds`, which are runs of like units with their lengths.
    `chances` are by state, jointly with what was seen.
    """

    def __init__(self, units: Sequence[ColdUnit], need: int, clock: Clock) -> None:
        units = [_as_it_counts(unit) for unit in units]
        self.kinds = kinds = [(unit, len(list(same))) for unit, same in itertools.groupby(units)]
        if math.prod(count + 1 for _, count in kinds) > MOST_STATES:
            raise LimitError(f"a cold group of so many unlike units has over {MOST_STATES:,} states; use fewer kinds")
        repairs = [unit.repair for unit, _ in kinds if unit.rate]
        is_settled = clock.long_run and all(repairs)
        hour = math.inf if is_settled else clock.hour
        self.states = list(itertools.product(*(range(count + 1) for _, count in kinds)))
        repair_rates = [matching_repair_rate(unit.repair, hour) if unit.repair else 0.0 for unit, _ in kinds]
        self.rates = _rates(kinds, need, self.states, repair_rates)
        if is_settled:  # By then the start is lost in rounding.
            hour = (60 + 5 * len(units)) * max((repair.down_hours for repair in repairs if repair), default=0.0)
        self.fits = np.array([self._fits_what_was_seen(state) for state in self.states])
        self.chances = np.where(self.fits, _from_working_order(self.rates, hour), 0.0)
        # In the long run, like units depend on their repair only through its mean.
        self.is_exact = (is_settled and len(repairs) == 1) or all(not one or one.is_memoryless for one in repairs)

    def _fits_what_was_seen(self, state: tuple[int, ...]) -> bool:
        return all(
            unit.seen_down is None or down == (count if unit.seen_down else 0)
            for (unit, count), down in zip(self.kinds, state, strict=True)
        )


def _as_it_counts(unit: ColdUnit) -> ColdUnit:
    """A unit whose repair takes no time is never down."""
    return ColdUnit(0.0, None, unit.seen_down) if unit.repair and not unit.repair.down_hours else unit


def too_few_work(units: Sequence[ColdUnit], need: int, clock: Clock) -> Chance:
    """The chance that fewer than `need` units work, given those that were seen."""
    if len(units) < need:
        return Chance(1.0, 0.0)
    chain = ColdChain(units, need, clock)
    if not (seen := float(chain.chances.sum())):
        # No history leads to what was seen, so it tells nothing of the other units.
        others = [ColdUnit(0.0, None) if unit.seen_down is False else unit for unit in units if not unit.seen_down]
        return too_few_work(others, need, clock)
    chances = chain.chances if chain.fits.all() else chain.chances / seen
    is_short = np.array([len(units) - sum(state) < need for state in chain.states])
    failed, working = is_short & chain.fits, ~is_short & chain.fits
    return Chance(
        min(1.0, float(chances[failed].sum())) if working.any() else 1.0,
        min(1.0, float(chances[working].sum())) if failed.any() else 1.0,
        float(chances[working] @ chain.rates[np.ix_(working, failed)].sum(axis=1)),
        float(chances[failed] @ chain.rates[np.ix_(failed, working)].sum(axis=1)),
        has_rate=True,
        exact=chain.is_exact,
    )


def behind_switch(switch: Chance, first: Chance, all_units: Chance) -> Chance:
    """While the switch is down, the group is its first unit."""
    mixed = [switch.probability * one + switch.complement * every for one, every in zip(first, all_units, strict=True)]
    decisive = max(0.0, first.probability - all_units.probability)
    return Chance(
        mixed[0],
        mixed[1],
        mixed[2] + switch.failures_per_hour * decisive,
        mixed[3] + switch.repairs_per_hour * decisive,
        has_rate=True,
        exact=switch.exact and first.exact and all_units.exact,
    )


def _rates(
    kinds: Sequence[tuple[ColdUnit, int]], need: int, states: Sequence[tuple[int, ...]], repair_rates: Sequence[float]
) -> NDArray[np.float64]:
    rates = np.zeros((len(states), len(states)))
    strides = [math.prod(count + 1 for _, count in kinds[index + 1 :]) for index in range(len(kinds))]
    for row, state in enumerate(states):
        wanted = need
        for (unit, count), down, stride, repair_rate in zip(kinds, state, strides, repair_rates, strict=True):
            if running := min(wanted, count - down):
                rates[row, row + stride] = running * unit.rate
            if down:
                rates[row, row - stride] = down * repair_rate
            wanted -= running
    return rates


def _from_working_order(rates: NDArray[np.float64], hour: float) -> NDArray[np.float64]:
    """The matrix exponential, by a short step that is doubled. No term is negative, so small chances keep digits."""
    leaving = rates.sum(axis=1)
    fastest = float(leaving.max())
    doublings = 8 + math.ceil(math.log2(max(1.0, fastest * hour)))
    jumps = (rates + np.diag(fastest - leaving)) * (hour / 2**doublings)
    step = np.eye(len(rates))
    for term in range(_TERMS, 0, -1):
        step = np.eye(len(rates)) + jumps @ step / term
    for _ in range(doublings):
        step = step @ step
        step /= step.sum(axis=1, keepdims=True)
    return np.asarray(step[0])
