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
    """The slots of nodes that rest only on earlier layers, and those of what each tests and leads to."""

    own: slice
    test: Integers
    high: Integers
    low: Integers
    order: Integers  # sorts the three by slot
    firsts: Integers
    targets: Integers


def _reached(diagram: Diagram, roots: Sequence[int]) -> tuple[Flags, list[int]]:
    """The nodes, and the levels that have any."""
    reached, levels = np.zeros(len(diagram.high), np.bool_), []
    reached[diagram.roots[list(roots)]] = True
    for index in reversed(range(len(diagram.levels))):
        source, start, end = diagram.levels[index]
        if (own := reached[start:end]).any():
            reached[diagram.high[start:end][own]] = reached[diagram.low[start:end][own]] = True
            if source < 0:
                reached[diagram.module_roots[~source]] = True
            levels.append(index)
    return reached, levels[::-1]


def events_under(diagram: Diagram, roots: Sequence[int]) -> list[int]:
    return [source for level in _reached(diagram, roots)[1] if (source := diagram.levels[level].source) >= 0]


class Subdiagram:
    """Slots hold false, true, the `variables` and then the nodes. A module is a node that tests another."""

    def __init__(self, diagram: Diagram, roots: Sequence[int], variables: Sequence[int]) -> None:
        reached, levels = _reached(diagram, roots)
        count, self._variables = len(diagram.high), slice(FIRST_NODE, FIRST_NODE + len(variables))
        place = {variable: count + index for index, variable in enumerate(variables)}
        depths, tests = np.zeros(count + len(variables), np.intp), np.zeros(count, np.intp)
        for source, start, end in (diagram.levels[level] for level in levels):
            tests[start:end] = test = place[source] if source >= 0 else diagram.module_roots[~source]
            below = np.maximum(depths[diagram.high[start:end]], depths[diagram.low[start:end]])
            depths[start:end] = 1 + np.maximum(below, depths[test])
        nodes = FIRST_NODE + np.flatnonzero(reached[FIRST_NODE:])
        nodes = nodes[np.argsort(depths[nodes], kind="stable")]
        self._size = FIRST_NODE + len(variables) + len(nodes)
        slots = np.zeros(len(depths), np.intp)
        slots[[0, 1, *place.values(), *nodes]] = np.arange(self._size)
        self._roots = slots[diagram.roots[list(roots)]]
        self._layers = []
        for layer in np.split(nodes, 1 + np.flatnonzero(np.diff(depths[nodes]))) if len(nodes) else ():
            used = slots[tests[layer]], slots[diagram.high[layer]], slots[diagram.low[layer]]
            order = np.argsort(every := np.concatenate(used))
            targets, firsts = np.unique(every[order], return_index=True)
            self._layers.append(_Layer(slice(slots[layer[0]], slots[layer[-1]] + 1), *used, order, firsts, targets))

    def _shares(self, states: int) -> list[slice]:
        width = max(1, _CELLS_AT_ONCE // self._size)
        return [slice(start, start + width) for start in range(0, states, width)]

    def truths(self, known: Integers) -> Integers:
        """From the truths of the variables to those of the roots, each by state."""
        found = np.empty((len(known), len(self._roots)), np.intp)
        for share in self._shares(len(known)):
            truths = np.empty((self._size, len(known[share])), np.int32)
            truths[0], truths[1], truths[self._variables] = FALSE, TRUE, known[share].T
            for layer in self._layers:
                test, high, low = truths[layer.test], truths[layer.high], truths[layer.low]
                truths[layer.own] = np.where((test == TRUE) | (high == low), high, np.where(test == FALSE, low, test))
            found[share] = truths[self._roots].T
        return found

    def chances(self, given: Floats) -> tuple[Floats, Floats]:
        """By state: the first root's probability, and its slope in the probability of each variable."""
        totals, slopes = np.empty(len(given)), np.empty(given.shape)
        for share in self._shares(len(given)):
            on, off = np.empty((2, self._size, len(given[share])))
            on[0], on[1], on[self._variables] = 0.0, 1.0, given[share].T
            off[: self._variables.stop] = 1 - on[: self._variables.stop]
            for own, test, high, low, *_ in self._layers:
                occurred, absent = on[test], off[test]
                on[own] = occurred * on[high] + absent * on[low]
                off[own] = occurred * off[high] + absent * off[low]
            weights = np.zeros(on.shape)
            weights[self._roots[0]] = 1.0
            for own, test, high, low, order, firsts, targets in reversed(self._layers):
                above, below = on[high], on[low]
                gain = np.where(above + below < 1, above - below, off[low] - off[high])  # The small side has digits.
                passed = np.stack([gain, on[test], off[test]]) * weights[own]
                weights[targets] += np.add.reduceat(passed.reshape(len(order), -1)[order], firsts)
            totals[share], slopes[share] = on[self._roots[0]], weights[self._variables].T
        return totals, slopes
