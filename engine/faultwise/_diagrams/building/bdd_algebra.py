"""Boolean functions as BDDs of the library oxidd: the algebra that rules fire in, and the way out to flat arrays."""

import itertools
import os
import tempfile
import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np

from faultwise import _address_space
from faultwise._diagrams.building.oxidd_api import BCDDFunction, BCDDManager
from faultwise._diagrams.diagram import FIRST_NODE, Fragment, Int32s
from faultwise._diagrams.workers import AbandonedError
from faultwise._errors import FaultwiseError
from faultwise._model.formula import Algebra, Value

_Operation: TypeAlias = Callable[[BCDDFunction, BCDDFunction], BCDDFunction]

# oxidd caches the results of operations. One on over eight times the cache takes exponential time. On few nodes that is
# soon over, and a leaner cache is faster, since it fits the processor's own.
_NODES_PER_CACHE_ENTRY = 4
_CAPACITIES_WITH_LEAN_CACHE = range(1 << 20, 1 << 21)
_LARGEST_CACHE = 1 << 23
# What a new manager reserves at once: its threads' stacks, and a slot for each node and each entry of the cache.
_POOL_STACK_MB = 8
_MANAGER_MB = 32
_BYTES_PER_SLOT = 20
_STACK_SETTING = "OXIDD_STACK_SIZE"
_setting_lock = threading.Lock()
# In an exported file, the lines before and after the inner nodes.
_TERMINAL_LINE = b"1 T 0 0\n"
_END_LINE = b".end\n"


class BddAlgebra(Algebra[BCDDFunction]):
    """The functions of so many variables, in a `manager` of their own.

    It raises `MemoryError` when `capacity` nodes are not enough, and `AbandonedError` once `stop` is set.
    """

    def __init__(self, variables: int, capacity: int, stop: threading.Event, *, for_mesh: bool = False) -> None:
        self.manager = _new_manager(capacity, _cache_entries(capacity, for_mesh=for_mesh))
        self.manager.add_vars(variables)
        self._capacity = capacity
        self._stop = stop

    def constant(self, truth: bool) -> BCDDFunction:
        return self.manager.true() if truth else self.manager.false()

    def negate(self, value: BCDDFunction) -> BCDDFunction:
        return ~value

    def conjoin(self, values: list[BCDDFunction]) -> BCDDFunction:
        return self._join_all(BCDDFunction.__and__, values)

    def parity(self, values: list[BCDDFunction]) -> BCDDFunction:
        return self._join_all(BCDDFunction.__xor__, values)

    def at_least(self, minimum: int, values: list[BCDDFunction]) -> BCDDFunction:
        return super().at_least(minimum, _deepest_first(values))

    def _join_all(self, operation: _Operation, values: list[BCDDFunction]) -> BCDDFunction:
        """Neighbours in the variable order are joined first, so that the large operations are few."""
        if len(values) > 2:
            values = _deepest_first(values)
        return join_in_pairs(partial(self._apply, operation), values)

    def _apply(self, operation: _Operation, left: BCDDFunction, right: BCDDFunction) -> BCDDFunction:
        """One operation. If the manager is full, it is tried once more, provided that half the nodes were garbage."""
        if self._stop.is_set():
            raise AbandonedError
        try:
            return operation(left, right)
        except MemoryError:
            if self._stop.is_set():
                raise AbandonedError from None
            self.manager.gc()
            if self.manager.num_inner_nodes() > self._capacity // 2:
                raise
            return operation(left, right)


def join_in_pairs(join: Callable[[Value, Value], Value], values: list[Value]) -> Value:
    """Reduces the values as a balanced tree: each two neighbours are joined, then each two results, and so on."""
    while len(values) > 1:
        joined = list(map(join, values[::2], values[1::2]))
        values = joined + values[2 * len(joined) :]
    return values[0]


def _deepest_first(values: list[BCDDFunction]) -> list[BCDDFunction]:
    return sorted(values, key=lambda function: function.node_level() or 0, reverse=True)


