"""Works that are acceptable alone but not together, and the smallest move that parts them."""

import functools
import itertools
from collections.abc import Callable, Iterable, Sequence

from faultwise._advice.works.periods import Period, Span, stretches

# Among more works at one time, one conflict is found at a time, and not every one.
MOST_TRIED_IN_FULL = 10


class Conflicts:
    """Works go by their positions. A conflict is a smallest set of them that is not acceptable."""

    def __init__(self, spans: Sequence[Span], is_acceptable: Callable[[Period], bool]) -> None:
        self._spans, self._is_acceptable = spans, is_acceptable
        self.is_acceptable_alone = [is_acceptable(Period.shared_by([span])) for span in spans]
        self.is_complete = True
        self._search = functools.cache(self._find_among)
        self.found = list(dict.fromkeys(one for *_, active in stretches(spans) for one in self._among(spans, active)))

    def _among(self, spans: Sequence[Span], active: Sequence[int]) -> list[tuple[int, ...]]:
        return self._search(tuple((index, spans[index]) for index in active if self.is_acceptable_alone[index]))

    def _find_among(self, active: tuple[tuple[int, Span], ...]) -> list[tuple[int, ...]]:
        spans = dict(active)

        def clash(some: Iterable[int]) -> bool:
            chosen = [spans[index] for index in some]
            return len(chosen) > 1 and not self._is_acceptable(Period.shared_by(chosen))

        works = list(spans)
        if not clash(works):
            return []
        found: list[tuple[int, ...]] = []
        is_small = len(works) <= MOST_TRIED_IN_FULL
        self.is_complete &= is_small
        for size in range(2, len(works) + 1 if is_small else 3):
            for some in itertools.combinations(works, size):
                if not any(set(known) <= set(some) for known in found) and clash(some):
                    found.append(some)
        if not found:
            for index in list(works):
                if clash(other for other in works if other != index):
                    works.remove(index)
            found.append(tuple(works))
        return found

    def smallest_move(self, conflict: tuple[int, ...], not_before: float) -> tuple[int, float] | None:
        """A work, and the hours by which it moves. The best place touches another work, so only those are tried."""
        spans, moves = self._spans, set[tuple[int, float]]()
        for index in (index for index in conflict if spans[index].start >= not_before):
            for other in spans[:index], spans[index + 1 :]:
                moves |= {(index, round(span.end - spans[index].start, 8)) for span in other}
                moves |= {(index, round(span.start - spans[index].end, 8)) for span in other}
        # Of equal moves, a delay is easier to arrange than an earlier start.
        ranked = sorted(moves, key=lambda move: (abs(move[1]), -move[1], -move[0]))
        return next((move for move in ranked if self._clears(conflict, *move, not_before)), None)

    def _clears(self, conflict: tuple[int, ...], index: int, hours: float, not_before: float) -> bool:
        spans = list(self._spans)
        was, now = spans[index], spans[index].moved(hours)
        spans[index] = now
        if now.start < not_before or max(spans[i].start for i in conflict) < min(spans[i].end for i in conflict):
            return False
        if not self._is_acceptable(Period.shared_by([now])):
            return False
        for first, last, active in stretches(spans, now.start, now.end):
            # Nor may one day of a daily work be laid over another.
            met = (
                spans[i] for i in active if i != index and (spans[i].out == now.out or not self.is_acceptable_alone[i])
            )
            if any(span.end <= was.start or was.end <= span.start for span in met):
                return False
            conflicts = self._among(spans, active)
            if any(index in one and one not in self.found for one in conflicts):
                return False
            # What has only just come back may not be ready to stand in.
            is_explained = conflicts or not all(self.is_acceptable_alone[i] for i in active)
            if not is_explained and not self._is_acceptable(Period.among(spans, first, last)):
                return False
        return True
