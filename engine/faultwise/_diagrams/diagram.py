"""A decision diagram as flat arrays."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._caching import cached_property

Indices: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]
FALSE_NODE, TRUE_NODE, FIRST_NODE = 0, 1, 2


class Fragment(NamedTuple):
    """The nodes of some parts, from the bottom level up, numbered from `FIRST_NODE`."""

    variables: list[int]
    widths: Indices
    high: Indices
    low: Indices
    roots: Indices


class Level(NamedTuple):
    """The nodes `start:end` test one variable: an event if `source` ≥ 0, else the module `~source`."""

    source: int
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Diagram:
    """Parts follow each other, modules before the parts that test them, and the top last.

    Part p owns the levels `part_starts[p]:part_starts[p + 1]`. A node comes after both of its children.
    """

    events: tuple[str, ...]
    high: Indices
    low: Indices
    level_starts: Indices
    level_sources: Indices
    part_starts: Indices
    module_roots: Indices
    roots: Indices

    @cached_property
    def event_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.events)}

    @cached_property
    def levels(self) -> list[Level]:
        spans = itertools.pairwise(self.level_starts.tolist())
        return [Level(source, *span) for source, span in zip(self.level_sources.tolist(), spans, strict=True)]

    @cached_property
    def parts(self) -> list[range]:
        return [range(*span) for span in itertools.pairwise(self.part_starts.tolist())]

    @cached_property
    def event_levels(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.level_sources >= 0)

    @cached_property
    def module_levels(self) -> dict[int, int]:
        return {~level.source: index for index, level in enumerate(self.levels) if level.source < 0}

    @cached_property
    def node_levels(self) -> Indices:
        """The terminals lie at level -1."""
        widths = np.diff(self.level_starts, prepend=0)
        return np.repeat(np.arange(-1, len(self.levels), dtype=np.int32), widths)

    def modules_downwards(self) -> Iterator[tuple[int, slice, int]]:
        """Each module with its own levels and the level that tests it, outer modules first."""
        for module in reversed(range(len(self.module_roots))):
            yield module, slice(self.parts[module].start, self.parts[module].stop), self.module_levels[module]


def assemble(
    fragments: Sequence[Fragment], part_sizes: Sequence[int], modules: Sequence[int], names: dict[int, str]
) -> Diagram:
    """Join fragments that hold the parts in order. `modules` and `names` say what each variable is."""
    terminals = np.array([FALSE_NODE, TRUE_NODE], np.int32)
    high, low, offset = [terminals], [terminals], 0
    roots: list[Indices] = []
    for fragment in fragments:
        for joined, nodes in ((high, fragment.high), (low, fragment.low), (roots, fragment.roots)):
            joined.append(np.where(nodes >= FIRST_NODE, nodes + offset, nodes) if offset else nodes)
        offset += len(fragment.high)
    variables = [variable for fragment in fragments for variable in fragment.variables]
    events = [variable for variable in variables if variable in names]
    sources = {number: ~index for index, number in enumerate(modules)} | {v: index for index, v in enumerate(events)}
    all_roots = np.concatenate(roots)
    return Diagram(
        events=tuple(names[variable] for variable in events),
        high=np.concatenate(high),
        low=np.concatenate(low),
        level_starts=np.cumsum(np.concatenate([[FIRST_NODE], *(f.widths for f in fragments)]), dtype=np.int32),
        level_sources=np.array([sources[variable] for variable in variables], np.int32),
        part_starts=np.cumsum([0, *part_sizes], dtype=np.int32),
        module_roots=all_roots[: len(modules)],
        roots=all_roots[len(modules) :],
    )
