"""Works that are acceptable alone but not together, and the smallest move that parts them."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

# Among more works at one time, one conflict is found at a time, and not every one.
MOST_TRIED_IN_FULL = 10


class Span(NamedTuple):
    start: float
    end: float
    out: frozenset[str]

    def moved(self, hours: float) -> "Span":
        return Span(round(self.start + hours, 8), round(self.end + hours, 8), self.out)


def stretches(
    spans: Sequence[Span], start: float = -math.inf, end: float = math.inf
) -> Iterator[tuple[float, float, tuple[int, ...]]]:
    """From the first start to the last end, within these two: each stretch, with the works that go on in it."""
    own = [(index, span) for index, span in enumerate(spans) if span.start < end and start < span.end]
    marks = sorted({min(end, max(start, hour)) for _, span in own for hour in span[:2]})
    for first, last in itertools.pairwise(marks):
        yield first, last, tuple(index for index, span in own if span.start <= first < span.end)


class Conflicts:
    """Works go by their positions. A conflict is a smallest set of them that is not acceptable."""

    def __init__(self, spans: Sequence[Span], is_acceptable: Callable[[frozenset[str]], bool]) -> None:
        self._spans, self._is_acceptable = spans, is_acceptable
        self.is_acceptable_alone = [is_acceptable(span.out) for span in spans]
        self.is_complete = True
        self._among = functools.cache(self._find_among)
        self.found = list(dict.fromkeys(own for *_, active in stretches(spans) for own in self._among(active)))

    def out(self, works: Sequence[int]) -> frozenset[str]:
        return frozenset(name for index in works for name in self._spans[index].out)

    def _find_among(self, active: tuple[int, ...]) -> list[tuple[int, ...]]:
        works = [index for index in active if self.is_acceptable_alone[index]]
        if len(works) < 2 or self._is_acceptable(self.out(works)):
            return []
        found: list[tuple[int, ...]] = []
        is_small = len(works) <= MOST_TRIED_IN_FULL
        self.is_complete &= is_small
        for size in range(2, len(works) + 1 if is_small else 3):
            for own in itertools.combinations(works, size):
                if not any(set(known) <= set(own) for known in found) and not self._is_acceptable(self.out(own)):
                    found.append(own)
        if not found:
            for index in list(works):
                if not self._is_acceptable(self.out([other for other in works if other != index])):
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
        for *_, active in stretches(spans, now.start, now.end):
            # Nor may one day of a daily work be laid over another.
            met = (
                spans[i] for i in active if i != index and (spans[i].out == now.out or not self.is_acceptable_alone[i])
            )
            if any(span.end <= was.start or was.end <= span.start for span in met):
                return False
            if any(index in own and own not in self.found for own in self._among(active)):
                return False
        return True
