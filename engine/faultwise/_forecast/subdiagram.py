"""The part of a diagram under some roots, arranged to be evaluated in many states at once."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import FIRST_NODE, Diagram, Floats

Integers: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
# A truth is one of these, or else the number of a variable whose value is needed to tell.
FALSE, TRUE = -1, -2
_CELLS_AT_ONCE = 1 << 20


class _Layer(NamedTuple):
    """Nodes that rest only on earlier layers, so that NumPy can evaluate them together.

    `test`, `high` and `low` have the slots that each node reads. The pass down adds to those slots. For that, `order`
    sorts the three, joined, by slot; `targets` are the distinct slots, and `firsts` says where each begins.
    """

    slots: slice
    test: Integers
    high: Integers
    low: Integers
    order: Integers
    firsts: Integers
    targets: Integers


def events_under(diagram: Diagram, roots: Sequence[int]) -> list[int]:
    """The numbers of the events that these roots depend on."""
    _, levels = _reached(diagram, roots)
    sources = [diagram.levels[level].source for level in levels]
    return [source for source in sources if source >= 0]


def _reached(diagram: Diagram, roots: Sequence[int]) -> tuple[Flags, list[int]]:
    """Whether each node lies under the roots, and the levels that have such a node, from the bottom up."""
    is_reached = np.zeros(len(diagram.high), np.bool_)
    is_reached[diagram.roots[list(roots)]] = True
    levels = []
    for level in reversed(range(len(diagram.levels))):
        source, start, end = diagram.levels[level]
        in_level = is_reached[start:end]
        if in_level.any():
            is_reached[diagram.high[start:end][in_level]] = True
            is_reached[diagram.low[start:end][in_level]] = True
            if source < 0:  # It tests a module.
                is_reached[diagram.module_roots[~source]] = True
            levels.append(level)
    return is_reached, levels[::-1]


class Subdiagram:
    """Evaluates some roots in a table with a column for each state, and a row, or slot, for each value.

    The slots hold false, true, the `variables`, and then the nodes by depth. A node tests a variable's slot, or that
    of a module's root.
    """

    def __init__(self, diagram: Diagram, roots: Sequence[int], variables: Sequence[int]) -> None:
        is_reached, levels = _reached(diagram, roots)
        # Until they have slots, the variables are numbered after the diagram's nodes.
        node_count = len(diagram.high)
        number_of = {variable: node_count + index for index, variable in enumerate(variables)}
        depths = np.zeros(node_count + len(variables), np.intp)
        tests = np.zeros(node_count, np.intp)
        for level in levels:
            source, start, end = diagram.levels[level]
            test = number_of[source] if source >= 0 else diagram.module_roots[~source]
            tests[start:end] = test
            below = np.maximum(depths[diagram.high[start:end]], depths[diagram.low[start:end]])
            depths[start:end] = 1 + np.maximum(below, depths[test])
        nodes = FIRST_NODE + np.flatnonzero(is_reached[FIRST_NODE:])
        nodes = nodes[np.argsort(depths[nodes], kind="stable")]

        self._variable_slots = slice(FIRST_NODE, FIRST_NODE + len(variables))
        self._size = FIRST_NODE + len(variables) + len(nodes)
        slot_of = np.zeros(len(depths), np.intp)
        slot_of[[0, 1, *number_of.values(), *nodes]] = np.arange(self._size)
        self._root_slots = slot_of[diagram.roots[list(roots)]]
        self._layers = []
        for layer in np.split(nodes, 1 + np.flatnonzero(np.diff(depths[nodes]))) if len(nodes) else ():
            test, high, low = slot_of[tests[layer]], slot_of[diagram.high[layer]], slot_of[diagram.low[layer]]
            read = np.concatenate([test, high, low])
            order = np.argsort(read)
            targets, firsts = np.unique(read[order], return_index=True)
            slots = slice(slot_of[layer[0]], slot_of[layer[-1]] + 1)
            self._layers.append(_Layer(slots, test, high, low, order, firsts, targets))

    def truths(self, of_variables: Integers) -> Integers:
        """The truths of the roots, by state and root, from those of the variables, by state and variable."""
        of_roots = np.empty((len(of_variables), len(self._root_slots)), np.intp)
        for chunk in self._chunks(len(of_variables)):
            truths = np.empty((self._size, len(of_variables[chunk])), np.int32)
            truths[0], truths[1] = FALSE, TRUE
            truths[self._variable_slots] = of_variables[chunk].T
            for layer in self._layers:
                test, high, low = truths[layer.test], truths[layer.high], truths[layer.low]
                low_or_unknown = np.where(test == FALSE, low, test)
                truths[layer.slots] = np.where((test == TRUE) | (high == low), high, low_or_unknown)
            of_roots[chunk] = truths[self._root_slots].T
        return of_roots

    def chances(self, of_variables: Floats) -> tuple[Floats, Floats]:
        """By state: the first root's probability, and its slope in the probability of each variable."""
        root = self._root_slots[0]
        totals = np.empty(len(of_variables))
        slopes = np.empty(of_variables.shape)
        for chunk in self._chunks(len(of_variables)):
            # The pass up gives the chance that each slot is true, and that it is false.
            true, false = np.empty((2, self._size, len(of_variables[chunk])))
            true[0], true[1] = 0.0, 1.0
            true[self._variable_slots] = of_variables[chunk].T
            false[: self._variable_slots.stop] = 1 - true[: self._variable_slots.stop]
            for slots, test, high, low, *_ in self._layers:
                occurred, absent = true[test], false[test]
                true[slots] = occurred * true[high] + absent * true[low]
                false[slots] = occurred * false[high] + absent * false[low]
            # The pass down gives the root's slope in each slot.
            gradient = np.zeros(true.shape)
            gradient[root] = 1.0
            for slots, test, high, low, order, firsts, targets in reversed(self._layers):
                if_high, if_low = true[high], true[low]
                # The difference is taken on the small side, which keeps its digits.
                gain = np.where(if_high + if_low < 1, if_high - if_low, false[low] - false[high])
                passed = np.stack([gain, true[test], false[test]]) * gradient[slots]
                gradient[targets] += np.add.reduceat(passed.reshape(len(order), -1)[order], firsts)
            totals[chunk] = true[root]
            slopes[chunk] = gradient[self._variable_slots].T
        return totals, slopes

    def _chunks(self, states: int) -> list[slice]:
        """Splits the states so that the table stays small."""
        width = max(1, _CELLS_AT_ONCE // self._size)
        return [slice(start, start + width) for start in range(0, states, width)]
