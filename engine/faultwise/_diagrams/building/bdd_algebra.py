"""Boolean functions held by oxidd: the algebra that rules fire in, and the way out to flat arrays."""

import itertools
import os
import tempfile
import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from faultwise import _address_space
from faultwise._diagrams.building.oxidd_api import BCDDFunction, BCDDManager
from faultwise._diagrams.diagram import FIRST_NODE, Fragment
from faultwise._diagrams.workers import AbandonedError
from faultwise._errors import FaultwiseError
from faultwise._model.formula import Algebra, Value

# An operation on over eight times the cache takes exponential time. On few nodes that is soon over, and a leaner cache
# is faster, since it fits the processor's own.
_NODES_PER_CACHE_ENTRY, _LEANER = 4, range(1 << 20, 1 << 21)
_LARGEST_CACHE = 1 << 23
# What a new manager reserves at once: its threads' stacks, and a slot for each node and each entry of the cache.
_POOL_STACK_MB, _MANAGER_MB, _RESERVED_BYTES = 8, 32, 20
_STACK_SETTING = "OXIDD_STACK_SIZE"
_TERMINAL, _END = b"1 T 0 0\n", b".end\n"
_setting_lock = threading.Lock()


class Functions(Algebra[BCDDFunction]):
    """Raises `MemoryError` when `capacity` nodes are not enough."""

    def __init__(self, variables: int, capacity: int, stop: threading.Event, *, for_mesh: bool = False) -> None:
        cache = _cache_entries(capacity, for_mesh=for_mesh)
        self.manager = _new_manager(capacity, 1 << cache.bit_length() - 1)  # oxidd would round up, and clear it all.
        self.manager.add_vars(variables)
        self._capacity, self._stop = capacity, stop

    def constant(self, truth: bool) -> BCDDFunction:
        return self.manager.true() if truth else self.manager.false()

    def negate(self, value: BCDDFunction) -> BCDDFunction:
        return ~value

    def conjoin(self, values: list[BCDDFunction]) -> BCDDFunction:
        return self._in_pairs(BCDDFunction.__and__, values)

    def parity(self, values: list[BCDDFunction]) -> BCDDFunction:
        return self._in_pairs(BCDDFunction.__xor__, values)

    def at_least(self, minimum: int, values: list[BCDDFunction]) -> BCDDFunction:
        return super().at_least(minimum, _deepest_first(values))

    def _in_pairs(
        self, operation: Callable[[BCDDFunction, BCDDFunction], BCDDFunction], values: list[BCDDFunction]
    ) -> BCDDFunction:
        """Neighbours in the order are joined first, so that the large operations are few."""
        values = _deepest_first(values) if len(values) > 2 else values
        return in_pairs(partial(self._apply, operation), values)

    def _apply(
        self, operation: Callable[[BCDDFunction, BCDDFunction], BCDDFunction], left: BCDDFunction, right: BCDDFunction
    ) -> BCDDFunction:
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


def _cache_entries(capacity: int, *, for_mesh: bool) -> int:
    if for_mesh:  # Each step of an elimination meets again what the steps before it worked out.
        return capacity
    usual = min(_LARGEST_CACHE, capacity // _NODES_PER_CACHE_ENTRY)
    return usual // 2 if capacity in _LEANER else usual


def _new_manager(capacity: int, cache: int) -> BCDDManager:
    """oxidd reserves 1 GiB of stack for a pool that stays idle here, as operations run in the calling thread."""
    create = partial(BCDDManager, capacity, cache, 1)
    if not _address_space.is_limited():
        return create()
    with _setting_lock:
        _address_space.require(_MANAGER_MB + (capacity + cache) * _RESERVED_BYTES / 2**20, "the diagram")
        usual, os.environ[_STACK_SETTING] = os.environ.get(_STACK_SETTING), str(_POOL_STACK_MB << 20)
        try:
            return create()
        finally:
            del os.environ[_STACK_SETTING]
            os.environ.update({} if usual is None else {_STACK_SETTING: usual})


def in_pairs(join: Callable[[Value, Value], Value], values: list[Value]) -> Value:
    while len(values) > 1:
        joined = list(map(join, values[::2], values[1::2]))
        values = joined + values[2 * len(joined) :]
    return values[0]


def _deepest_first(values: list[BCDDFunction]) -> list[BCDDFunction]:
    return sorted(values, key=lambda function: function.node_level() or 0, reverse=True)


def _exported(functions: Sequence[BCDDFunction]) -> tuple[dict[bytes, list[bytes]], bytes]:
    """The header, and the inner nodes as text. oxidd gives them out only through a file."""
    try:
        with tempfile.TemporaryDirectory(prefix="faultwise-") as folder:
            path = Path(folder, "diagram")
            functions[0].manager.export_dddmp(path, functions, ascii=True)
            with path.open("rb") as stream:
                head = [line.split() for line in itertools.takewhile(_TERMINAL.__ne__, stream)]
                body = stream.read(max(0, path.stat().st_size - stream.tell() - len(_END)))
                is_whole = stream.read() == _END
        if not is_whole:  # oxidd does not report a fault in its last write.
            raise OSError(f"the disk of {Path(folder).parent} is full")
    except OSError as error:
        raise FaultwiseError(  # No limit: a goal must not be taken for too hard because of it.
            f"the diagram cannot be written to the temporary folder: {error.strerror or error};"
            " make room there, or name another in TMPDIR"
        ) from None
    return {words[0]: words[1:] for words in head if words}, body


def flatten(functions: Sequence[BCDDFunction], order: Sequence[int]) -> Fragment:
    """Plain nodes without complemented edges. `order` names the manager's variables from the top down."""
    header, body = _exported(functions)
    rows = np.fromstring(body, dtype=np.int32, sep=" ").reshape(-1, 4)
    del body
    tested = np.array(header[b".ids"], np.int32)[rows[:, 1]]
    ends = np.cumsum(np.bincount(tested, minlength=len(order))[::-1]) * 2 + FIRST_NODE

    def slots(edges: np.ndarray) -> np.ndarray:
        """Node n takes the slots 2n - 2, complemented, and 2n - 1. The terminal, node 1, so takes false and true."""
        return np.asarray(2 * np.abs(edges) - 2 + (edges > 0))

    roots = slots(np.array(header[b".rootids"], np.int32))
    children = np.zeros((2 * len(rows) + FIRST_NODE, 2), np.int32)
    children[FIRST_NODE + 1 :: 2] = slots(rows[:, 2:])
    children[FIRST_NODE::2] = children[FIRST_NODE + 1 :: 2] ^ 1
    del rows, tested
    used = np.zeros(len(children), np.bool_)
    used[roots] = True
    for end, start in itertools.pairwise(sorted({FIRST_NODE, *ends.tolist()}, reverse=True)):
        used[children[start:end].compress(used[start:end], axis=0)] = True
    used[:FIRST_NODE] = True
    number = np.cumsum(used, dtype=np.int32) - 1
    high, low = (number[column[used][FIRST_NODE:]] for column in children.T)
    widths = np.diff(number[ends - 1], prepend=np.int32(FIRST_NODE - 1))
    return Fragment(list(reversed(order)), widths, high, low, number[roots])