def _cache_entries(capacity: int, *, for_mesh: bool) -> int:
    """The size of oxidd's cache. It is rounded down to a power of two, as oxidd would round up, and clear it all."""
    if for_mesh:  # Each step of an elimination meets again what the steps before it worked out.
        entries = capacity
    else:
        entries = min(_LARGEST_CACHE, capacity // _NODES_PER_CACHE_ENTRY)
        if capacity in _CAPACITIES_WITH_LEAN_CACHE:
            entries //= 2
    return 1 << (entries.bit_length() - 1)


def _new_manager(capacity: int, cache_entries: int) -> BCDDManager:
    """A manager with one thread, which under a limit on the address space gets a small stack.

    oxidd would reserve 1 GiB for that thread, though it stays idle: operations run in the thread that calls them.
    """
    create = partial(BCDDManager, capacity, cache_entries, 1)
    if not _address_space.is_limited():
        return create()
    with _setting_lock:
        _address_space.require(_MANAGER_MB + (capacity + cache_entries) * _BYTES_PER_SLOT / 2**20, "the diagram")
        usual_setting = os.environ.get(_STACK_SETTING)
        os.environ[_STACK_SETTING] = str(_POOL_STACK_MB << 20)
        try:
            return create()
        finally:
            if usual_setting is None:
                del os.environ[_STACK_SETTING]
            else:
                os.environ[_STACK_SETTING] = usual_setting


def flatten(functions: Sequence[BCDDFunction], order: Sequence[int]) -> Fragment:
    """The functions as plain nodes. `order` names the manager's variables from the top down.

    oxidd stores a function and its negation as one node, and marks an edge that means the negation. So each of its
    nodes gets two slots here, one for either meaning, and the slots that the roots lead to become the plain nodes.
    """
    header, body = _exported(functions)
    rows = np.fromstring(body, dtype=np.int32, sep=" ").reshape(-1, 4)  # a node, its variable and its two edges
    del body
    tested = np.array(header[b".ids"], np.int32)[rows[:, 1]]
    level_ends = np.cumsum(np.bincount(tested, minlength=len(order))[::-1]) * 2 + FIRST_NODE
    roots = _slots(np.array(header[b".rootids"], np.int32))
    children = np.zeros((2 * len(rows) + FIRST_NODE, 2), np.int32)
    children[FIRST_NODE + 1 :: 2] = _slots(rows[:, 2:])
    children[FIRST_NODE::2] = children[FIRST_NODE + 1 :: 2] ^ 1
    del rows, tested

    is_used = np.zeros(len(children), np.bool_)
    is_used[roots] = True
    for end, start in itertools.pairwise(sorted({FIRST_NODE, *level_ends.tolist()}, reverse=True)):
        is_used[children[start:end].compress(is_used[start:end], axis=0)] = True
    is_used[:FIRST_NODE] = True

    numbers = np.cumsum(is_used, dtype=np.int32) - 1
    high, low = (numbers[column[is_used][FIRST_NODE:]] for column in children.T)
    widths = np.diff(numbers[level_ends - 1], prepend=np.int32(FIRST_NODE - 1))
    return Fragment(list(reversed(order)), widths, high, low, numbers[roots])


def _slots(edges: Int32s) -> Int32s:
    """The edge n leads to the slot 2n - 1, and its negation -n to 2n - 2. The terminal, 1, so gives true and false."""
    return np.asarray(2 * np.abs(edges) - 2 + (edges > 0))


def _exported(functions: Sequence[BCDDFunction]) -> tuple[dict[bytes, list[bytes]], bytes]:
    """The header's fields, and the inner nodes as text, from the bottom level up. oxidd gives them only as a file."""
    try:
        with tempfile.TemporaryDirectory(prefix="faultwise-") as folder:
            path = Path(folder, "diagram")
            functions[0].manager.export_dddmp(path, functions, ascii=True)
            with path.open("rb") as stream:
                header = [line.split() for line in itertools.takewhile(lambda line: line != _TERMINAL_LINE, stream)]
                body = stream.read(max(0, path.stat().st_size - stream.tell() - len(_END_LINE)))
                is_whole = stream.read() == _END_LINE
        if not is_whole:  # oxidd does not report a fault in its last write.
            raise OSError(f"the disk of {Path(folder).parent} is full")
    except OSError as error:
        raise FaultwiseError(  # It is no `LimitError`: a goal must not be taken for too hard because of it.
            f"the diagram cannot be written to the temporary folder: {error.strerror or error};"
            " make room there, or name another in TMPDIR"
        ) from None
    return {key: values for key, *values in filter(None, header)}, body
