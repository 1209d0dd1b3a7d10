"""Two roots read at two moments: a goal after an action, and the evidence as it was before.

An event has a 2 × 2 table of chances, by its state afterwards and its state before, with "occurred" first. The table is
diagonal where the action leaves the event alone. The passes walk pairs of nodes, one under each root.
"""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from faultwise._caching import cached_property
from faultwise._diagrams.budget import Budget
from faultwise._diagrams.diagram import FALSE_NODE, TRUE_NODE, Diagram, Floats
from faultwise._errors import LimitError

_BYTES_PER_PAIR = 200
# The pairs of terminals, in the order of a flattened table.
_TERMINALS = ((1, 1), (1, 0), (0, 1), (0, 0))


class _Layer(NamedTuple):
    """The pairs whose upper node lies at one level. `children` has a column for each entry of the level's table."""

    level: int
    pairs: slice
    children: NDArray[np.intp]


class _Walk(NamedTuple):
    layers: list[_Layer]  # from the top down
    root: int
    levels: NDArray[np.int32]  # by pair
    values: Floats  # by pair: the flattened table of the two nodes' outcomes


class BeforeAndAfter:
    def __init__(self, diagram: Diagram, tables: Floats, budget: Budget) -> None:
        self._diagram, self._budget, self._deadline = diagram, budget, time.monotonic() + budget.seconds
        self._tables = np.zeros((len(diagram.levels), 4))
        self._tables[diagram.event_levels] = tables.reshape(-1, 4)
        self._modules: list[_Walk] = []
        for module, root in enumerate(diagram.module_roots.tolist()):
            self._modules.append(walk := self._walk(root, root))
            self._tables[diagram.module_levels[module]] = walk.values[walk.root]

    def outcomes(self, after: int, before: int) -> tuple[Floats, Floats]:
        """The table of two roots. And by event, state afterwards and state before: that table, were those certain."""
        diagram = self._diagram
        walk = self._walk(int(diagram.roots[after]), int(diagram.roots[before]))
        given = np.concatenate([*self._within_modules, self._given(walk, diagram.parts[-1])])
        for _, own, above in diagram.modules_downwards():
            given[own] = given[own] @ given[above]
        return walk.values[walk.root].reshape(2, 2), given[diagram.event_levels].reshape(-1, 2, 2, 2, 2)

    @cached_property
    def _within_modules(self) -> list[Floats]:
        return [self._given(walk, part) for walk, part in zip(self._modules, self._diagram.parts, strict=False)]

    def _walk(self, after: int, before: int) -> _Walk:
        """Finds the pairs that the tables can reach, and those one changed event away, and gives each its value."""
        diagram, size = self._diagram, len(self._diagram.high)
        node_levels = diagram.node_levels
        root = after * size + before
        waiting, is_reached = np.array([root], np.int64), np.array([True])
        waiting_levels = np.maximum(node_levels[[after]], node_levels[[before]])
        keys, found, count = [np.array([a * size + b for a, b in _TERMINALS], np.int64)], [], len(_TERMINALS)
        while (level := int(waiting_levels.max(initial=-1))) >= 0:
            here = waiting_levels == level
            pairs = np.unique(waiting[here])
            reached = np.isin(pairs, waiting[here & is_reached])[:, None]
            later, earlier = (self._branches(nodes, level) for nodes in np.divmod(pairs, size))
            children = (later[:, :, None] * size + earlier[:, None, :]).reshape(-1, 4)
            is_possible = (self._tables[level] > 0) | [True, False, False, True]
            is_needed = reached | is_possible
            found.append(_Layer(level, slice(count, count := count + len(pairs)), np.where(is_needed, children, 0)))
            keys.append(pairs)
            self._check(count)
            fresh = children[is_needed]
            levels = np.maximum(node_levels[fresh // size], node_levels[fresh % size])
            waiting = np.concatenate([waiting[~here], fresh[levels >= 0]])
            is_reached = np.concatenate([is_reached[~here], (reached & is_possible)[is_needed][levels >= 0]])
            waiting_levels = np.concatenate([waiting_levels[~here], levels[levels >= 0]])
        every = np.concatenate(keys)
        order = every.argsort()
        in_order = every[order]
        layers = [layer._replace(children=order[in_order.searchsorted(layer.children)]) for layer in found]
        values = np.eye(count, 4)
        for layer in reversed(layers):
            values[layer.pairs] = self._tables[layer.level] @ values[layer.children]
        levels = np.maximum(node_levels[every // size], node_levels[every % size])
        return _Walk(layers, int(order[in_order.searchsorted(root)]), levels, values)

    def _branches(self, nodes: NDArray[np.int64], level: int) -> NDArray[np.int64]:
        diagram = self._diagram
        both = np.column_stack([diagram.high[nodes], diagram.low[nodes]])
        return np.where((diagram.node_levels[nodes] == level)[:, None], both, nodes[:, None])

    def _check(self, pairs: int) -> None:
        what = "the effect of an action after this observation"
        if pairs * _BYTES_PER_PAIR > self._budget.memory_mb * 2**20:
            raise LimitError(f"{what} outgrew the memory limit of {self._budget.memory_mb:g} MB; raise --memory-limit")
        if time.monotonic() > self._deadline:
            raise LimitError(f"{what} was not found within {self._budget.seconds:g} s; raise --time-limit")

    def _given(self, walk: _Walk, part: range) -> Floats:
        """By level of the part, and by entry of its table: the root's table. Only non-negative terms are added."""
        given, reach = np.zeros((len(part), 4, 4)), np.zeros(len(walk.values))
        reach[walk.root] = 1.0
        # What arrives from above, by the level at which it lands. Row 0 is for the terminals.
        landed = np.zeros((len(part) + 1, 4))
        rows = np.maximum(walk.levels - part.start + 1, 0)
        landed[rows[walk.root]] = walk.values[walk.root]
        layers = {layer.level: layer for layer in walk.layers}
        for level in reversed(part):
            own = level - part.start
            given[own] = landed[: own + 1].sum(axis=0)
            if layer := layers.get(level):
                mass, below = reach[layer.pairs], walk.values[layer.children]
                given[own] += np.tensordot(mass, below, 1)
                passed = mass[:, None] * self._tables[level]
                np.add.at(reach, layer.children, passed)
                np.add.at(landed, rows[layer.children], passed[:, :, None] * below)
        return given


Entry = TypeVar("Entry", int, float)
NodePair = tuple[int, int]
_TERMINAL_PAIRS = ((TRUE_NODE, TRUE_NODE), (TRUE_NODE, FALSE_NODE), (FALSE_NODE, TRUE_NODE), (FALSE_NODE, FALSE_NODE))
# Beyond this, NumPy's walk for each root is the faster.
_MOST_PAIRS_PER_ROOT_AND_LEVEL = 8


class BeforeAndAfterOfAllRoots:
    """The last root is read before the action, and the others after it."""

    def __init__(self, diagram: Diagram) -> None:
        self._high, self._low = diagram.high.tolist(), diagram.low.tolist()
        self._levels, self._sources = diagram.node_levels.tolist(), diagram.level_sources.tolist()
        self._modules, self._roots = diagram.module_roots.tolist(), diagram.roots.tolist()
        self._top = diagram.parts[-1].start
        self._most_pairs = len(_TERMINAL_PAIRS) + _MOST_PAIRS_PER_ROOT_AND_LEVEL * len(self._roots) * len(self._sources)

    def chances(self, tables: Sequence[Sequence[float]]) -> list[tuple[float, float]] | None:
        """By root: the chance that it holds and that it does not, jointly with the last. None if too much work."""
        return self._outcomes(tables, 1.0, 0.0, lambda total, chance, below: total + chance * below)

    def cases(self, tables: Sequence[Sequence[int]]) -> list[tuple[int, int]] | None:
        """The same, but the cases in which each is possible."""
        return self._outcomes(tables, -1, 0, lambda total, cases, below: total | cases & below)

    def _outcomes(
        self, tables: Sequence[Sequence[Entry]], one: Entry, zero: Entry, add: Callable[[Entry, Entry, Entry], Entry]
    ) -> list[tuple[Entry, Entry]] | None:
        high, low, levels, nothing = self._high, self._low, self._levels, [zero] * 4
        known = {pair: [one if pair == other else zero for other in _TERMINAL_PAIRS] for pair in _TERMINAL_PAIRS}
        roots = [(root, self._roots[-1]) for root in self._roots[:-1]]
        stack = list(roots)
        while stack and len(known) <= self._most_pairs:
            after, before = pair = stack[-1]
            level = max(levels[after], levels[before])
            if pair in known or (
                before == FALSE_NODE and level >= self._top
            ):  # Only where the last root holds is asked.
                known.setdefault(stack.pop(), nothing)
                continue
            source = self._sources[level]
            if source < 0 and (module := (self._modules[~source],) * 2) not in known:
                stack.append(module)
                continue
            later = (high[after], low[after]) if levels[after] == level else (after, after)
            earlier = (high[before], low[before]) if levels[before] == level else (before, before)
            children = ((first, second) for first in later for second in earlier)
            weights = known[module] if source < 0 else tables[source]
            ways = [(weight, child) for weight, child in zip(weights, children, strict=True) if weight]
            if missing := [child for _, child in ways if child not in known]:
                stack += missing
                continue
            table = nothing
            for weight, child in ways:
                table = [add(total, weight, below) for total, below in zip(table, known[child], strict=True)]
            known[stack.pop()] = table
        return None if stack else [(known[root][0], known[root][2]) for root in roots]


AllMoments = BeforeAndAfterOfAllRoots  # noqa: E402, E501, F401, I001, RUF100  FORWARD


TwoMoments = BeforeAndAfter  # noqa: E402, E501, F401, I001, RUF100  FORWARD
