"""The problem as if power could be split freely between paths. No radial plan is better, and this solves at once.

It names the few ties that are worth trying, and proves that the others cannot help.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

from faultwise._grid.switching.methods.greedy import least_cost
from faultwise._grid.switching.methods.highs import Matrix, Row
from faultwise._grid.switching.methods.reduction import FAULT, WIDEST_RANGE, Skeleton, Span
from faultwise._model.grid.protection import TOLERANCE
from faultwise._model.grid.wiring import ROOT

_ROUNDING = 1e-3  # Costs are whole numbers.
_WORTH_MARGIN = 0.01  # In units of worth: far more than the solver's tolerances can hide.


class Lead(NamedTuple):
    """Ties to try, and a floor under the cost of any plan that closes one not yet tried."""

    ties: list[Span]
    cost: float


class Relaxation:
    def __init__(self, skeleton: Skeleton, deadline: float) -> None:
        self._matrix = matrix = Matrix(deadline)
        spans = [span for span in skeleton.spans() if FAULT not in span.ends]
        unit, total = skeleton.unit_kw, sum(hub.power_kw for hub in skeleton.hubs.values())
        most = {span: min(span.capacity_kw * TOLERANCE, total) / unit for span in spans}
        flows = {span: matrix.variable(-most[span], most[span], whole=False) for span in spans}
        self.ties = {span: matrix.variable() for span in spans if span.to_close}
        for span, closed in self.ties.items():
            for sign in (1, -1):
                matrix.require(-math.inf, [(flows[span], sign), (closed, -most[span])], 0)
        self._total_worth = sum(skeleton.worths.values())
        self._worth_unit = max(1, self._total_worth // WIDEST_RANGE)
        self._worth: dict[int, float] = {}
        for number, hub in skeleton.hubs.items():
            if number > ROOT:
                served = matrix.variable(hub.must_live, whole=False)
                inflow = [(flows[span], 1 if span.ends[1] == number else -1) for span in hub.spans if span in flows]
                matrix.require(0, [*inflow, (served, -hub.power_kw / unit)], 0)
                self._worth[served] = skeleton.worths.get(number, 0) / self._worth_unit
        # Each closing beyond the number of dead islands needs an opening too.
        _, self._openings, islands = least_cost(skeleton)
        further = matrix.variable(0, math.inf, whole=False)
        matrix.require(-math.inf, [(further, -1), *((closed, 1) for closed in self.ties.values())], islands)
        cheapest = min((skeleton.problem.cost(span.opener) for span in spans if span.opener is not None), default=0)
        self._costs = {closed: skeleton.closing_cost(span) for span, closed in self.ties.items()} | {further: cheapest}

    def most_worth(self) -> int:
        """A worth of the hubs that need not live which no plan exceeds."""
        found = self._matrix.minimise({served: -worth for served, worth in self._worth.items()})
        if found.values is None or not found.is_proved:
            return self._total_worth
        return min(self._total_worth, math.floor((_WORTH_MARGIN - found.objective) * self._worth_unit))

    def lead(self, tried: Collection[Span] | None, worth: int) -> Lead:
        """Towards at least this worth. With nothing `tried`, a plan need close no tie at all."""
        rows: list[Row] = [(worth / self._worth_unit - 2 * _WORTH_MARGIN, self._worth.items(), math.inf)]
        if tried is not None:
            rows.append((1, [(closed, 1) for span, closed in self.ties.items() if span not in tried], math.inf))
        found = self._matrix.minimise(self._costs, rows)
        ties = [span for span, closed in self.ties.items() if found.values and found.values[closed] > 0.5]
        # A plan that leaves load dead may leave a fault's island alone.
        openings = 0 if self._total_worth else self._openings
        return Lead(ties, found.objective + openings - _ROUNDING if found.is_proved else 0.0)

    def widened(self, tried: set[Span] | None, more: list[Span], worth: int) -> set[Span]:
        """About twice the ties, since each round costs as much as all before it."""
        if tried is None:
            return set(more)
        wider = {*tried, *more}
        while more and len(wider) < 2 * len(tried):
            wider.update(more := self.lead(wider, worth).ties)
        return wider if more else set(self.ties)
