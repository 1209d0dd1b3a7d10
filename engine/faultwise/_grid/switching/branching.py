"""The search by integer programmes, on ever more ties, for a skeleton with many loops or a plan that is judged."""

import math
import time
from collections.abc import Callable, Collection
from functools import partial

from faultwise._grid.switching.candidates import Candidates
from faultwise._grid.switching.programme import Answer, Programme
from faultwise._grid.switching.relaxation import Relaxation
from faultwise._grid.switching.skeleton import Skeleton, Span, TooLargeError
from faultwise._progress import report_progress

# Worths closer than this many of the skeleton's units are beyond the solver's tolerances.
_LEAST_GAIN = 1e-5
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
        enough = relaxation.most_worth() - _LEAST_GAIN

        def worth() -> float:
            return skeleton.share_of_worth(candidates.best.end.live) if candidates.best.cost < math.inf else -math.inf

        while time.monotonic() < self._deadline:
            is_most, lead = worth() >= enough, relaxation.lead(tried, enough)
            is_shortest = is_most and lead.cost > candidates.best.cost - 1
            if tried is not None and (is_shortest or len(tried) == len(relaxation.ties)):
                return True
            tried = relaxation.widened(tried, lead.ties, enough)
            programme = self._programme(skeleton, tried)
            if not (
                is_most or self._improve(skeleton, programme, partial(programme.most_worth, worth() + _LEAST_GAIN))
            ):
                break
            if candidates.any_order and len(skeleton.hubs) > _MOST_HUBS_FOR_TIES:
                continue
            shorter = partial(programme.least_cost, worth() - _LEAST_GAIN, candidates.best.cost - 1)
            if not self._improve(skeleton, programme, shorter):
                break
        return False

    def _improve(self, skeleton: Skeleton, programme: Programme, solve: Callable[[], Answer]) -> bool:
        """Whether it was settled. An answer that fails a check, or gains only by rounding, makes way for the next."""
        candidates = self._candidates
        while True:
            if self._estimates:
                programme.heed(candidates.objections)
            answer, before = solve(), candidates.best
            if answer.tree is None:
                return answer.is_proved
            candidates.consider(skeleton.positions(answer.tree))
            if candidates.best is not before and answer.worth < skeleton.share_of_worth(answer.tree) + _LEAST_GAIN:
                return answer.is_proved
            programme.forbid(answer.tree)
