"""The search by integer programmes, on ever more ties, for a skeleton with many loops or a plan that is judged."""

import math
import time
from collections.abc import Callable, Collection
from functools import partial

from faultwise._grid.switching.incumbent import Candidates
from faultwise._grid.switching.methods.path_programme import Answer, Programme
from faultwise._grid.switching.methods.reduction import Skeleton, Span, TooLargeError
from faultwise._grid.switching.methods.relaxation import Relaxation
from faultwise._progress import report_progress

# Plans of equal worth may restore different loads. Only in a small problem is it cheap to tell which is shortest.
_MOST_HUBS_FOR_TIES = 40
# So many plans are ruled out one by one, which keeps the proof. Then estimates rule out all that are like them.
_MOST_EXACT_OBJECTIONS = 12


class Branching:
    def __init__(self, candidates: Candidates, memory_mb: float, deadline: float) -> None:
        self._candidates, self._memory_mb, self._deadline = candidates, memory_mb, deadline

    def solve(self, skeleton: Skeleton) -> bool:
        """Whether it was proved that nothing in this skeleton beats the best of the candidates."""
        if time.monotonic() >= self._deadline:
            return False
        report_progress("Searching for a switching plan")
        try:
            is_settled = self._restore_all(skeleton) if skeleton.restores_all else self._restore_most(skeleton)
        except TooLargeError:
            return False
        return is_settled and not self._estimates

    @property
    def _estimates(self) -> bool:
        return len(self._candidates.objections) > _MOST_EXACT_OBJECTIONS

    def _programme(self, skeleton: Skeleton, ties: Collection[Span]) -> Programme:
        return Programme(skeleton, ties, self._memory_mb, self._deadline)

    def _cost_to_beat(self) -> float:
        candidates = self._candidates
        return math.inf if not candidates.has_all else 0 if candidates.any_order else candidates.best.cost

    def _restore_all(self, skeleton: Skeleton) -> bool:
        relaxation, tried = Relaxation(skeleton, self._deadline), None
        while time.monotonic() < self._deadline:
            lead = relaxation.lead(tried, 0)
            if lead.cost > self._cost_to_beat() - 1 or lead.cost == math.inf:
                return True
            tried = {*(tried or ()), *lead.ties}
            programme = self._programme(skeleton, tried)
            if not self._improve(skeleton, programme, partial(programme.least_cost, 0, self._cost_to_beat() - 1)):
                break
        return False

    def _restore_most(self, skeleton: Skeleton) -> bool:
        """First on the fewest ties that could carry the most, which gives a good plan soon. Then on ever more."""
        candidates, relaxation, tried = self._candidates, Relaxation(skeleton, self._deadline), None
        enough = relaxation.most_worth()
        while time.monotonic() < self._deadline:
            is_most, lead = self._best_worth(skeleton) >= enough, relaxation.lead(tried, enough)
            is_shortest = is_most and lead.cost > candidates.best.cost - 1
            if tried is not None and (is_shortest or len(tried) == len(relaxation.ties)):
                return True
            tried = relaxation.widened(tried, lead.ties, enough)
            programme = self._programme(skeleton, tried)
            if not (is_most or self._raise_worth(skeleton, programme)):
                break
            if candidates.any_order and len(skeleton.hubs) > _MOST_HUBS_FOR_TIES:
                continue
            shorter = partial(programme.least_cost, max(0, self._best_worth(skeleton)), candidates.best.cost - 1)
            if not self._improve(skeleton, programme, shorter):
                break
        return False

    def _best_worth(self, skeleton: Skeleton) -> int:
        """In the skeleton's unit, or -1 until there is a plan."""
        best = self._candidates.best
        return skeleton.share_of_worth(best.end.live) if best.cost < math.inf else -1

    def _raise_worth(self, skeleton: Skeleton, programme: Programme) -> bool:
        """Finds the programme's most worth, from its highest digits down. Returns whether that was settled."""
        for digit_group in programme.digit_groups:
            worth = self._best_worth(skeleton)
            if not self._improve(skeleton, programme, partial(programme.most_worth, digit_group, worth + 1)):
                return False
            if self._best_worth(skeleton) == worth:
                break
        return True

    def _improve(self, skeleton: Skeleton, programme: Programme, solve: Callable[[], Answer]) -> bool:
        """Whether it was settled. An answer that fails a check, or gains only by rounding, makes way for the next."""
        candidates, before = self._candidates, self._candidates.best
        while True:
            if self._estimates:
                programme.heed(candidates.objections)
            answer = solve()
            if answer.tree is None:
                return answer.is_proved
            is_safe = candidates.consider(skeleton.positions(answer.tree))
            if is_safe and candidates.best is not before and not answer.is_rounded:
                return answer.is_proved
            programme.forbid(answer.tree)
