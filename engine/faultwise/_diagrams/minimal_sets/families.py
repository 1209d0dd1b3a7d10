"""The minimal sets of changes that turn a root: counted by size and searched by likelihood, and never listed whole.

Cut sets and path sets are the same thing here. For cut sets no event has occurred, and the root must become true. For
path sets all have, and it must become false. A module counts as one variable, with a family of its own, and a set that
contains it stands for all the sets that its family can fill in.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.budget import Allowance, outgrown
from faultwise._diagrams.diagram import FALSE_NODE, FIRST_NODE, TRUE_NODE, Diagram, Int32s
from faultwise._diagrams.minimal_sets.kernel import FIXED, compiled_minimise, minimise
from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._support.progress import report_progress

Flags: TypeAlias = NDArray[np.bool_]
# A linked list, so that the branches of a search can share their tails.
_Chain: TypeAlias = "tuple[int, _Chain] | None"

SETS = "the minimal sets"  # What errors call this work.
# The kernel's room, in nodes. Up to `_LARGEST_ON_LISTS` it runs uncompiled.
_LEAST_ROOM = 64
_LARGEST_ON_LISTS = 1 << 14
_MOST_ROOM = 1 << 29
_ROOM_GROWTH = 8
# The kernel's steps between two looks at the clock.
_STEPS_ON_LISTS = 50_000
_STEPS_COMPILED = 1_000_000
_BYTES_PER_SLOT = 56  # in the kernel's tables
_BYTES_PER_KEPT_NODE = 300  # as Python objects
_BYTES_PER_BRANCH = 330  # that the search has put by
# The cost of a change is minus the logarithm of its probability. An impossible one costs more than any other.
_IMPOSSIBLE = 1e4
# A charge for each event. The small one only puts the shorter of two equally likely sets first.
_SMALL_CHARGE = 1e-11
_DOMINANT_CHARGE = 100 * _IMPOSSIBLE


class _Families(NamedTuple):
    """The kernel's result: the family `of_node` of the diagram, and each family's level and children."""

    of_node: Int32s
    nodes: Int32s


class MinimalSetFamily:
    """The minimal sets of events whose change gives a root the value `target`.

    Every event starts in its state in `base`, and may change unless it is `fixed`. All the work is charged to the
    allowance, which raises `LimitError` when it is used up.
    """

    def __init__(
        self, diagram: Diagram, root: int, base: Flags, fixed: Flags, target: bool, allowance: Allowance
    ) -> None:
        self._allowance = allowance
        self._sources: list[int] = diagram.level_sources.tolist()
        # A module is a variable like any other: it starts at its value in the base state, and may change.
        in_base_state = Evaluation(diagram, np.column_stack([base, ~base]).astype(float))
        module_base = in_base_state.values[diagram.module_roots, 0] > 0
        level_base = np.concatenate([base, module_base[::-1]])[diagram.level_sources]
        level_fixed = np.concatenate([fixed, np.zeros_like(module_base)])[diagram.level_sources]
        part_roots = np.append(diagram.module_roots, diagram.roots[root])
        part_targets = np.append(~module_base, target)

        todo = _work_list(diagram, part_roots, level_base, level_fixed, part_targets)
        families = _run_kernel(todo, diagram, allowance)
        # A root that is a terminal is renamed as the work list's are, so that 1 is its target.
        renamed_roots = np.where(part_roots < FIRST_NODE, part_roots == part_targets, part_roots)
        self._nodes, self._part_families = _compacted(families.nodes, families.of_node[renamed_roots], allowance)
        self._top = self._part_families[-1]

    def by_order(self) -> dict[int, int]:
        """By size, the number of sets.

        The count of each size is kept as one digit of a very large integer, so that adding two integers adds the
        counts, and multiplying them combines a module's sets with the others.
        """
        digit_bits = max(self._packed_counts(0)).bit_length()
        bits = f"{self._packed_counts(digit_bits)[self._top]:b}"[::-1]
        counts = (int(bits[start : start + digit_bits][::-1], 2) for start in range(0, len(bits), digit_bits))
        return {order: count for order, count in enumerate(counts) if count}

    def _packed_counts(self, digit_bits: int) -> list[int]:
        """By node, its counts in digits of so many bits. With 0 bits, that is the number of all its sets."""
        allowance = self._allowance.scratch()
        counts = [0, 1]
        for level, high, low in self._nodes[FIRST_NODE:]:
            source = self._sources[level]
            if source >= 0:
                with_variable = counts[high] << digit_bits
            else:
                with_variable = counts[high] * counts[self._part_families[~source]]
            counts.append(counts[low] + with_variable)
            allowance.spend(counts[-1].bit_length() // 7, SETS)  # Python keeps about seven bits in a byte.
        return counts

    def likeliest(self, probabilities: Sequence[float], *, smallest_first: bool) -> Iterator[list[int]]:
        """The sets, as events of the diagram, by falling product of the probabilities of their changes.

        With `smallest_first` they go by size, and by that product within a size. It is a best-first search: each
        branch is followed to its cheapest set, and the branches that it passes are put by with their cheapest cost.
        """
        charge = _DOMINANT_CHARGE if smallest_first else _SMALL_CHARGE
        costs = [(-math.log(probability) if probability else _IMPOSSIBLE) + charge for probability in probabilities]
        cheapest, cheapest_with = self._cheapest_sets(costs)
        age = itertools.count()
        # A branch: its cost, its age, the families from which a set must still be picked, and the events so far.
        branches: list[tuple[float, int, _Chain, _Chain]] = []
        if cheapest[self._top] < math.inf:
            branches.append((cheapest[self._top], next(age), (self._top, None), None))
        while branches:
            cost, _, pending, chosen = heapq.heappop(branches)
            count_before = len(branches)
            while pending:
                node, pending = pending
                if node < FIRST_NODE:
                    continue
                level, high, low = self._nodes[node]
                source = self._sources[level]
                take: tuple[_Chain, _Chain]
                if source >= 0:
                    take = ((high, pending), (source, chosen))
                else:
                    take = ((self._part_families[~source], (high, pending)), chosen)
                leave = ((low, pending), chosen)
                better, worse = (take, leave) if cheapest_with[node] <= cheapest[low] else (leave, take)
                extra_cost = abs(cheapest_with[node] - cheapest[low])
                if extra_cost < math.inf:
                    heapq.heappush(branches, (cost + extra_cost, next(age), *worse))
                pending, chosen = better
            self._allowance.spend((len(branches) - count_before) * _BYTES_PER_BRANCH, SETS)
            yield _as_list(chosen)

    def _cheapest_sets(self, costs: Sequence[float]) -> tuple[list[float], list[float]]:
        """By node: the cost of its cheapest set, and that of the cheapest among those that contain its variable."""
        cheapest = [math.inf, 0.0]
        cheapest_with = [math.inf, math.inf]
        for level, high, low in self._nodes[FIRST_NODE:]:
            source = self._sources[level]
            own_cost = costs[source] if source >= 0 else cheapest[self._part_families[~source]]
            cheapest_with.append(cheapest[high] + own_cost)
            cheapest.append(min(cheapest_with[-1], cheapest[low]))
        return cheapest, cheapest_with


def _as_list(chain: _Chain) -> list[int]:
    items = []
    while chain:
        item, chain = chain
        items.append(item)
    return items


def _work_list(diagram: Diagram, part_roots: Int32s, base: Flags, fixed: Flags, part_targets: Flags) -> Int32s:
    """The kernel's `todo`: the nodes under the top root, children first. `base` and `fixed` are by level.

    Each part's terminals are renamed so that 1 is its target.
    """
    is_needed = np.zeros(len(diagram.high), np.bool_)
    is_needed[part_roots[-1]] = True
    records = [np.empty((0, 4), np.int32)]
    for part, levels in reversed(list(enumerate(diagram.parts))):
        for level in reversed(levels):
            source, start, end = diagram.levels[level]
            nodes = np.flatnonzero(is_needed[start:end]) + start
            if not len(nodes):
                continue
            high, low = diagram.high[nodes], diagram.low[nodes]
            children = np.array([high, low] if base[level] else [low, high])  # unchanged, then changed
            is_needed[children[0] if fixed[level] else children] = True
            if source < 0:
                is_needed[part_roots[~source]] = True
            if not part_targets[part]:
                children = np.where(children < FIRST_NODE, TRUE_NODE - children, children)
            if fixed[level]:
                children[1] = FIXED
            records.append(np.column_stack([nodes, np.full_like(nodes, level), *children]).astype(np.int32))
    return np.concatenate(records[::-1])


def _run_kernel(todo: Int32s, diagram: Diagram, allowance: Allowance) -> _Families:
    """Runs the kernel in tables that are begun anew, larger, when they fill. Their sizes are powers of two."""
    affordable = max(_LEAST_ROOM, min(_MOST_ROOM, int(allowance.bytes / _BYTES_PER_SLOT)))
    most_room = 1 << (affordable.bit_length() - 1)
    room = min(most_room, 1 << (2 * len(todo) + _LEAST_ROOM).bit_length())
    while (families := _run_kernel_within(room, todo, diagram, allowance)) is None:
        if room == most_room:
            raise outgrown(SETS, allowance.budget)
        room = min(most_room, _ROOM_GROWTH * room)
    return families


def _run_kernel_within(room: int, todo: Int32s, diagram: Diagram, allowance: Allowance) -> _Families | None:
    """None if `room` nodes are too few. The kernel is run in instalments, to show progress and look at the clock."""
    is_small = room <= _LARGEST_ON_LISTS
    kernel, steps = (minimise, _STEPS_ON_LISTS) if is_small else (compiled_minimise(), _STEPS_COMPILED)

    def zeros(length: int) -> Any:
        return [0] * length if is_small else np.zeros(length, np.int32)

    items = todo.ravel().tolist() if is_small else todo.ravel()
    family = zeros(len(diagram.high))
    family[TRUE_NODE] = TRUE_NODE
    nodes, unique, memo = zeros(3 * room), zeros(2 * room), zeros(3 * room)
    stack = zeros(8 * len(diagram.levels) + 16)
    done = 0
    count = FIRST_NODE
    while done < len(todo):
        if count == room:
            return None
        report_progress("Finding the minimal sets", done / len(todo))
        allowance.spend(0, SETS)
        done, count = kernel(items, done, steps, family, nodes, count, unique, memo, stack)
    return _Families(np.asarray(family, np.int32), np.asarray(nodes[: 3 * count], np.int32).reshape(-1, 3))


def _compacted(nodes: Int32s, tops: Int32s, allowance: Allowance) -> tuple[list[list[int]], list[int]]:
    """The nodes under the tops, and the tops, numbered anew. Most nodes were only steps on the way, and are dropped.

    The order stays, so a node still comes after its children and after the modules that it tests.
    """
    is_live = np.zeros(len(nodes), np.bool_)
    is_live[[FALSE_NODE, TRUE_NODE]] = True
    frontier = tops[~is_live[tops]]
    while len(frontier):
        is_live[frontier] = True
        children = np.unique(nodes[frontier, 1:])
        frontier = children[~is_live[children]]
    numbers = np.cumsum(is_live) - 1
    kept = nodes[is_live]
    allowance.spend(len(kept) * _BYTES_PER_KEPT_NODE, SETS)
    return np.column_stack([kept[:, 0], numbers[kept[:, 1:]]]).tolist(), numbers[tops].tolist()
