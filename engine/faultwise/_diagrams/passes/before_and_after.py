"""Two roots read at two moments: a goal after an action, and the evidence as it was before.

Work that starts now cannot have caused what was already seen. So an event has a 2 × 2 table of chances, by its state
afterwards and its state before, with "occurred" first. The table is diagonal where the action leaves the event alone.
Flattened, its entries are: at both moments, only afterwards, only before, at neither. The passes walk pairs of nodes,
one under each root, and give each pair such a table too.
"""

import itertools
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.budget import Budget
from faultwise._diagrams.diagram import FALSE_NODE, TRUE_NODE, Diagram, Floats, Pair
from faultwise._diagrams.passes.all_roots import ALL_CASES, NO_CASES
from faultwise._errors import LimitError
from faultwise._support.caching import cached_property

_NodePair: TypeAlias = tuple[int, int]  # the node afterwards, and the node before
_Keys: TypeAlias = NDArray[np.int64]  # pairs of nodes, each as one number
_Entry = TypeVar("_Entry", int, float)

# In the order of a flattened table.
_TERMINAL_PAIRS = ((TRUE_NODE, TRUE_NODE), (TRUE_NODE, FALSE_NODE), (FALSE_NODE, TRUE_NODE), (FALSE_NODE, FALSE_NODE))
_IS_UNCHANGED = (True, False, False, True)
_BYTES_PER_PAIR = 200
# Beyond this, NumPy's walk for each root is faster than one walk in Python for all.
_MOST_PAIRS_PER_ROOT_AND_LEVEL = 8


class _Layer(NamedTuple):
    """The pairs whose upper node lies at one level. `children` has a column for each entry of the level's table."""

    level: int
    pairs: slice
    children: NDArray[np.intp]


class _Walk(NamedTuple):
    """The pairs under one pair, `root`. They are numbered: the terminal pairs first, and then the layers."""

    layers: list[_Layer]  # from the top down
    root: int
    levels: NDArray[np.int32]  # by pair
    values: Floats  # by pair: its flattened table


