"""Reduces a goal's diagram to what the choices can change, and solves its small modules outright."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import FALSE_NODE, FIRST_NODE, TRUE_NODE, Diagram, Floats, Fragment, assemble
from faultwise._diagrams.passes.evaluation import Evaluation, root_values
from faultwise._redundancy.fronts import Front, combinations

_LARGEST_FRONT = 400
_MOST_COMBINATIONS = 60_000


class Product(NamedTuple):
    """A part that takes the value `value` just when each of its variables is in its state: series, or parallel."""

    value: bool
    states: Mapping[int, bool]


class Cutout:
    """A part of a diagram with the `inner` modules below it, as a function of some variables, named by source."""

    def __init__(self, evaluation: Evaluation, part: int, inner: Collection[int]) -> None:
        whole = evaluation.diagram
        modules, fragments = sorted(inner), []
        for kept in (*modules, part):
            levels = whole.parts[kept]
            starts = whole.level_starts[levels.start : levels.stop + 1]
            high, low, root = (
                np.where(nodes < FIRST_NODE, nodes, nodes - starts[0] + FIRST_NODE).astype(np.int32)
                for nodes in (
                    whole.high[starts[0] : starts[-1]],
                    whole.low[starts[0] : starts[-1]],
                    np.array([_root(whole, kept)]),
                )
            )
            fragments.append(
                Fragment(whole.level_sources[levels.start : levels.stop].tolist(), np.diff(starts), high, low, root)
            )
        names = {source: str(source) for fragment in fragments for source in fragment.variables if ~source not in inner}
        self.diagram = assemble(
            fragments, [len(f.variables) for f in fragments], [~module for module in modules], names
        )
        sources = [int(name) for name in self.diagram.events]
        self.row = {source: row for row, source in enumerate(sources)}
        self._chances = np.array([_pair(evaluation, source) for source in sources]).reshape(-1, 2)

    def chances(self, changed: Mapping[int, Floats], cases: int) -> Floats:
        chances = np.repeat(self._chances[:, :, None], cases, axis=2)
        for source, pairs in changed.items():
            if source in self.row:
                chances[self.row[source]] = pairs.T
        return chances

    def values(self, changed: Mapping[int, Floats], cases: int) -> Floats:
        """One pair for each case."""
        return np.asarray(root_values(self.diagram, self.chances(changed, cases))[0].T)


def _root(diagram: Diagram, part: int) -> int:
    return int(diagram.module_roots[part] if part < len(diagram.module_roots) else diagram.roots[0])


def _pair(evaluation: Evaluation, source: int) -> Floats:
    return np.asarray(
        evaluation.chances[source] if source >= 0 else evaluation.values[evaluation.diagram.module_roots[~source]]
    )


class Structure:
    """`fronts` are by source. A source that the diagram lacks is a place that costs something and changes nothing."""

    def __init__(self, evaluation: Evaluation, fronts: Mapping[int, Front], caps: Floats) -> None:
        self._evaluation, self._diagram, self._caps = evaluation, evaluation.diagram, caps
        self.fronts = dict(fronts)
        self._open: list[int] = []  # the modules that still have several choices inside
        top = len(self._diagram.parts) - 1
        self.core = top  # the lowest part that holds every choice
        while len(changing := self._sources(self.core, self._with_choices())) == 1 and changing[0] < 0:
            self.core = ~changing[0]
        influence = evaluation.level_influence(0).birnbaum
        for module in range(top):
            if sources := self._sources(module, {*self.fronts, *(~other for other in self._open)}):
                sign = int(np.sign(influence[self._diagram.module_levels[module]]))
                if module < self.core and (front := self._solved(module, sources, sign)):
                    self.fronts = {s: f for s, f in self.fronts.items() if s not in sources} | {~module: front}
                else:
                    self._open.append(module)
        self.goal = Cutout(evaluation, top, self._open)

    def _sources(self, part: int, among: Collection[int]) -> list[int]:
        return [
            source for level in self._diagram.parts[part] if (source := self._diagram.levels[level].source) in among
        ]

    def _with_choices(self) -> set[int]:
        sources = set(self.fronts)
        for module in range(len(self._diagram.module_roots)):
            if self._sources(module, sources):
                sources.add(~module)
        return sources

    def _solved(self, module: int, sources: list[int], sign: int) -> Front | None:
        """If a choice inside can only move the risk one way, so can the whole module."""
        if not sign or not all(source in self.fronts and self.fronts[source].sign for source in sources):
            return None
        fronts = [self.fronts[source] for source in sources]
        if product := self._product(module):
            return self._multiplied(product, sources, sign)
        if math.prod(len(front.uses) for front in fronts) > _MOST_COMBINATIONS:
            return None
        front, pairs = combinations(fronts)
        values = Cutout(self._evaluation, module, ()).values(dict(zip(sources, pairs, strict=True)), len(front.uses))
        front = front._replace(pairs=values, sign=sign).pruned(self._caps)
        return front if len(front.uses) <= _LARGEST_FRONT else None

    def _multiplied(self, product: Product, sources: list[int], sign: int) -> Front | None:
        uses = np.zeros((1, len(self._caps)))
        front = Front(
            (), np.empty((1, 0), np.intp), uses, self.fixed_factor(product)[None], sign if product.value else -sign
        )
        for source in sources:
            joined, (pairs, own) = combinations([front, self.fronts[source]])
            if source in product.states:  # A place that the logic absorbs changes nothing, but may still cost.
                pairs = _both(pairs, own if product.states[source] else own[:, ::-1])
            front = joined._replace(pairs=pairs, sign=front.sign).pruned(self._caps)
            if len(front.uses) > _LARGEST_FRONT:
                return None
        return front._replace(pairs=front.pairs if product.value else front.pairs[:, ::-1], sign=sign)

    def fixed_factor(self, product: Product) -> Floats:
        pair = np.array([1.0, 0.0])
        for source, state in product.states.items():
            if source not in self.fronts:
                pair = _both(pair, _pair(self._evaluation, source)[:: 1 if state else -1])
        return pair

    def _product(self, part: int) -> Product | None:
        diagram = self._diagram
        for value, other in ((True, FALSE_NODE), (False, TRUE_NODE)):
            node, states = _root(diagram, part), {}
            while node >= FIRST_NODE and other in (diagram.high[node], diagram.low[node]):
                states[diagram.levels[diagram.node_levels[node]].source] = state = bool(diagram.low[node] == other)
                node = int(diagram.high[node] if state else diagram.low[node])
            if node == value:
                return Product(value, states)
        return None

    def as_product(self) -> tuple[Product, float, float] | None:
        """If the goal rests on one product of the fronts: that, and the goal's probability if it holds and if not."""
        if min(self._open, default=self.core) < self.core or not (product := self._product(self.core)):
            return None
        ends = np.array([[1.0, 0.0], [0.0, 1.0]])[:: 1 if product.value else -1]
        if self.core < len(self._diagram.module_roots):
            above = Cutout(self._evaluation, len(self._diagram.parts) - 1, [m for m in self._open if m != self.core])
            ends = above.values({~self.core: ends}, 2)
        return product, float(ends[0, 0]), float(ends[1, 0])


def _both(first: Floats, second: Floats) -> Floats:
    return np.stack([first[..., 0] * second[..., 0], first[..., 1] + first[..., 0] * second[..., 1]], axis=-1)
