"""A binary decision diagram (BDD) as flat NumPy arrays, which is the form that every analysis reads.

A node tests one variable. It leads to its `high` child if the variable is true, and else to its `low` child. Nodes 0
and 1 are the terminals, false and true. The others are numbered from the bottom up, so a node comes after both of its
children, and the nodes that test one variable, a level, have consecutive numbers.

A diagram consists of parts. Each but the last is a module: a function that shares no event with the rest, and that a
later part tests as if it were one event. The last part is the top, and has a root for each formula that was asked for.

A level's source says what it tests. A source of 0 or more is the index of an event. A negative source stands for the
module `~source`, so -1 is module 0, and -2 is module 1.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._support.caching import cached_property

Int32s: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]
# The probabilities that something holds and that it does not. Both are kept, because 1 - p loses small values.
Pair: TypeAlias = tuple[float, float]
FALSE_NODE = 0
TRUE_NODE = 1
FIRST_NODE = 2


class Fragment(NamedTuple):
    """The nodes of one or more parts, numbered from `FIRST_NODE`, before they are assembled into a diagram.

    `variables` and `widths` give each level's variable and its number of nodes, from the bottom level up.
    """

    variables: list[int]
    widths: Int32s
    high: Int32s
    low: Int32s
    roots: Int32s


class DiagramLevel(NamedTuple):
    """The nodes `start:end`, which all test the event or module that `source` names."""

    source: int
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Diagram:
    """The diagram of some formulas.

    Attributes:
        events: The names of the events that it tests.
        high: By node, the child that follows if its variable is true.
        low: By node, the child that follows if its variable is false.
        level_starts: Level n has the nodes `level_starts[n]:level_starts[n + 1]`.
        level_sources: By level, the event or module that it tests.
        part_starts: Part n has the levels `part_starts[n]:part_starts[n + 1]`.
        module_roots: By module, the node at which it begins. Module n is part n.
        roots: By formula, the node at which it begins.
    """

    events: tuple[str, ...]
    high: Int32s
    low: Int32s
    level_starts: Int32s
    level_sources: Int32s
    part_starts: Int32s
    module_roots: Int32s
    roots: Int32s

    @cached_property
    def event_index(self) -> dict[str, int]:
        """By name, the index of each event."""
        return {name: index for index, name in enumerate(self.events)}

    @cached_property
    def levels(self) -> list[DiagramLevel]:
        """The levels, from the bottom up."""
        spans = itertools.pairwise(self.level_starts.tolist())
        return [DiagramLevel(source, *span) for source, span in zip(self.level_sources.tolist(), spans, strict=True)]

    @cached_property
    def parts(self) -> list[range]:
        """By part, its levels."""
        return [range(*span) for span in itertools.pairwise(self.part_starts.tolist())]

    @cached_property
    def event_levels(self) -> NDArray[np.intp]:
        """By event, the level that tests it."""
        return np.flatnonzero(self.level_sources >= 0)

    @cached_property
    def module_levels(self) -> dict[int, int]:
        """By module, the level that tests it."""
        return {~level.source: index for index, level in enumerate(self.levels) if level.source < 0}

    @cached_property
    def node_levels(self) -> Int32s:
        """By node, its level. The terminals lie at level -1."""
        widths = np.diff(self.level_starts, prepend=0)
        return np.repeat(np.arange(-1, len(self.levels), dtype=np.int32), widths)

    def node_span(self, part: int) -> tuple[int, int]:
        """The first node of a part, and the first node after it."""
        levels = self.parts[part]
        return self.level_starts.item(levels.start), self.level_starts.item(levels.stop)

    def modules_downwards(self) -> Iterator[tuple[slice, int]]:
        """For each module, outer modules first: its own levels, and the level that tests it."""
        for module in reversed(range(len(self.module_roots))):
            levels = self.parts[module]
            yield slice(levels.start, levels.stop), self.module_levels[module]


def assemble(
    fragments: Sequence[Fragment], part_sizes: Sequence[int], modules: Sequence[int], names: dict[int, str]
) -> Diagram:
    """Joins fragments, which hold the parts in order, into one diagram.

    `part_sizes` has each part's number of variables. `modules` has the variable that stands for each module, and
    `names` the name of each variable that is an event.
    """
    terminals = np.array([FALSE_NODE, TRUE_NODE], np.int32)
    highs, lows = [terminals], [terminals]
    roots: list[Int32s] = []
    offset = 0
    for fragment in fragments:
        highs.append(renumbered(fragment.high, offset))
        lows.append(renumbered(fragment.low, offset))
        roots.append(renumbered(fragment.roots, offset))
        offset += len(fragment.high)
    all_roots = np.concatenate(roots)

    variables = [variable for fragment in fragments for variable in fragment.variables]
    events = [variable for variable in variables if variable in names]
    sources = {variable: ~index for index, variable in enumerate(modules)}
    sources |= {variable: index for index, variable in enumerate(events)}
    widths = [fragment.widths for fragment in fragments]
    return Diagram(
        events=tuple(names[variable] for variable in events),
        high=np.concatenate(highs),
        low=np.concatenate(lows),
        level_starts=np.cumsum(np.concatenate([[FIRST_NODE], *widths]), dtype=np.int32),
        level_sources=np.array([sources[variable] for variable in variables], np.int32),
        part_starts=np.cumsum([0, *part_sizes], dtype=np.int32),
        module_roots=all_roots[: len(modules)],
        roots=all_roots[len(modules) :],
    )


def renumbered(nodes: Int32s, offset: int) -> Int32s:
    """The nodes with `offset` added to their numbers. The terminals keep theirs."""
    return np.where(nodes >= FIRST_NODE, nodes + offset, nodes) if offset else nodes
