"""Boolean functions as columns of a table: the algebra that the rules of a wide mesh fire in.

The table has a row for each case, and each new variable doubles it. Cases that agree in all the values that later rules
will read have the same future, and are merged. The cases that each variable finds are thus the nodes of its level.
Unlike with BDDs, a rule costs one pass over the cases, however large the diagram has grown.
"""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import and_

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import FIRST_NODE, Fragment, Int32s
from faultwise._diagrams.workers import AbandonedError
from faultwise._model.formula import Algebra, Formula
from faultwise._support.bits import table_of

# A case that is being merged takes about the memory of a node, and as much again for so many columns.
_COLUMNS_PER_NODE = 32
_KEY_BITS = 64


@dataclass(slots=True)
class CaseColumn:
    """A function's truth in each case: bit i is for case i. A variable that is yet unread has only its `position`."""

    bits: int = 0
    position: int | None = None

    def __hash__(self) -> int:
        return 0  # experta files a fact under its hash, and the bits change with the cases.


class CaseTable(Algebra[CaseColumn]):
    """The table of cases. It changes its columns in place whenever a rule reads a new variable.

    `live_columns` gives the values that later rules may read. Beyond `capacity` cases in all levels together it raises
    `MemoryError`, and once `stop` is set `AbandonedError`.
    """

    def __init__(self, live_columns: Callable[[], Iterable[CaseColumn]], capacity: int, stop: threading.Event) -> None:
        self._live_columns = live_columns
        self._room = capacity
        self._stop = stop
        self._count = 1
        self._all_cases = 1  # a bit for each
        # For each variable that was read: its position, and what each of the cases before it was merged into.
        self._levels: list[tuple[int, Int32s]] = []

    def variable(self, position: int) -> CaseColumn:
        """The column of the variable at this position of the order. It costs nothing until a rule reads it."""
        return CaseColumn(position=position)

    def constant(self, truth: bool) -> CaseColumn:
        return CaseColumn(self._all_cases if truth else 0)

    def negate(self, value: CaseColumn) -> CaseColumn:
        return CaseColumn(value.bits ^ self._all_cases)

    def conjoin(self, values: list[CaseColumn]) -> CaseColumn:
        return CaseColumn(reduce(and_, [value.bits for value in values]))

    def evaluate(self, formula: Formula, known: Mapping[str, CaseColumn]) -> CaseColumn:
        """Takes the premises that are new variables into the table, and then evaluates the formula."""
        for premise in known.values():
            if premise.position is not None:
                live = (*self._live_columns(), *known.values())
                columns = list({id(column): column for column in live if column.position is None}.values())
                self._merge(premise.position, columns)
                self._split(premise, columns)
        return super().evaluate(formula, known)

    def _merge(self, position: int, columns: Sequence[CaseColumn]) -> None:
        """Merges the cases that agree in all the columns, before the variable at this position is taken in."""
        if self._stop.is_set():
            raise AbandonedError
        if self._count * (1 + len(columns) // _COLUMNS_PER_NODE) > self._room:
            raise MemoryError
        table = self._unpacked(columns)
        representatives, merged_into = _distinct(_case_keys(table))
        kept = self._cases_to_keep(position, representatives, merged_into)
        packed = np.packbits(table.take(kept, axis=1), axis=1, bitorder="little")
        for column, row in zip(columns, packed, strict=True):
            column.bits = int.from_bytes(row, "little")
        self._count = len(kept)

    def _cases_to_keep(self, position: int, representatives: NDArray[np.intp], merged_into: Int32s) -> NDArray[np.intp]:
        """Which cases go on, given one of each kind, and the kind of each case. Here all do, and make a level."""
        self._levels.append((position, merged_into))
        self._room -= len(representatives)
        return representatives

    def _split(self, variable: CaseColumn, columns: Iterable[CaseColumn]) -> None:
        """Doubles the cases. The variable is false in the first half, and true in the second."""
        for column in columns:
            column.bits |= column.bits << self._count
        first_half = (1 << self._count) - 1
        variable.bits = first_half << self._count
        variable.position = None
        self._count *= 2
        self._all_cases = (1 << self._count) - 1

    def _unpacked(self, columns: Sequence[CaseColumn]) -> NDArray[np.uint8]:
        """By column and case, 0 or 1."""
        return table_of([column.bits for column in columns], self._count)

    def flatten(self, roots: Sequence[CaseColumn], order: Sequence[int]) -> Fragment:
        """The diagram of the roots. `order` names the variable at each position.

        From the last variable up, a case becomes a node, unless its two halves agree or an equal node is there.
        """
        nodes = self._unpacked(roots).astype(np.int64)  # by root and case. They begin as the terminals.
        next_node = FIRST_NODE
        levels = []  # each node's children as one number, with the high child in the upper 32 bits
        for _, merged_into in reversed(self._levels):
            low, high = np.hsplit(nodes, 2)
            is_tested = low != high
            children = (high[is_tested] << 32) | low[is_tested]
            representatives, numbers = _distinct(children)
            levels.append(children[representatives])
            low[is_tested] = next_node + numbers  # `low` now has the node of each case before the split.
            nodes = low.take(merged_into, axis=1)
            next_node += len(representatives)
        all_children = np.concatenate(levels)
        return Fragment(
            variables=[order[position] for position, _ in reversed(self._levels)],
            widths=np.array([len(level) for level in levels], np.int32),
            high=(all_children >> 32).astype(np.int32),
            low=all_children.astype(np.int32),
            roots=nodes[:, 0].astype(np.int32),
        )


def _case_keys(table: NDArray[np.uint8]) -> NDArray[np.int64]:
    """A number for each case, equal just where the cases agree in all columns.

    The columns are shifted in, eight at a time. When a key is full, its rank among the keys takes its place.
    """
    cases = table.shape[1]
    keys = np.zeros(cases, np.int64)
    bits_used = 0
    for start in range(0, len(table), 8):
        byte = np.zeros(cases, np.uint8)
        for column in table[start : start + 8]:
            byte += byte
            byte += column
        if bits_used + 8 > _KEY_BITS:
            representatives, ranks = _distinct(keys)
            keys = ranks.astype(np.int64)
            bits_used = len(representatives).bit_length()
        keys <<= 8
        keys |= byte
        bits_used += 8
    return keys


def _distinct(keys: NDArray[np.int64]) -> tuple[NDArray[np.intp], Int32s]:
    """One index for each distinct key, and for each key which of those it is. `np.unique` would take a slower sort."""
    order = keys.argsort()
    ordered = keys.take(order)
    is_new = np.ones(len(keys), np.bool_)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    ranks = np.empty(len(keys), np.int32)
    ranks[order] = is_new.cumsum(dtype=np.int32) - 1
    return order[is_new], ranks
