"""The search by integer programmes, for a grid with too many loops for tables, or a plan that has a further check.

The exact programme grows fast with the number of ties that may be closed. So it starts with the few that the relaxation
names, and takes in more until the relaxation proves that the rest cannot help.
"""

import math
import time
from collections.abc import Callable
from functools import partial

from faultwise._grid.switching.incumbent import Incumbent
from faultwise._grid.switching.methods.path_programme import PathProgramme, Proposal
from faultwise._grid.switching.methods.reduction import ReducedGrid, Segment, TooLargeForMethodError
from faultwise._grid.switching.methods.relaxation import FlowRelaxation
from faultwise._support.progress import report_progress

# Plans of equal worth may restore different loads. Only in a small problem is it cheap to tell which is shortest.
_MOST_HUBS_TO_TELL_APART = 40
# So many plans that fail the check are ruled out one by one, which keeps the proof. Then estimates rule out their like.
_MOST_EXACT_VIOLATIONS = 12


class ProgrammeSearch:
    """Improves the incumbent until it is proved best, or the time is up.

    Costs are whole numbers, so a cheaper plan costs at least 1 less.
    """

    def __init__(self, incumbent: Incumbent, memory_mb: float, deadline: float) -> None:
        self._incumbent, self._memory_mb, self._deadline = incumbent, memory_mb, deadline

    def solve(self, grid: ReducedGrid) -> bool:
        """Searches this grid. Returns whether it is proved that nothing in it beats the incumbent."""
        if time.monotonic() >= self._deadline:
            return False
        report_progress("Searching for a switching plan")
        try:
            is_settled = self._restore_all(grid) if grid.restores_all else self._restore_most(grid)
        except TooLargeForMethodError:
            return False
        return is_settled and not self._uses_estimates

    @property
    def _uses_estimates(self) -> bool:
        return len(self._incumbent.violations) > _MOST_EXACT_VIOLATIONS

    def _highest_useful_cost(self) -> float:
        """The most that a plan that restores all may cost, if it is to improve on the incumbent."""
        if not self._incumbent.restores_all:
            return math.inf
        return -1 if self._incumbent.loads_only else self._incumbent.best.cost - 1

    def _restore_all(self, grid: ReducedGrid) -> bool:
        """Seeks the cheapest plan that restores all. Returns whether that was settled."""
        relaxation = FlowRelaxation(grid, self._deadline)
        tried: set[Segment] | None = None
        while time.monotonic() < self._deadline:
            more_ties, least_cost = relaxation.ties_to_try(tried, worth=0)
            if least_cost == math.inf or least_cost > self._highest_useful_cost():
                return True
            tried = {*(tried or ()), *more_ties}
            programme = PathProgramme(grid, tried, self._memory_mb, self._deadline)
            if not self._improve(grid, programme, partial(programme.least_cost, 0, self._highest_useful_cost())):
                break
        return False

    def _restore_most(self, grid: ReducedGrid) -> bool:
        """Seeks the plan of the most worth, and then the cheapest of those. Returns whether that was settled.

        It starts on the fewest ties that could carry the most, which gives a good plan soon.
        """
        relaxation = FlowRelaxation(grid, self._deadline)
        ceiling = relaxation.most_worth()
        tried: set[Segment] | None = None
        while time.monotonic() < self._deadline:
            has_most = self._best_worth(grid) >= ceiling
            more_ties, least_cost = relaxation.ties_to_try(tried, ceiling)
            is_best = has_most and least_cost > self._incumbent.best.cost - 1
            if tried is not None and (is_best or len(tried) == len(relaxation.ties)):
                return True
            tried = relaxation.widened(tried, more_ties, ceiling)
            programme = PathProgramme(grid, tried, self._memory_mb, self._deadline)
            if not has_most and not self._raise_worth(grid, programme):
                break
            if not self._lower_cost(grid, programme):
                break
        return False

    def _best_worth(self, grid: ReducedGrid) -> int:
        """The incumbent's worth in the scale of this grid, or -1 until there is a plan."""
        best = self._incumbent.best
        return grid.scaled_worth(best.end.live) if best.cost < math.inf else -1

    def _raise_worth(self, grid: ReducedGrid, programme: PathProgramme) -> bool:
        """Finds the programme's most worth, from its highest digits down. Returns whether that was settled."""
        for digit_group in programme.digit_groups:
            worth = self._best_worth(grid)
            if not self._improve(grid, programme, partial(programme.most_worth, digit_group, worth + 1)):
                return False
            if self._best_worth(grid) == worth:
                break
        return True

    def _lower_cost(self, grid: ReducedGrid, programme: PathProgramme) -> bool:
        """Finds the programme's cheapest plan of the incumbent's worth. Returns whether that was settled."""
        if self._incumbent.loads_only and len(grid.hubs) > _MOST_HUBS_TO_TELL_APART:
            return True
        worth, cost = max(0, self._best_worth(grid)), self._incumbent.best.cost
        return self._improve(grid, programme, partial(programme.least_cost, worth, cost - 1))

    def _improve(self, grid: ReducedGrid, programme: PathProgramme, solve: Callable[[], Proposal]) -> bool:
        """Solves until a proposal improves the incumbent, or there is none. Returns whether the solver proved its last.

        A proposal that fails a check, or gains only by rounding, is forbidden, to make way for the next.
        """
        incumbent = self._incumbent
        best_before = incumbent.best
        while True:
            if self._uses_estimates:
                programme.forbid_the_like_of(incumbent.violations)
            proposal = solve()
            if proposal.feeding is None:
                return proposal.is_proved
            is_safe = incumbent.consider(grid.positions(proposal.feeding))
            if is_safe and incumbent.best is not best_before and not proposal.is_rounded:
                return proposal.is_proved
            programme.forbid(proposal.feeding)
