"""As `two_moments`, but for many roots against one: the pairs of nodes that the roots share are walked once.

A table is flat: afterwards and before both occurred, only afterwards, only before, neither. Its entries are chances, or
sets of cases with a bit for each.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from faultwise._diagrams.diagram import FALSE_NODE, TRUE_NODE, Diagram

Entry = TypeVar("Entry", int, float)
Pair = tuple[int, int]
_TERMINALS = ((TRUE_NODE, TRUE_NODE), (TRUE_NODE, FALSE_NODE), (FALSE_NODE, TRUE_NODE), (FALSE_NODE, FALSE_NODE))
# Beyond this, NumPy's walk for each root is the faster.
_MOST_PAIRS_PER_ROOT_AND_LEVEL = 8


class AllMoments:
    """The last root is read before the action, and the others after it."""

    def __init__(self, diagram: Diagram) -> None:
        self._high, self._low = diagram.high.tolist(), diagram.low.tolist()
        self._levels, self._sources = diagram.node_levels.tolist(), diagram.level_sources.tolist()
        self._modules, self._roots = diagram.module_roots.tolist(), diagram.roots.tolist()
        self._top = diagram.parts[-1].start
        self._most_pairs = len(_TERMINALS) + _MOST_PAIRS_PER_ROOT_AND_LEVEL * len(self._roots) * len(self._sources)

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
        known = {pair: [one if pair == other else zero for other in _TERMINALS] for pair in _TERMINALS}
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
