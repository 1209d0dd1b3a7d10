"""Finds the best switch positions: the most worth restored, then the fewest operations, then the nearest to normal.

The methods are tried from the cheapest to the dearest, until one proves its plan best. docs/grid-methods.md lists them.
"""

import contextlib
import math
import time
from typing import NamedTuple

from faultwise._grid.switching.incumbent import CandidatePlan, Incumbent, StateCheck
from faultwise._grid.switching.methods.every_order import best_of_every_order
from faultwise._grid.switching.methods.greedy import cost_floor, greedy_feeding
from faultwise._grid.switching.methods.knapsack import best_feeding
from faultwise._grid.switching.methods.programme_search import ProgrammeSearch
from faultwise._grid.switching.methods.reduction import ReducedGrid, TooLargeForMethodError
from faultwise._grid.switching.problem import SwitchingProblem


class SearchResult(NamedTuple):
    """The best plan that was found, and whether it is proved that none is better. If there is none, it costs `inf`."""

    best: CandidatePlan
    is_proved: bool


def find_best_plan(
    problem: SwitchingProblem,
    seconds: float,
    memory_mb: float,
    check: StateCheck | None = None,
    *,
    loads_only: bool = False,
) -> SearchResult:
    """Searches for at most these `seconds`. `check` and `loads_only` are as in `Incumbent`."""
    deadline = time.monotonic() + seconds
    incumbent = Incumbent(problem, check, loads_only=loads_only)
    incumbent.consider(problem.base_closed)
    if incumbent.restores_all:
        return SearchResult(incumbent.best, is_proved=True)
    if _RadialSearch(incumbent, memory_mb, deadline).run() and not incumbent.may_have_missed:
        return SearchResult(incumbent.best, is_proved=True)
    if check is None:
        with contextlib.suppress(TooLargeForMethodError):
            return SearchResult(best_of_every_order(problem, deadline) or incumbent.best, is_proved=True)
    return SearchResult(incumbent.best, is_proved=False)


class _RadialSearch:
    """The search among the states that feed each load by one path, apart from loops that are closed already."""

    def __init__(self, incumbent: Incumbent, memory_mb: float, deadline: float) -> None:
        self._incumbent, self._problem, self._deadline = incumbent, incumbent.problem, deadline
        self._programmes = ProgrammeSearch(incumbent, memory_mb, deadline)

    def run(self) -> bool:
        """Tries to restore all, and failing that the most. Returns whether the incumbent is proved best."""
        problem, incumbent = self._problem, self._incumbent
        is_limited = problem.wiring.is_rated or incumbent.check is not None
        grid = ReducedGrid(problem, restore_all=True, with_capacities=is_limited)
        incumbent.consider(grid.positions(greedy_feeding(grid)))
        if incumbent.restores_all and (incumbent.loads_only or incumbent.best.cost <= cost_floor(grid).total):
            return True
        is_proved = self._solve_exactly(grid)
        if incumbent.restores_all:
            if incumbent.loads_only:
                return True
            return is_proved and not (grid.has_frozen_loops and self._may_opening_a_loop_help())

        grid = ReducedGrid(problem, restore_all=False, with_capacities=True)
        incumbent.consider(grid.positions(greedy_feeding(grid)))
        return self._solve_exactly(grid) and not grid.has_frozen_loops

    def _solve_exactly(self, grid: ReducedGrid) -> bool:
        """By tables, or else by integer programmes. Returns whether nothing in this grid can beat the incumbent."""
        incumbent = self._incumbent
        cost_to_beat = incumbent.best.cost if incumbent.restores_all else math.inf
        with contextlib.suppress(TooLargeForMethodError):
            feeding = best_feeding(grid, self._deadline, cost_to_beat)
            if feeding is None or incumbent.consider(grid.positions(feeding)):
                return True
        return self._programmes.solve(grid)

    def _may_opening_a_loop_help(self) -> bool:
        """That could help only to keep a capacity. So it cannot if no plan is shorter even without capacities."""
        unrated = ReducedGrid(self._problem, restore_all=True, with_capacities=False)
        try:
            return best_feeding(unrated, self._deadline, self._incumbent.best.cost) is not None
        except TooLargeForMethodError:
            return True
