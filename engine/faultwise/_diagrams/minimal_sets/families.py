"""The minimal sets of changes that turn a root: counted by size and searched by likelihood, never listed whole."""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.budget import Allowance, outgrown
from faultwise._diagrams.diagram import FALSE_NODE, FIRST_NODE, TRUE_NODE, Diagram
from faultwise._diagrams.minimal_sets.kernel import compiled, minimise
from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._progress import report_progress

Flags: TypeAlias = NDArray[np.bool_]
Chain: TypeAlias = "tuple[int, Chain] | None"
_LARGEST_ON_LISTS = 1 << 14
_STEPS_ON_LISTS, _STEPS_COMPILED = 50_000, 1_000_000  # between two looks at the clock
# A slot in the kernel's tables; a node that is kept, as Python objects; a branch that the search has put by.
_BYTES_PER_SLOT, _BYTES_PER_KEPT_NODE, _BYTES_PER_BRANCH = 56, 300, 330
SETS = "the minimal sets"
_IMPOSSIBLE = 1e4  # The cost of an event that cannot occur: above that of any float, yet finite.


class MinimalSetFamily:
    """Every event starts in the state `base`, and may change unless it is `fixed`. The root must become `target`."""

    def __init__(
        self, diagram: Diagram, root: int, base: Flags, fixed: Flags, target: bool, allowance: Allowance
    ) -> None:
        self._allowance = allowance
        self._sources: list[int] = diagram.level_sources.tolist()
        roots = np.append(diagram.module_roots, diagram.roots[root])
        at_base = Evaluation(diagram, np.column_stack([base, ~base]).astype(float)).values[diagram.module_roots, 0] > 0
        # A module is a variable like any other: it starts at its value in the base state, and may change.
        level_base = np.concatenate([base, at_base[::-1]])[diagram.level_sources]
        level_fixed = np.concatenate([fixed, np.zeros_like(at_base)])[diagram.level_sources]
        targets = np.append(~at_base, target)
        todo = _work_list(diagram, roots, level_base, level_fixed, targets)
        family, nodes = _minimal(todo, len(diagram.high), len(diagram.levels), allowance)
        tops = family[np.where(roots < FIRST_NODE, roots == targets, roots)]
        self._nodes, self._tops = _compact(nodes, tops, allowance)

    def by_order(self) -> dict[int, int]:
        """The count of each size is one digit of a very large number, so adding numbers adds the counts."""
        bits = max(self._counts(0)).bit_length()
        packed = self._counts(bits)[self._tops[-1]]
        digits = f"{packed:b}"[::-1]
        counts = (int(digits[start : start + bits][::-1], 2) for start in range(0, len(digits), bits))
        return {order: count for order, count in enumerate(counts) if count}

    def _counts(self, bits: int) -> list[int]:
        counts, allowance = [0, 1], self._allowance.scratch()
        for level, high, low in self._nodes[FIRST_NODE:]:
            source = self._sources[level]
            counts.append(
                counts[low] + (counts[high] << bits if source >= 0 else counts[high] * counts[self._tops[~source]])
            )
            allowance.spend(counts[-1].bit_length() // 7, SETS)
        return counts

    def likeliest(self, probabilities: Sequence[float], *, smallest_first: bool) -> Iterator[list[int]]:
        """The sets, as events of the diagram, by falling product of the probabilities of their changes."""
        # Even the small charge for each event puts the shorter of two equally likely sets first.
        charge = 100 * _IMPOSSIBLE if smallest_first else 1e-11
        costs = [(-math.log(probability) if probability else _IMPOSSIBLE) + charge for probability in probabilities]
        least, taking = [math.inf, 0.0], [math.inf, math.inf]
        for level, high, low in self._nodes[FIRST_NODE:]:
            source = self._sources[level]
            taking.append(least[high] + (costs[source] if source >= 0 else least[self._tops[~source]]))
            least.append(min(taking[-1], least[low]))
        age = itertools.count()
        waiting: list[tuple[float, int, Chain, Chain]] = [
            (least[self._tops[-1]], next(age), (self._tops[-1], None), None)
        ]
        while waiting and waiting[0][0] < math.inf:
            cost, _, pending, chosen = heapq.heappop(waiting)
            before = len(waiting)
            while pending:  # Follow the best branch to its end, and keep each other branch for later.
                node, pending = pending
                if node >= FIRST_NODE:
                    level, high, low = self._nodes[node]
                    source = self._sources[level]
                    take: tuple[Chain, Chain] = ((high, pending), (source, chosen))
                    if source < 0:
                        take = ((self._tops[~source], (high, pending)), chosen)
                    leave = ((low, pending), chosen)
                    (pending, chosen), other = (take, leave) if taking[node] <= least[low] else (leave, take)
                    if (extra := abs(taking[node] - least[low])) < math.inf:
                        heapq.heappush(waiting, (cost + extra, next(age), *other))
            self._allowance.spend((len(waiting) - before) * _BYTES_PER_BRANCH, SETS)
            events = []
            while chosen:
                event, chosen = chosen
                events.append(event)
            yield events


def _work_list(
    diagram: Diagram, roots: NDArray[np.int32], base: Flags, fixed: Flags, targets: Flags
) -> NDArray[np.int32]:
    """The nodes under the roots, children first, with each part's terminals renamed so that 1 is its target."""
    needed = np.zeros(len(diagram.high), np.bool_)
    needed[roots[-1]] = True
    records = [np.empty((0, 4), np.int32)]
    for part, levels in reversed(list(enumerate(diagram.parts))):
        for level in reversed(levels):
            source, start, end = diagram.levels[level]
            if not len(own := np.flatnonzero(needed[start:end]) + start):
                continue
            children = np.array([diagram.low[own], diagram.high[own]])[:: -1 if base[level] else 1]
            needed[children[0] if fixed[level] else children] = True
            if source < 0:
                needed[roots[~source]] = True
            if not targets[part]:
                children = np.where(children < FIRST_NODE, TRUE_NODE - children, children)
            if fixed[level]:
                children[1] = -1
            records.append(np.column_stack([own, np.full_like(own, level), *children]).astype(np.int32))
    return np.concatenate(records[::-1])


def _minimal(
    todo: NDArray[np.int32], size: int, depth: int, allowance: Allowance
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """In tables that are begun anew, larger, each time that they fill."""
    most = 1 << max(64, min(1 << 29, int(allowance.bytes / _BYTES_PER_SLOT))).bit_length() - 1
    room = min(most, 1 << (2 * len(todo) + 64).bit_length())
    while not (found := _minimal_within(room, todo, size, depth, allowance)):
        if room == most:
            raise outgrown(SETS, allowance.budget)
        room = min(most, 8 * room)
    return found


def _minimal_within(
    room: int, todo: NDArray[np.int32], size: int, depth: int, allowance: Allowance
) -> tuple[NDArray[np.int32], NDArray[np.int32]] | None:
    arrays = [todo.ravel(), *(np.zeros(n, np.int32) for n in (size, 3 * room, 2 * room, 3 * room, 8 * depth + 16))]
    arrays[1][TRUE_NODE] = TRUE_NODE
    is_small = room <= _LARGEST_ON_LISTS
    tables: list[Any] = [array.tolist() for array in arrays] if is_small else arrays
    kernel, steps = (minimise, _STEPS_ON_LISTS) if is_small else (compiled(), _STEPS_COMPILED)
    work, family, nodes, *scratch = tables
    done, count = 0, FIRST_NODE
    while done < len(todo):
        if count == room:
            return None
        report_progress("Finding the minimal sets", done / len(todo))
        allowance.spend(0, SETS)
        done, count = kernel(work, done, steps, family, nodes, count, *scratch)
    return np.asarray(family, np.int32), np.asarray(nodes[: 3 * count], np.int32).reshape(-1, 3)


def _compact(
    nodes: NDArray[np.int32], tops: NDArray[np.int32], allowance: Allowance
) -> tuple[list[list[int]], list[int]]:
    """Drop the intermediate results, which are most of the nodes. Modules were done first, so the order holds."""
    live = np.zeros(len(nodes), np.bool_)
    live[[FALSE_NODE, TRUE_NODE]] = True
    frontier = tops
    while len(frontier := frontier[~live[frontier]]):
        live[frontier] = True
        frontier = np.unique(nodes[frontier, 1:])
    number = np.cumsum(live) - 1
    kept = nodes[live]
    allowance.spend(len(kept) * _BYTES_PER_KEPT_NODE, SETS)
    return np.column_stack([kept[:, 0], number[kept[:, 1:]]]).tolist(), number[tops].tolist()


Families = MinimalSetFamily  # noqa: E402, E501, F401, I001, RUF100  FORWARD
