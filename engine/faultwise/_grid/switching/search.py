"""Finds the best switch positions: the most worth restored, then the fewest operations, then nearest to normal."""

import contextlib
import math
import time

from faultwise._caching import cached_property
from faultwise._grid.switching.incumbent import Candidates, Judge
from faultwise._grid.switching.methods.every_order import best_of_every_order
from faultwise._grid.switching.methods.greedy import first_plan, least_cost
from faultwise._grid.switching.methods.knapsack import best_packing
from faultwise._grid.switching.methods.programme_search import Branching
from faultwise._grid.switching.methods.reduction import Skeleton, TooLargeError
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.grid.wiring import ROOT


class Search:
    """Tries the cheapest method first. With `any_order`, the plan need not be short and its moves are not listed."""

    def __init__(
        self,
        problem: SwitchingProblem,
        seconds: float,
        memory_mb: float,
        judge: Judge | None = None,
        *,
        any_order: bool = False,
    ) -> None:
        self._problem, self._deadline = problem, time.monotonic() + seconds
        self._candidates = candidates = Candidates(problem, judge, any_order=any_order)
        self._branching = Branching(candidates, memory_mb, self._deadline)
        candidates.consider(problem.isolated)
        self.is_proved = candidates.has_all or (self._search_radial_states() and candidates.is_fair)
        self.best = candidates.best
        if not (self.is_proved or judge):
            with contextlib.suppress(TooLargeError):
                self.best, self.is_proved = best_of_every_order(problem, self._deadline) or self.best, True

    @cached_property
    def reachable(self) -> set[int]:
        """What the best plan feeds, or could feed besides without taking on any power."""
        problem, wiring = self._problem, self._problem.wiring
        shed = problem.tied_to(p for p in wiring.loads_at if wiring.power_kw[p] and p not in self.best.end.live)
        return set(wiring.reach([ROOT], lambda j: problem.can_carry(j) and shed.isdisjoint(wiring.edges[j][:2])))

    def _search_radial_states(self) -> bool:
        """Whether the best is proved."""
        problem, candidates = self._problem, self._candidates
        is_judged = candidates.judge is not None
        whole = Skeleton(problem, restore_all=True, rated=problem.wiring.is_rated or is_judged)
        candidates.consider(whole.positions(first_plan(whole)))
        if candidates.has_all and (candidates.any_order or self._is_shortest_conceivable(whole)):
            return True
        is_proved = self._solve(whole)
        if candidates.has_all:
            return candidates.any_order or (is_proved and not (whole.has_frozen_loops and self._loops_matter()))
        shedding = Skeleton(problem, restore_all=False, rated=True)
        candidates.consider(shedding.positions(first_plan(shedding)))
        return self._solve(shedding) and not shedding.has_frozen_loops

    def _is_shortest_conceivable(self, whole: Skeleton) -> bool:
        floor = least_cost(whole)
        return self._candidates.best.cost <= floor.closings + floor.openings

    def _solve(self, skeleton: Skeleton) -> bool:
        candidates = self._candidates
        with contextlib.suppress(TooLargeError):
            tree = best_packing(skeleton, self._deadline, candidates.best.cost if candidates.has_all else math.inf)
            if tree is None or candidates.consider(skeleton.positions(tree)):
                return True
        return self._branching.solve(skeleton)

    def _loops_matter(self) -> bool:
        """Opening a closed loop could help only to keep a capacity, so not if no plan is shorter without them."""
        skeleton = Skeleton(self._problem, restore_all=True, rated=False)
        with contextlib.suppress(TooLargeError):
            return best_packing(skeleton, self._deadline, self._candidates.best.cost) is not None
        return True
