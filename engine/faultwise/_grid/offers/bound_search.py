"""Finds the best choice of offers by keeping, for each fault and each affordable choice, a lower bound on the loss.

The choice with the least sum of bounds is tried. What that shows of one fault holds for many other choices, since few
offers bear on it. When the least sum is a true loss, that choice is the best. docs/grid-methods.md has the argument.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from faultwise._grid.offers.problem import ROUNDING, OfferProblem, offers_in
from faultwise._grid.offers.rated_losses import RatedLosses

_MOST_CHOICES = 1 << 20
_MOST_OFFERS = 63  # A choice must fit a signed integer of 64 bits.
_BYTES_PER_BOUND = 9  # a float and a flag
_SAME_LOSS = 1 + 1e-12
_COST_DIGITS = 12


def affordable_choices(problem: OfferProblem) -> NDArray[np.int64] | None:
    """Every choice within the budget: the cheapest first, and then that of the fewest offers.

    None if their bounds would take more than half the memory limit.
    """
    if len(problem.costs) > _MOST_OFFERS:
        return None
    choices, costs, sizes = np.zeros(1, np.int64), np.zeros(1), np.zeros(1, np.int8)
    for offer, cost in problem.costs.items():
        fits = costs + cost <= problem.budget
        choices = np.append(choices, choices[fits] | offer)
        costs = np.append(costs, costs[fits] + cost)
        sizes = np.append(sizes, sizes[fits] + 1)
        if len(choices) > _MOST_CHOICES:
            return None
    if _BYTES_PER_BOUND * len(choices) * len(problem.faults) > problem.conditions.core.budget.memory_mb * 2**20 / 2:
        return None
    rounded_costs = np.round(costs / (costs.max() or 1), _COST_DIGITS)
    return choices[np.lexsort((choices, sizes, rounded_costs))]


class BoundSearch:
    """The search among these choices. Its tables have a row for each fault, and a column for each choice."""

    def __init__(self, problem: OfferProblem, choices: NDArray[np.int64]) -> None:
        self._problem, self._choices = problem, choices
        self._rated_losses = RatedLosses(problem)
        self._protective_offers = [problem.protective_offers(fault) for fault in problem.faults]
        self._bounds = np.zeros((len(problem.faults), len(choices)))
        self._sums = np.zeros(len(choices))
        # Whether a bound takes capacities in. Without any, there is nothing to track.
        self._is_rated = np.zeros(self._bounds.shape if problem.has_capacities else (0, 0), np.bool_)
        self._seen_to_help = [0] * len(problem.faults)  # by row: the offers that were seen to lessen its loss

    @property
    def are_plans_proved(self) -> bool:
        """Whether every switching plan behind the bounds was proved best."""
        return self._rated_losses.are_plans_proved

    def trials(self) -> Iterator[tuple[int, float]]:
        """Choices with their true losses. If it runs to its end, the last is the best."""
        while True:
            self._problem.seconds_left()
            column = self._most_promising()
            if self._raise_unrated_bounds(column):
                continue
            choice = int(self._choices[column])
            if self._problem.has_capacities:
                for row in range(len(self._bounds)):
                    if not self._is_rated[row, column]:
                        self._raise_rated_bounds(row, choice)
            yield choice, math.fsum(self._bounds[:, column])
            if self._most_promising() == column:
                return

    def _most_promising(self) -> int:
        """The column of the cheapest choice whose sum of bounds is the least."""
        return int(np.argmax(self._sums <= self._sums.min() * ROUNDING))

    def _columns_between(self, least: int, most: int) -> NDArray[np.intp]:
        """The choices that have all offers of `least`, and none beyond those of `most`."""
        decided = least | (self._problem.everything & ~most)
        return np.flatnonzero((self._choices & decided) == least)

    def _raise_bounds(self, row: int, columns: NDArray[np.intp], loss: float) -> None:
        old = self._bounds[row, columns]
        new = np.maximum(old, loss)
        self._bounds[row, columns] = new
        self._sums[columns] += new - old

    def _raise_unrated_bounds(self, column: int) -> bool:
        """Tries a choice with capacities left out. Returns whether that raised a bound.

        Taking an offer away never lessens such a loss, unless it is harmful. So the loss holds for smaller choices too.
        """
        problem, choice = self._problem, int(self._choices[column])
        losses, has_raised = problem.unrated_losses(choice), False
        for row, fault in enumerate(problem.faults):
            if losses[fault.event] > self._bounds[row, column] * _SAME_LOSS:
                harmful = self._protective_offers[row].harmful
                most = self._with_useless_offers(row, choice, problem.everything & ~choice & ~harmful)
                self._raise_bounds(row, self._columns_between(choice & harmful, most), losses[fault.event])
                has_raised = True
        return has_raised

    def _with_useless_offers(self, row: int, choice: int, others: int) -> int:
        """The choice with as many of the other offers as leave this fault's unrated loss as it is.

        This is group testing: offers are added in batches, and a batch that lessens the loss is tried again in halves.
        """
        problem = self._problem
        event = problem.faults[row].event
        least_loss = problem.unrated_losses(choice)[event] / _SAME_LOSS
        batches = [*offers_in(others & self._seen_to_help[row]), others & ~self._seen_to_help[row]]
        while batches:
            batch = batches.pop()
            offers = list(offers_in(batch))
            if problem.unrated_losses(choice | batch)[event] >= least_loss:
                choice |= batch
            elif len(offers) > 1:
                middle = len(offers) // 2
                batches += [sum(offers[:middle]), sum(offers[middle:])]
            else:
                self._seen_to_help[row] |= batch
        return choice

    def _raise_rated_bounds(self, row: int, choice: int) -> None:
        """Finds one fault's true loss under capacities, for this choice and for many others on the way.

        It starts from having all offers, and takes away those that the plans use and the choice lacks. Each loss holds
        for every choice between the offers that were used and those that were there.
        """
        protective = self._protective_offers[row].relevant
        most = (self._problem.everything & ~protective) | choice
        while True:
            loss, used = self._rated_losses.loss(self._problem.faults[row], most)
            columns = self._columns_between(used | (choice & protective), most)
            self._raise_bounds(row, columns, loss)
            self._is_rated[row, columns] = True
            lacking = used & ~choice
            if not lacking:
                return
            most &= ~lacking
