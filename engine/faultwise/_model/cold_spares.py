"""Units that do not age while they wait: a Markov chain over how many of each kind are down."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._errors import LimitError
from faultwise._model.chance import Chance, Clock
from faultwise._model.repair import Repair, matching_repair_rate

MOST_STATES = 1024
_TERMS = 20


class ColdUnit(NamedTuple):
    rate: float
    repair: Repair | None


def too_few_work(units: Sequence[ColdUnit], need: int, clock: Clock) -> Chance:
    """The first `need` working units run. Each repair starts at once."""
    if len(units) < need:
        return Chance(1.0, 0.0)
    units = [ColdUnit(0.0, None) if unit.repair and not unit.repair.down_hours else unit for unit in units]
    kinds = [(unit, len(list(same))) for unit, same in itertools.groupby(units)]
    if math.prod(count + 1 for _, count in kinds) > MOST_STATES:
        raise LimitError(f"a cold group of so many unlike units has over {MOST_STATES:,} states; use fewer kinds")
    repairs = [unit.repair for unit, _ in kinds if unit.rate]
    is_settled = clock.long_run and all(repairs)
    hour = math.inf if is_settled else clock.hour
    states = list(itertools.product(*(range(count + 1) for _, count in kinds)))
    rates = _rates(kinds, need, states, [matching_repair_rate(u.repair, hour) if u.repair else 0.0 for u, _ in kinds])
    if is_settled:  # By then the start is lost in rounding.
        hour = (60 + 5 * len(units)) * max((repair.down_hours for repair in repairs if repair), default=0.0)
    chances = _from_working_order(rates, hour)
    failed = np.array([len(units) - sum(state) < need for state in states])
    # In the long run, like units depend on their repair only through its mean.
    is_exact = (is_settled and len(repairs) == 1) or all(not own or own.is_memoryless for own in repairs)
    return Chance(
        min(1.0, float(chances[failed].sum())),
        min(1.0, float(chances[~failed].sum())),
        float(chances[~failed] @ rates[np.ix_(~failed, failed)].sum(axis=1)),
        float(chances[failed] @ rates[np.ix_(failed, ~failed)].sum(axis=1)),
        has_rate=True,
        exact=is_exact,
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
