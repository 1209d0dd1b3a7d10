"""Units that do not age while they wait: a Markov chain over how many of each kind are down.

Cold units are not independent, since a spare starts to age only when another unit fails. So their group cannot be
worked out gate by gate, as a hot one is.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._errors import LimitError
from faultwise._model.chance import Chance, Clock
from faultwise._model.laws.repair import RepairTime, matching_repair_rate

MOST_STATES = 1024
_TAYLOR_TERMS = 20
_EXTRA_DOUBLINGS = 8  # They make the first step short enough for the series.


class ColdUnit(NamedTuple):
    """A unit's failure rate while it runs, and its repair if it has one. `seen_down` is None unless it was observed."""

    rate: float
    repair: RepairTime | None
    seen_down: bool | None = None


class ColdChain:
    """The Markov chain of a cold group. The first `need` working units run, and each repair starts at once.

    A repair that is not exponential is taken as the exponential one that keeps a unit down as long.

    Attributes:
        kinds: The runs of like units, each with its length.
        states: Each state, as how many units of each kind are down. In the first, all work.
        rates: The rates of going from one state to another, per hour.
        fits: By state, whether it agrees with what was seen of the units.
        chances: By state, its probability at the clock's time, jointly with what was seen.
        is_exact: False if taking the repairs as exponential changes the figures.
    """

    def __init__(self, units: Sequence[ColdUnit], need: int, clock: Clock) -> None:
        self.kinds = [(unit, len(list(alike))) for unit, alike in itertools.groupby(map(_as_it_counts, units))]
        self.states = _all_states([count for _, count in self.kinds])
        self.fits = np.array([self._fits_what_was_seen(state) for state in self.states])

        failing = [unit for unit, _ in self.kinds if unit.rate]
        repairs = [unit.repair for unit in failing if unit.repair]
        is_steady = clock.long_run and len(repairs) == len(failing)
        self.rates = self._transition_rates(need, math.inf if is_steady else clock.hour)
        hour = clock.hour
        if is_steady:  # After this long, the start is lost in rounding.
            hour = (60 + 5 * len(units)) * max((repair.down_hours for repair in repairs), default=0.0)
        self.chances = np.where(self.fits, _from_working_order(self.rates, hour), 0.0)
        # In the long run, like units depend on their repair only through its mean.
        self.is_exact = (is_steady and len(failing) == 1) or all(repair.is_memoryless for repair in repairs)

    def _fits_what_was_seen(self, state: tuple[int, ...]) -> bool:
        return all(
            unit.seen_down is None or down == (count if unit.seen_down else 0)
            for (unit, count), down in zip(self.kinds, state, strict=True)
        )

    def _transition_rates(self, need: int, hour: float) -> NDArray[np.float64]:
        kinds = self.kinds
        repair_rates = [matching_repair_rate(unit.repair, hour) if unit.repair else 0.0 for unit, _ in kinds]
        # By kind: how far on in `states` one more failed unit of it leads.
        strides = [math.prod(count + 1 for _, count in kinds[index + 1 :]) for index in range(len(kinds))]
        rates = np.zeros((len(self.states), len(self.states)))
        for row, state in enumerate(self.states):
            wanted = need
            for (unit, count), down, stride, repair_rate in zip(kinds, state, strides, repair_rates, strict=True):
                running = min(wanted, count - down)
                if running:
                    rates[row, row + stride] = running * unit.rate
                if down:
                    rates[row, row - stride] = down * repair_rate
                wanted -= running
        return rates


def _all_states(counts: Sequence[int]) -> list[tuple[int, ...]]:
    if math.prod(count + 1 for count in counts) > MOST_STATES:
        raise LimitError(f"a cold group of so many unlike units has over {MOST_STATES:,} states; use fewer kinds")
    return list(itertools.product(*(range(count + 1) for count in counts)))


def _as_it_counts(unit: ColdUnit) -> ColdUnit:
    """A unit whose repair takes no time is never down."""
    return ColdUnit(0.0, None, unit.seen_down) if unit.repair and not unit.repair.down_hours else unit


def _from_working_order(rates: NDArray[np.float64], hour: float) -> NDArray[np.float64]:
    """The chance of each state at an hour, if all the units worked at hour 0.

    That is a matrix exponential, found by uniformisation over a short step that is then squared again and again. No
    term is negative, so small chances keep their digits.
    """
    leaving = rates.sum(axis=1)
    fastest = float(leaving.max())
    doublings = _EXTRA_DOUBLINGS + math.ceil(math.log2(max(1.0, fastest * hour)))
    jumps = (rates + np.diag(fastest - leaving)) * (hour / 2**doublings)
    step = np.eye(len(rates))
    for term in range(_TAYLOR_TERMS, 0, -1):
        step = np.eye(len(rates)) + jumps @ step / term
    for _ in range(doublings):
        step = step @ step
        step /= step.sum(axis=1, keepdims=True)
    return np.asarray(step[0])


def too_few_work(units: Sequence[ColdUnit], need: int, clock: Clock) -> Chance:
    """The chance that fewer than `need` units work, given those that were seen."""
    if len(units) < need:
        return Chance(1.0, 0.0)
    chain = ColdChain(units, need, clock)
    chance_of_seen = float(chain.chances.sum())
    if not chance_of_seen:  # No history leads to what was seen, so it tells nothing of the other units.
        others = [ColdUnit(0.0, None) if unit.seen_down is False else unit for unit in units if not unit.seen_down]
        return too_few_work(others, need, clock)
    chances = chain.chances if chain.fits.all() else chain.chances / chance_of_seen
    is_short = np.array([len(units) - sum(state) < need for state in chain.states])
    failed = is_short & chain.fits
    working = ~is_short & chain.fits
    return Chance(
        probability=min(1.0, float(chances[failed].sum())) if working.any() else 1.0,
        complement=min(1.0, float(chances[working].sum())) if failed.any() else 1.0,
        failures_per_hour=float(chances[working] @ chain.rates[np.ix_(working, failed)].sum(axis=1)),
        repairs_per_hour=float(chances[failed] @ chain.rates[np.ix_(failed, working)].sum(axis=1)),
        has_rate=True,
        exact=chain.is_exact,
    )


def behind_switch(switch: Chance, first: Chance, all_units: Chance) -> Chance:
    """The chance of a cold group whose spares need a switch. While that is down, the group is its first unit."""

    def mixed(if_down: float, if_working: float) -> float:
        return switch.probability * if_down + switch.complement * if_working

    decisive = max(0.0, first.probability - all_units.probability)  # the chance that the switch makes the difference
    failures = mixed(first.failures_per_hour, all_units.failures_per_hour) + switch.failures_per_hour * decisive
    repairs = mixed(first.repairs_per_hour, all_units.repairs_per_hour) + switch.repairs_per_hour * decisive
    return Chance(
        mixed(first.probability, all_units.probability),
        mixed(first.complement, all_units.complement),
        failures,
        repairs,
        has_rate=True,
        exact=switch.exact and first.exact and all_units.exact,
    )
