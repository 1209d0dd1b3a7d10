"""Boolean functions as columns of a table: the algebra that the rules of a wide mesh fire in.

The table has a row for each case, and each new variable doubles it. Cases that agree in all the values that later rules
will read have the same future, and are merged. The cases that each variable finds are thus the nodes of its level.
Unlike with `Functions`, a rule costs one pass over the cases, however large the diagram has grown.
"""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import and_

import numpy as np
from numpy.typing import NDArray

from faultwise._bits import table_of
from faultwise._diagrams.diagram import FIRST_NODE, Fragment, Indices
from faultwise._diagrams.workers import AbandonedError
from faultwise._model.formula import Algebra, Formula

# A case that is being merged takes about the memory of a node, and as much again for so many columns.
_COLUMNS_PER_NODE = 32


@dataclass(slots=True)
class Column:
    """Bit i is the truth in case i. A variable that no rule has read yet has only its `position`."""

    bits: int = 0
    position: int | None = None

    def __hash__(self) -> int:
        return 0  # experta files a fact under its hash, and the bits change with the cases.


class Cases(Algebra[Column]):
    """`known` gives the values that later rules may read. Raises `MemoryError` beyond `capacity` cases in all."""

    def __init__(self, known: Callable[[], Iterable[Column]], capacity: int, stop: threading.Event) -> None:
        self._known, self._room, self._stop = known, capacity, stop
        self._count = self._all = 1
        # For each variable: its position, and where each of the cases before it went.
        self._levels: list[tuple[int, Indices]] = []

    def variable(self, position: int) -> Column:
        return Column(position=position)

    def constant(self, truth: bool) -> Column:
        return Column(self._all * truth)

    def negate(self, value: Column) -> Column:
        return Column(value.bits ^ self._all)

    def conjoin(self, values: list[Column]) -> Column:
        return Column(reduce(and_, [value.bits for value in values]))

    def evaluate(self, formula: Formula, known: Mapping[str, Column]) -> Column:
        for variable in known.values():
            if variable.position is not None:
                columns = {id(one): one for one in (*self._known(), *known.values()) if one.position is None}
                self._merge(variable.position, list(columns.values()))
                self._split(variable, columns.values())
        return super().evaluate(formula, known)

    def _merge(self, position: int, columns: Sequence[Column]) -> None:
        if self._stop.is_set():
            raise AbandonedError
        if self._count * (1 + len(columns) // _COLUMNS_PER_NODE) > self._room:
            raise MemoryError
        table = self._table(columns)
        samples = self._go_on(position, *_distinct(_keys(table)))
        packed = np.packbits(table.take(samples, axis=1), axis=1, bitorder="little")
        for column, row in zip(columns, packed, strict=True):
            column.bits = int.from_bytes(row, "little")
        self._count = len(samples)

    def _go_on(self, position: int, samples: NDArray[np.intp], merged: Indices) -> NDArray[np.intp]:
        """The cases that the variable at this position finds, given one of each kind, and the kind of each."""
        self._levels.append((position, merged))
        self._room -= len(samples)
        return samples

    def _split(self, variable: Column, columns: Iterable[Column]) -> None:
        """The variable is false in the first half of the cases."""
        for column in columns:
            column.bits |= column.bits << self._count
        variable.bits, variable.position = (1 << self._count) - 1 << self._count, None
        self._count *= 2
        self._all = (1 << self._count) - 1

    def _table(self, columns: Sequence[Column]) -> NDArray[np.uint8]:
        return table_of([column.bits for column in columns], self._count)

    def flatten(self, roots: Sequence[Column], order: Sequence[int]) -> Fragment:
        """From the last variable up, a case becomes a node unless an equal node is there, or its halves agree."""
        nodes, start = self._table(roots).astype(np.int64), FIRST_NODE
        levels = []
        for _, merged in reversed(self._levels):
            low, high = np.hsplit(nodes, 2)
            is_node = low != high
            pairs = high[is_node] << 32 | low[is_node]
            samples, numbers = _distinct(pairs)
            low[is_node] = start + numbers
            levels.append(pairs[samples])
            nodes, start = low.take(merged, axis=1), start + len(samples)
        children = np.concatenate(levels)
        return Fragment(
            [order[position] for position, _ in reversed(self._levels)],
            np.array([len(level) for level in levels], np.int32),
            (children >> 32).astype(np.int32),
            children.astype(np.int32),
            nodes[:, 0].astype(np.int32),
        )


def _keys(table: NDArray[np.uint8]) -> NDArray[np.int64]:
    """Numbers that are equal where cases are. When the bits are used up, their rank among the cases stands for them."""
    keys, used = np.zeros(table.shape[1], np.int64), 0
    for start in range(0, len(table), 8):
        byte = np.zeros(table.shape[1], np.uint8)
        for row in table[start : start + 8]:
            byte += byte
            byte += row
        if used > 56:
            samples, ranks = _distinct(keys)
            keys, used = ranks.astype(np.int64), len(samples).bit_length()
        keys <<= 8
        keys |= byte
        used += 8
    return keys


def _distinct(keys: NDArray[np.int64]) -> tuple[NDArray[np.intp], Indices]:
    """A place of each distinct key, and for each key which of those it is. `np.unique` would take a slower sort."""
    order = keys.argsort()
    ordered, is_new = keys.take(order), np.ones(len(keys), np.bool_)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    ranks = np.empty(len(keys), np.int32)
    ranks[order] = is_new.cumsum(dtype=np.int32) - 1
    return order[is_new], ranks
