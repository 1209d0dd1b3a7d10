"""Finds the best choice by keeping, for each fault and each affordable choice, a lower bound on the loss.

The choice with the least sum of bounds is tried. What that shows of one fault holds for many other choices, since few
offers bear on it. When the least sum is a true loss, that choice is the best.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from faultwise._grid.faults import Fault
from faultwise._grid.offers.problem import ROUNDING, Market, bits
from faultwise._grid.offers.rated_losses import RatedLosses

_MOST_CHOICES = 1 << 20
_MOST_OFFERS = 63


def affordable_choices(market: Market) -> NDArray[np.int64] | None:
    """Cheapest first, and then with the fewest offers. None if their bounds would not fit in memory."""
    room = market.conditions.core.budget.memory_mb * 2**20 / 2
    choices, costs, counts = np.zeros(1, np.int64), np.zeros(1), np.zeros(1, np.int8)
    if len(market.costs) > _MOST_OFFERS:
        return None
    for bit, cost in market.costs.items():
        fits = costs + cost <= market.budget
        choices, costs = np.append(choices, choices[fits] | bit), np.append(costs, costs[fits] + cost)
        counts = np.append(counts, counts[fits] + 1)
        if len(choices) > _MOST_CHOICES:
            return None
    if 9 * len(choices) * len(market.faults) > room:
        return None
    return choices[np.lexsort((choices, counts, np.round(costs / (costs.max() or 1), 12)))]


class Proof:
    def __init__(self, market: Market, choices: NDArray[np.int64]) -> None:
        self._market, self._choices = market, choices
        self.rated = RatedLosses(market)
        self._guards = [market.guards(fault) for fault in market.faults]
        self._bounds = np.zeros((len(market.faults), len(choices)))
        self._is_settled = np.zeros(self._bounds.shape if market.has_capacities else (0, 0), np.bool_)
        self._sums = np.zeros(len(choices))
        self._telling = [0] * len(market.faults)  # by fault: the offers seen to change its free loss

    def trials(self) -> Iterator[tuple[int, float]]:
        """Choices with their true losses. If it runs to its end, the last is the best."""
        market = self._market
        while True:
            market.seconds_left()
            if self._raise_free_bounds(place := self._most_promising()):
                continue
            for row, fault in enumerate(market.faults) if market.has_capacities else ():
                if not self._is_settled[row, place]:
                    self._settle(row, fault, int(self._choices[place]))
            yield int(self._choices[place]), math.fsum(self._bounds[:, place])
            if self._most_promising() == place:
                return

    def _most_promising(self) -> int:
        return int(np.argmax(self._sums <= self._sums.min() * ROUNDING))

    def _within(self, most: int, least: int) -> NDArray[np.intp]:
        return np.flatnonzero(self._choices & (self._market.everything & ~most | least) == least)

    def _raise(self, row: int, places: NDArray[np.intp], loss: float) -> None:
        old = self._bounds[row, places]
        self._bounds[row, places] = new = np.maximum(old, loss)
        self._sums[places] += new - old

    def _raise_free_bounds(self, place: int) -> bool:
        """Without capacities, taking an offer away never lessens a loss, unless it is one of the harmful guards."""
        choice, raised = int(self._choices[place]), False
        losses = self._market.free_losses(choice)
        for row, fault in enumerate(self._market.faults):
            if (loss := losses[fault.event]) > self._bounds[row, place] * (1 + 1e-12):
                harmful = self._guards[row][1]
                most = self._widened(row, choice, self._market.everything & ~choice & ~harmful)
                self._raise(row, self._within(most, choice & harmful), loss)
                raised = True
        return raised

    def _widened(self, row: int, choice: int, spare: int) -> int:
        """The choice with as many of the spare offers as leave this fault's free loss as it is."""
        market = self._market
        event = market.faults[row].event
        least = market.free_losses(choice)[event] / (1 + 1e-12)
        batches = [*bits(spare & self._telling[row]), spare & ~self._telling[row]]
        while batches:
            if market.free_losses(choice | (batch := batches.pop()))[event] >= least:
                choice |= batch
            elif len(offers := list(bits(batch))) > 1:
                batches += [half := sum(offers[: len(offers) // 2]), batch - half]
            else:
                self._telling[row] |= batch
        return choice

    def _settle(self, row: int, fault: Fault, choice: int) -> None:
        """From all offers down, taking away those that the plans use and the choice lacks."""
        guards = self._guards[row][0]
        most = self._market.everything & ~guards | choice
        while True:
            loss, used = self.rated.loss(fault, most) or (0.0, 0)  # If no capacity bears on it, the free loss is true.
            places = self._within(most, used | choice & guards)
            self._raise(row, places, loss)
            self._is_settled[row, places] = True
            if not used & ~choice:
                return
            most &= ~used | choice
