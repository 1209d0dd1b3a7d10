"""The switching problem as a network flow, as if power could be split freely between paths.

No radial plan is better than this relaxation, and it solves at once. So it names the few ties that are worth trying in
the exact programme, and proves that the others cannot help.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

from faultwise._grid.switching.methods.greedy import cost_floor
from faultwise._grid.switching.methods.highs import Constraint, IntegerProgramme
from faultwise._grid.switching.methods.reduction import FAULT, WIDEST_RANGE, ReducedGrid, Segment
from faultwise._model.grid.protection import TOLERANCE
from faultwise._model.grid.wiring import ROOT

_COST_MARGIN = 1e-3  # Costs are whole numbers.
_WORTH_MARGIN = 0.01  # In units of worth: far more than the solver's tolerances can hide.


class TiesToTry(NamedTuple):
    """The ties that the relaxation closes, and a floor under the cost of any plan that closes one not yet tried."""

    ties: list[Segment]
    least_cost: float


class FlowRelaxation:
    """A programme with a flow on each segment, a share served of each hub, and a binary variable for each tie."""

    def __init__(self, grid: ReducedGrid, deadline: float) -> None:
        self._grid = grid
        self._programme = programme = IntegerProgramme(deadline)
        segments = [segment for segment in grid.segments() if FAULT not in segment.ends]
        total_kw = sum(hub.power_kw for hub in grid.hubs.values())
        limits = {segment: min(segment.capacity_kw * TOLERANCE, total_kw) / grid.unit_kw for segment in segments}
        flows = {segment: programme.variable(-limit, limit, is_integer=False) for segment, limit in limits.items()}
        self.ties = {segment: programme.variable() for segment in segments if segment.to_close}
        for tie, is_closed in self.ties.items():
            for direction in (1, -1):
                programme.require(-math.inf, [(flows[tie], direction), (is_closed, -limits[tie])], 0)

        self._total_worth = sum(grid.worths.values())
        self._worth_unit = max(1, self._total_worth // WIDEST_RANGE)
        self._worths = self._balance_hubs(flows)
        self._floor = cost_floor(grid)
        self._costs = self._count_operations(segments)

    def _balance_hubs(self, flows: dict[Segment, int]) -> dict[int, float]:
        """Requires that what flows into a hub is what it serves. Returns the worths, by the variable of that share."""
        grid, worths = self._grid, {}
        for number, hub in grid.hubs.items():
            if number > ROOT:
                served = self._programme.variable(least=1.0 if hub.must_live else 0.0, is_integer=False)
                terms: list[tuple[int, float]] = []
                for segment in filter(flows.__contains__, hub.segments):
                    _, head = segment.ends
                    terms.append((flows[segment], 1 if head == number else -1))
                self._programme.require(0, [*terms, (served, -hub.power_kw / grid.unit_kw)], 0)
                worths[served] = grid.worths.get(number, 0) / self._worth_unit
        return worths

    def _count_operations(self, segments: list[Segment]) -> dict[int, float]:
        """The costs, by variable. Each closing beyond the number of dead islands needs an opening too."""
        further_openings = self._programme.variable(0, math.inf, is_integer=False)
        closings = [(is_closed, 1) for is_closed in self.ties.values()]
        self._programme.require(-math.inf, [(further_openings, -1), *closings], self._floor.islands)
        costs: dict[int, float] = {is_closed: self._grid.closing_cost(tie) for tie, is_closed in self.ties.items()}
        costs[further_openings] = self._grid.cheapest_opening(segments)
        return costs

    def most_worth(self) -> int:
        """A ceiling on the worth that a plan can restore, in the scale of `ReducedGrid.worths`."""
        result = self._programme.minimise({served: -worth for served, worth in self._worths.items()})
        if result.values is None or not result.is_proved:
            return self._total_worth
        return min(self._total_worth, math.floor((_WORTH_MARGIN - result.objective) * self._worth_unit))

    def ties_to_try(self, tried: Collection[Segment] | None, worth: int) -> TiesToTry:
        """The cheapest ties that carry this worth, with one at least that is not `tried`. With None, any will do."""
        least_worth = worth / self._worth_unit - 2 * _WORTH_MARGIN
        constraints: list[Constraint] = [(least_worth, self._worths.items(), math.inf)]
        if tried is not None:
            untried = [(is_closed, 1) for tie, is_closed in self.ties.items() if tie not in tried]
            constraints.append((1, untried, math.inf))
        values, cost, is_proved = self._programme.minimise(self._costs, constraints)
        ties = [tie for tie, is_closed in self.ties.items() if round(values[is_closed])] if values else []
        if not is_proved:
            return TiesToTry(ties, least_cost=0.0)
        # A plan that may leave load dead may leave a fault's island alone.
        openings = 0 if self._total_worth else self._floor.openings
        return TiesToTry(ties, cost + openings - _COST_MARGIN)

    def widened(self, tried: set[Segment] | None, more: list[Segment], worth: int) -> set[Segment]:
        """The ties for the next round: about twice as many, since each round costs as much as all before it."""
        if tried is None:
            return set(more)
        wider = {*tried, *more}
        while more and len(wider) < 2 * len(tried):
            more = self.ties_to_try(wider, worth).ties
            wider.update(more)
        return wider if more else set(self.ties)