class BeforeAndAfter:
    """A diagram under a table for each event. It takes one root at a time, and gives every event's influence.

    Raises `LimitError` if the pairs of nodes outgrow the budget.
    """

    def __init__(self, diagram: Diagram, tables: Floats, budget: Budget) -> None:
        self._diagram = diagram
        self._budget = budget
        self._deadline = time.monotonic() + budget.seconds
        self._tables = np.zeros((len(diagram.levels), 4))  # by level
        self._tables[diagram.event_levels] = tables.reshape(-1, 4)
        self._module_walks: list[_Walk] = []
        for module, root in enumerate(diagram.module_roots.tolist()):
            walk = self._walk(root, root)
            self._module_walks.append(walk)
            self._tables[diagram.module_levels[module]] = walk.values[walk.root]

    def outcomes(self, after: int, before: int) -> tuple[Floats, Floats]:
        """The table of two roots. And by event, state afterwards and state before: that table, were those certain."""
        diagram = self._diagram
        walk = self._walk(int(diagram.roots[after]), int(diagram.roots[before]))
        given = np.concatenate([*self._given_within_modules, self._given(walk, diagram.parts[-1])])
        for inside, above in diagram.modules_downwards():
            given[inside] = given[inside] @ given[above]
        return walk.values[walk.root].reshape(2, 2), given[diagram.event_levels].reshape(-1, 2, 2, 2, 2)

    @cached_property
    def _given_within_modules(self) -> list[Floats]:
        module_parts = self._diagram.parts[:-1]
        return [self._given(walk, part) for walk, part in zip(self._module_walks, module_parts, strict=True)]

    def _walk(self, after: int, before: int) -> _Walk:
        """Finds and numbers the pairs under two nodes, and gives each its table in a pass up."""
        root_key = self._key(after, before)
        layers_by_key, keys = self._find_pairs(root_key)
        order = keys.argsort()
        sorted_keys = keys[order]
        layers = [layer._replace(children=order[sorted_keys.searchsorted(layer.children)]) for layer in layers_by_key]
        values = np.eye(len(keys), 4)  # This is right for the terminal pairs.
        for layer in reversed(layers):
            values[layer.pairs] = self._tables[layer.level] @ values[layer.children]
        return _Walk(layers, int(order[sorted_keys.searchsorted(root_key)]), self._levels_of(keys), values)

    def _find_pairs(self, root_key: int) -> tuple[list[_Layer], _Keys]:
        """The layers, with their children as keys; and the key of each pair.

        It takes the pairs that the tables can reach, and those that one event's change would lead to. A child that is
        neither gets the key 0, which is that of a terminal pair.
        """
        size = len(self._diagram.high)
        keys = [np.array([self._key(*pair) for pair in _TERMINAL_PAIRS], np.int64)]
        count = len(_TERMINAL_PAIRS)
        layers = []
        waiting = np.array([root_key], np.int64)
        waiting_levels = self._levels_of(waiting)
        is_reached = np.array([True])  # by waiting pair: whether it needs no event to change
        while (level := int(waiting_levels.max(initial=-1))) >= 0:
            here = waiting_levels == level
            pairs = np.unique(waiting[here])
            is_pair_reached = np.isin(pairs, waiting[here & is_reached])[:, None]
            later, earlier = (self._branches(nodes, level) for nodes in np.divmod(pairs, size))
            children = (later[:, :, None] * size + earlier[:, None, :]).reshape(-1, 4)
            is_possible = (self._tables[level] > 0) | _IS_UNCHANGED
            is_needed = is_pair_reached | is_possible
            layers.append(_Layer(level, slice(count, count + len(pairs)), np.where(is_needed, children, 0)))
            keys.append(pairs)
            count += len(pairs)
            self._check_budget(count)

            needed = children[is_needed]
            levels = self._levels_of(needed)
            is_inner = levels >= 0
            waiting = np.concatenate([waiting[~here], needed[is_inner]])
            waiting_levels = np.concatenate([waiting_levels[~here], levels[is_inner]])
            is_reached = np.concatenate([is_reached[~here], (is_pair_reached & is_possible)[is_needed][is_inner]])
        return layers, np.concatenate(keys)

    def _key(self, after: int, before: int) -> int:
        return after * len(self._diagram.high) + before

    def _levels_of(self, keys: _Keys) -> NDArray[np.int32]:
        """By pair, the level of its upper node."""
        size, node_levels = len(self._diagram.high), self._diagram.node_levels
        return np.maximum(node_levels[keys // size], node_levels[keys % size])

    def _branches(self, nodes: NDArray[np.int64], level: int) -> NDArray[np.int64]:
        """By node, where this level's variable leads if it is true and if it is false."""
        diagram = self._diagram
        children = np.column_stack([diagram.high[nodes], diagram.low[nodes]])
        return np.where((diagram.node_levels[nodes] == level)[:, None], children, nodes[:, None])

    def _check_budget(self, pairs: int) -> None:
        what = "the effect of an action after this observation"
        if pairs * _BYTES_PER_PAIR > self._budget.memory_mb * 2**20:
            raise LimitError(f"{what} outgrew the memory limit of {self._budget.memory_mb:g} MB; raise --memory-limit")
        if time.monotonic() > self._deadline:
            raise LimitError(f"{what} was not found within {self._budget.seconds:g} s; raise --time-limit")

    def _given(self, walk: _Walk, part: range) -> Floats:
        """The pass down. By level of the part, and by entry of its table: the root's table, were that entry certain.

        Only non-negative terms are added.
        """
        given = np.zeros((len(part), 4, 4))
        reach = np.zeros(len(walk.values))
        reach[walk.root] = 1.0
        # What arrives from above, by the level at which it lands. Row 0 is for the terminals.
        landed = np.zeros((len(part) + 1, 4))
        landing_rows = np.maximum(walk.levels - part.start + 1, 0)
        landed[landing_rows[walk.root]] = walk.values[walk.root]
        layers = {layer.level: layer for layer in walk.layers}
        for level in reversed(part):
            index = level - part.start
            given[index] = landed[: index + 1].sum(axis=0)  # The paths that jump over the level count in any case.
            if layer := layers.get(level):
                mass = reach[layer.pairs]
                below = walk.values[layer.children]
                given[index] += np.tensordot(mass, below, 1)
                passed_on = mass[:, None] * self._tables[level]
                np.add.at(reach, layer.children, passed_on)
                np.add.at(landed, landing_rows[layer.children], passed_on[:, :, None] * below)
        return given


class BeforeAndAfterOfAllRoots:
    """The last root is read before the action, and all the others after it. Pairs that they share are walked once.

    Both methods take a flattened table for each event, and return None if the walk would be too long.
    """

    def __init__(self, diagram: Diagram) -> None:
        self._high, self._low = diagram.high.tolist(), diagram.low.tolist()
        self._levels = diagram.node_levels.tolist()
        self._sources = diagram.level_sources.tolist()
        self._modules = diagram.module_roots.tolist()
        *goals, evidence = diagram.roots.tolist()
        self._root_pairs = [(goal, evidence) for goal in goals]
        self._first_top_level = diagram.parts[-1].start
        most_inner_pairs = _MOST_PAIRS_PER_ROOT_AND_LEVEL * len(diagram.roots) * len(self._sources)
        self._most_pairs = len(_TERMINAL_PAIRS) + most_inner_pairs

    def chances(self, tables: Sequence[Sequence[float]]) -> list[Pair] | None:
        """By root, the chances that it holds and that it does not, each jointly with the last root."""
        return self._outcomes(tables, 1.0, 0.0, lambda total, chance, below: total + chance * below)

    def cases(self, tables: Sequence[Sequence[int]]) -> list[tuple[int, int]] | None:
        """The same with sets of cases, a bit for each, in place of chances: the cases in which each is possible."""
        return self._outcomes(tables, ALL_CASES, NO_CASES, lambda total, cases, below: total | (cases & below))

    def _outcomes(
        self,
        tables: Sequence[Sequence[_Entry]],
        always: _Entry,
        never: _Entry,
        add_product: Callable[[_Entry, _Entry, _Entry], _Entry],
    ) -> list[tuple[_Entry, _Entry]] | None:
        """A recursion over the pairs, with a stack of its own. A pair stays on it until all that it needs is known."""
        known = {pair: _certain_table(pair, always, never) for pair in _TERMINAL_PAIRS}
        empty = [never] * 4
        stack = list(self._root_pairs)
        while stack:
            if len(known) > self._most_pairs:
                return None
            after, before = pair = stack[-1]
            level = max(self._levels[after], self._levels[before])
            # Only the outcomes in which the last root holds are asked for.
            if pair in known or (before == FALSE_NODE and level >= self._first_top_level):
                known.setdefault(stack.pop(), empty)
                continue
            source = self._sources[level]
            if source >= 0:
                weights = tables[source]
            elif (module := (self._modules[~source], self._modules[~source])) in known:
                weights = known[module]
            else:
                stack.append(module)
                continue
            ways = self._ways_down(pair, level, weights)
            if missing := [child for _, child in ways if child not in known]:
                stack += missing
                continue
            table = empty
            for weight, child in ways:
                table = [add_product(total, weight, below) for total, below in zip(table, known[child], strict=True)]
            known[stack.pop()] = table
        return [(both, only_before) for both, _, only_before, _ in map(known.__getitem__, self._root_pairs)]

    def _ways_down(self, pair: _NodePair, level: int, weights: Sequence[_Entry]) -> list[tuple[_Entry, _NodePair]]:
        """Each entry of the level's table that is possible, with the pair that it leads to."""
        after, before = pair
        later = (self._high[after], self._low[after]) if self._levels[after] == level else (after, after)
        earlier = (self._high[before], self._low[before]) if self._levels[before] == level else (before, before)
        return [
            (weight, child) for weight, child in zip(weights, itertools.product(later, earlier), strict=True) if weight
        ]


def _certain_table(terminals: _NodePair, always: _Entry, never: _Entry) -> list[_Entry]:
    return [always if outcome == terminals else never for outcome in _TERMINAL_PAIRS]
