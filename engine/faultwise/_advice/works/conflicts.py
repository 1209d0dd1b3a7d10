"""Works that are acceptable alone but not together, and the smallest move that parts them."""

import functools
import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from faultwise._advice.works.periods import Period, WorkSpan, round_hours, stretches

# Among more works at one time, only the conflicts of two are all found.
MOST_TRIED_IN_FULL = 10

# Some works, by their positions in the plan.
Works: TypeAlias = tuple[int, ...]


class Shift(NamedTuple):
    """A work, and the hours by which it moves. They are negative for an earlier start."""

    work: int
    hours: float


class ConflictSearch:
    """Finds the conflicts in a plan: the smallest sets of works that go on together and are not acceptable.

    Attributes:
        is_acceptable_alone: By work. One that is not takes part in no conflict.
        conflicts: The conflicts, in the order of time.
        is_complete: False if so many works go on at once that some conflicts may have been left out.
    """

    def __init__(self, spans: Sequence[WorkSpan], is_acceptable: Callable[[Period], bool]) -> None:
        self._spans = spans
        self._is_acceptable = is_acceptable
        self._search = functools.cache(self._search_among)
        self.is_acceptable_alone = [is_acceptable(Period.shared_by([span])) for span in spans]
        self.is_complete = True
        by_stretch = [self._conflicts_among(spans, active) for _, _, active in stretches(spans)]
        self.conflicts = list(dict.fromkeys(itertools.chain.from_iterable(by_stretch)))

    def _conflicts_among(self, spans: Sequence[WorkSpan], active: Works) -> list[Works]:
        return self._search(tuple((work, spans[work]) for work in active if self.is_acceptable_alone[work]))

    def _search_among(self, active: tuple[tuple[int, WorkSpan], ...]) -> list[Works]:
        """Tries the subsets of works that go on at one time, smallest first."""
        spans = dict(active)

        def clash(works: Iterable[int]) -> bool:
            chosen = [spans[work] for work in works]
            return len(chosen) > 1 and not self._is_acceptable(Period.shared_by(chosen))

        if not clash(spans):
            return []
        largest = len(spans)
        if len(spans) > MOST_TRIED_IN_FULL:
            largest = 2
            self.is_complete = False
        conflicts: list[Works] = []
        for size in range(2, largest + 1):
            for works in itertools.combinations(spans, size):
                if not any(set(smaller) <= set(works) for smaller in conflicts) and clash(works):
                    conflicts.append(works)
        return conflicts or [_pared_down(tuple(spans), clash)]

    def smallest_move(self, conflict: Works, not_before: float) -> Shift | None:
        """The smallest shift of a work that ends a conflict. It makes the work touch another, so those are tried."""
        shifts = set()
        for work in conflict:
            span = self._spans[work]
            if span.start < not_before:
                continue
            for other in (*self._spans[:work], *self._spans[work + 1 :]):
                shifts.add(Shift(work, round_hours(other.end - span.start)))
                shifts.add(Shift(work, round_hours(other.start - span.end)))
        # Of equal moves, a delay is easier to arrange than an earlier start.
        ranked = sorted(shifts, key=lambda shift: (abs(shift.hours), -shift.hours, -shift.work))
        return next((shift for shift in ranked if self._clears(conflict, shift, not_before)), None)

    def _clears(self, conflict: Works, shift: Shift, not_before: float) -> bool:
        """Whether this shift parts the works of a conflict, and makes nothing worse."""
        spans = list(self._spans)
        spans[shift.work] = moved = spans[shift.work].moved(shift.hours)
        still_overlap = max(spans[work].start for work in conflict) < min(spans[work].end for work in conflict)
        if moved.start < not_before or still_overlap or not self._is_acceptable(Period.shared_by([moved])):
            return False
        return all(
            not self._meets_a_work_to_avoid(spans, shift.work, active)
            and self._is_no_worse(spans, shift.work, start, end, active)
            for start, end, active in stretches(spans, moved.start, moved.end)
        )

    def _meets_a_work_to_avoid(self, spans: Sequence[WorkSpan], moved: int, active: Works) -> bool:
        """Whether it newly meets one that is not acceptable even alone, or another day of the same daily work."""
        old_place = self._spans[moved]
        for work in active:
            is_to_avoid = work != moved and (spans[work].out == old_place.out or not self.is_acceptable_alone[work])
            if is_to_avoid and not spans[work].overlaps(old_place.start, old_place.end):
                return True
        return False

    def _is_no_worse(self, spans: Sequence[WorkSpan], moved: int, start: float, end: float, active: Works) -> bool:
        """Whether a stretch of the moved work's new time is acceptable, or has only the faults that the plan had."""
        conflicts = self._conflicts_among(spans, active)
        if any(moved in conflict and conflict not in self.conflicts for conflict in conflicts):
            return False
        if conflicts or not all(self.is_acceptable_alone[work] for work in active):
            return True
        # No set of these works clashes, but what has only just come back may not be ready to stand in.
        return self._is_acceptable(Period.among(spans, start, end))


def _pared_down(works: Works, clash: Callable[[Works], bool]) -> Works:
    """One conflict among works that clash: each is dropped in turn, if the rest still do."""
    kept = works
    for work in works:
        others = tuple(other for other in kept if other != work)
        if clash(others):
            kept = others
    return kept
