"""The feeders as they normally stand: a tree from each source. The branches left over are ties."""

from collections import Counter
from collections.abc import Callable

from faultwise._drawing.one_line.sketch import Sketch

TOP = ""  # stands for the parent of all roots
_LONGEST_SPUR, _MOST_TIERS = 2, 6


class Forest:
    """Branches go by their numbers. A `spur` is a short dead end. At a `busbar`, feeders stand side by side."""

    def __init__(self, sketch: Sketch) -> None:
        self.sketch = sketch
        self.parent: dict[str, str] = {}  # parents come before their children
        self.entry: dict[str, int] = {}
        self.children: dict[str, list[str]] = {node: [] for node in (TOP, *sketch.nodes)}
        self._grow()
        in_trees = set(self.entry.values())
        self.ties = [number for number in range(len(sketch.branches)) if number not in in_trees]
        self.ties_at: dict[str, list[int]] = {node: [] for node in sketch.nodes}
        for number in self.ties:
            for node in sketch.branches[number][:2]:
                self.ties_at[node].append(number)
        self.depth: dict[str, int] = {}  # in cells, from the parent to the farthest end
        self.spurs: dict[str, int] = {}  # with their length in branches
        self._measure()
        self.busbars = self._busbars()
        self._order()

    def _grow(self) -> None:
        branches = self.sketch.branches
        meeting: dict[str, list[int]] = {node: [] for node in self.sketch.nodes}
        for number, branch in enumerate(branches):
            meeting[branch.start].append(number)
            meeting[branch.end].append(number)

        def spread(found: list[str], passes: Callable[[int], bool]) -> list[str]:
            for node in found:
                for number in meeting[node]:
                    if (beyond := branches[number].beyond(node)) not in self.parent and passes(number):
                        self.parent[beyond], self.entry[beyond] = node, number
                        self.children[node].append(beyond)
                        found.append(beyond)
            return found

        for roots in (self.sketch.sources, *([node] for node in self.sketch.nodes)):
            if roots and roots[0] not in self.parent:
                self.parent.update(dict.fromkeys(roots, TOP))
                self.children[TOP] += roots
                spread(spread(list(roots), lambda number: not branches[number].is_open), lambda _: True)

    def _measure(self) -> None:
        for node in reversed(self.parent):
            below, loads = self.children[node], self.sketch.loads.get(node, ())
            own = self.sketch.branches[self.entry[node]].cells if node in self.entry else 0
            self.depth[node] = own + max((self.depth[child] for child in below), default=0)
            if not self.ties_at[node] and len(below) + len(loads) <= 1 and node in self.entry:
                length = 1 + sum(self.spurs.get(child, _LONGEST_SPUR) for child in below)
                if length <= _LONGEST_SPUR:
                    self.spurs[node] = length

    def _busbars(self) -> set[str]:
        tiers, found = {TOP: 0}, set()
        for node, parent in self.parent.items():
            below = self.children[node]
            leaving = [self.sketch.branches[self.entry[child]] for child in below]
            breakers = sum(any(part.symbol == "breaker" for part in own.gear_at(node) or own.parts) for own in leaving)
            is_fed = parent != TOP and any(
                part.symbol == "transformer" for part in self.sketch.branches[self.entry[node]].parts
            )
            is_hub = breakers > 1 or sum(child not in self.spurs for child in below) > 3 or (is_fed and breakers)
            if parent == TOP or (is_hub and node not in self.spurs and tiers[parent] < _MOST_TIERS):
                found.add(node)
            tiers[node] = tiers[parent] + (node in found)
        return found

    def _order(self) -> None:
        """Feeders that are tied to each other become neighbours."""
        feeders: dict[str, tuple[str, ...]] = {TOP: ()}
        for node, parent in self.parent.items():
            feeders[node] = feeders[parent] + (node,) * (parent == TOP or parent in self.busbars)
        tied: dict[str, Counter[str]] = {node: Counter() for node in self.parent}
        for number in self.ties:
            pairs = zip(*(feeders[node] for node in self.sketch.branches[number][:2]), strict=False)
            one, other = next((pair for pair in pairs if pair[0] != pair[1]), (TOP, TOP))
            if one != TOP and self.parent[one] == self.parent[other]:
                tied[one][other] += 1
                tied[other][one] += 1
        for busbar in (TOP, *self.busbars):
            ordered: dict[str, None] = {}
            for first in sorted(self.children[busbar], key=lambda node: len(tied[node]) > 1):
                waiting = [first]
                while waiting:
                    if (node := waiting.pop()) not in ordered:
                        ordered[node] = None
                        waiting += sorted(tied[node], key=lambda n, own=tied[node]: (own[n], -len(tied[n])))  # type: ignore[misc]
            self.children[busbar] = list(ordered)
