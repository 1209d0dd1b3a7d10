"""Reduces a goal's diagram to what the choices can change, and solves its small modules outright.

A module whose places have few good combinations gets one front of its own, and is a single variable from then on.
Variables are named by their source in the goal's diagram, so module n is `~n`.
"""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import (
    FALSE_NODE,
    FIRST_NODE,
    TRUE_NODE,
    Diagram,
    Floats,
    Fragment,
    assemble,
    renumbered,
)
from faultwise._diagrams.passes.evaluation import Evaluation, root_values
from faultwise._redundancy.fronts import Front, combinations

_LARGEST_FRONT = 400
_MOST_COMBINATIONS = 60_000


class _Product(NamedTuple):
    """A part that takes the value `value` just when each of its variables is in its state: series, or parallel."""

    value: bool
    states: Mapping[int, bool]


class ProductGoal(NamedTuple):
    """A goal that depends on the choices only through one product: that each of some variables is in its state.

    Attributes:
        states: By variable, its state in the product.
        fixed_factor: The pair of the product of those variables that have no choices.
        risk_if_holds: The goal's probability if the product holds.
        risk_if_not: The goal's probability if it does not.
    """

    states: Mapping[int, bool]
    fixed_factor: Floats
    risk_if_holds: float
    risk_if_not: float


class PartFunction:
    """One part of a diagram, with the `inner` modules below it, cut out as a small diagram of its own.

    Its variables are the events and the other modules that it tests. Unless changed, they keep their evaluated pairs.
    """

    def __init__(self, evaluation: Evaluation, part: int, inner: Collection[int]) -> None:
        modules = sorted(inner)
        fragments = [_fragment_of(evaluation.diagram, kept) for kept in (*modules, part)]
        names = {source: str(source) for fragment in fragments for source in fragment.variables if ~source not in inner}
        sizes = [len(fragment.variables) for fragment in fragments]
        self.diagram = assemble(fragments, sizes, [~module for module in modules], names)
        sources = [int(name) for name in self.diagram.events]
        self._row_of = {source: row for row, source in enumerate(sources)}
        self._usual_chances = np.array([_pair_of(evaluation, source) for source in sources]).reshape(-1, 2)

    def chances(self, changed: Mapping[int, Floats], cases: int) -> Floats:
        """The chances for a pass over `diagram`, given for each changed variable its pair in each case."""
        chances = np.repeat(self._usual_chances[:, :, None], cases, axis=2)
        for source, pairs in changed.items():
            if source in self._row_of:
                chances[self._row_of[source]] = pairs.T
        return chances

    def values(self, changed: Mapping[int, Floats], cases: int) -> Floats:
        """By case, the part's pair."""
        (pairs,) = root_values(self.diagram, self.chances(changed, cases))
        return np.asarray(pairs.T)


def _fragment_of(diagram: Diagram, part: int) -> Fragment:
    levels = diagram.parts[part]
    first, last = diagram.node_span(part)
    offset = FIRST_NODE - first
    return Fragment(
        variables=diagram.level_sources[levels.start : levels.stop].tolist(),
        widths=np.diff(diagram.level_starts[levels.start : levels.stop + 1]),
        high=renumbered(diagram.high[first:last], offset),
        low=renumbered(diagram.low[first:last], offset),
        roots=renumbered(np.array([_root_of(diagram, part)], np.int32), offset),
    )


def _root_of(diagram: Diagram, part: int) -> int:
    return int(diagram.module_roots[part] if part < len(diagram.module_roots) else diagram.roots[0])


def _pair_of(evaluation: Evaluation, source: int) -> Floats:
    if source >= 0:
        return np.asarray(evaluation.chances[source])
    return np.asarray(evaluation.values[evaluation.diagram.module_roots[~source]])


class ReducedGoal:
    """A goal as a `function` of the variables that have `fronts`, after its small modules have been solved.

    The fronts are by source. A source that the diagram lacks is a place that costs something and changes nothing.
    """

    def __init__(self, evaluation: Evaluation, fronts: Mapping[int, Front], caps: Floats) -> None:
        self._evaluation = evaluation
        self._diagram = evaluation.diagram
        self._caps = caps
        self.fronts = dict(fronts)
        self._top = len(self._diagram.parts) - 1
        self._lowest_with_all = self._lowest_part_with_all_choices()
        self._unsolved: list[int] = []  # the modules that still have several fronts inside

        birnbaum = evaluation.level_influence(0).birnbaum
        for module in range(self._top):
            sources = self._tested_in(module, {*self.fronts, *(~inner for inner in self._unsolved)})
            if not sources:
                continue
            sign = int(np.sign(birnbaum[self._diagram.module_levels[module]]))
            front = self._front_of_module(module, sources, sign) if module < self._lowest_with_all else None
            if front is None:
                self._unsolved.append(module)
            else:
                for source in sources:
                    del self.fronts[source]
                self.fronts[~module] = front
        self.function = PartFunction(evaluation, self._top, self._unsolved)

    def as_product(self) -> ProductGoal | None:
        """The goal as one product of the fronts, if it is one."""
        part = self._lowest_with_all
        if any(module < part for module in self._unsolved):
            return None
        product = self._product_of(part)
        if product is None:
            return None
        # The pair of the part if the product holds, and if it does not; and then the same for the goal.
        pairs = np.eye(2) if product.value else np.eye(2)[::-1]
        if part != self._top:
            above = PartFunction(self._evaluation, self._top, [module for module in self._unsolved if module != part])
            pairs = above.values({~part: pairs}, 2)
        risk_if_holds, risk_if_not = pairs[:, 0].tolist()
        return ProductGoal(product.states, self._fixed_factor(product), risk_if_holds, risk_if_not)

    def _tested_in(self, part: int, among: Collection[int]) -> list[int]:
        """Those of the sources that a part tests."""
        sources = (self._diagram.levels[level].source for level in self._diagram.parts[part])
        return [source for source in sources if source in among]

    def _lowest_part_with_all_choices(self) -> int:
        with_choices = set(self.fronts)
        for module in range(self._top):
            if self._tested_in(module, with_choices):
                with_choices.add(~module)
        part = self._top
        while True:
            sources = self._tested_in(part, with_choices)
            if len(sources) != 1 or sources[0] >= 0:
                return part
            part = ~sources[0]

    def _front_of_module(self, module: int, sources: list[int], sign: int) -> Front | None:
        """The one front for the choices at these sources. None if it is too large, or if one may work either way.

        If each choice inside can move the risk only one way, so can the whole module.
        """
        if not sign or not all(source in self.fronts and self.fronts[source].sign for source in sources):
            return None
        if product := self._product_of(module):
            return self._front_of_product(product, sources, sign)
        fronts = [self.fronts[source] for source in sources]
        if math.prod(front.size for front in fronts) > _MOST_COMBINATIONS:
            return None
        joined, pairs = combinations(fronts)
        values = PartFunction(self._evaluation, module, ()).values(dict(zip(sources, pairs, strict=True)), joined.size)
        front = joined._replace(pairs=values, sign=sign).pruned(self._caps)
        return front if front.size <= _LARGEST_FRONT else None

    def _front_of_product(self, product: _Product, sources: list[int], sign: int) -> Front | None:
        """Multiplies the fronts in one at a time, and prunes after each, so that the combinations stay few."""
        product_sign = sign if product.value else -sign
        front = Front.of_no_place(self._fixed_factor(product), len(self._caps), product_sign)
        for source in sources:
            joined, (pairs, factor) = combinations([front, self.fronts[source]])
            if source in product.states:  # A place that the logic absorbs changes nothing, but may still cost.
                pairs = _both(pairs, in_state(factor, product.states[source]))
            front = joined._replace(pairs=pairs, sign=product_sign).pruned(self._caps)
            if front.size > _LARGEST_FRONT:
                return None
        return front._replace(pairs=in_state(front.pairs, product.value), sign=sign)

    def _fixed_factor(self, product: _Product) -> Floats:
        """The pair of the product of those variables that have no choices."""
        pair = np.array([1.0, 0.0])
        for source, state in product.states.items():
            if source not in self.fronts:
                pair = _both(pair, in_state(_pair_of(self._evaluation, source), state))
        return pair

    def _product_of(self, part: int) -> _Product | None:
        """A part is a product if just one path leads to one of its terminals."""
        diagram = self._diagram
        for value, terminal, other_terminal in ((True, TRUE_NODE, FALSE_NODE), (False, FALSE_NODE, TRUE_NODE)):
            node = _root_of(diagram, part)
            states = {}
            while node >= FIRST_NODE and other_terminal in (diagram.high[node], diagram.low[node]):
                goes_high = bool(diagram.low[node] == other_terminal)
                states[diagram.levels[diagram.node_levels[node]].source] = goes_high
                node = int(diagram.high[node] if goes_high else diagram.low[node])
            if node == terminal:
                return _Product(value, states)
        return None


def in_state(pairs: Floats, state: bool) -> Floats:
    """From the pairs of "it is true" to those of "it has this state". A pair lies along the last axis."""
    return pairs if state else pairs[..., ::-1]


def _both(first: Floats, second: Floats) -> Floats:
    """The pairs of the AND of two independent variables."""
    return np.stack([first[..., 0] * second[..., 0], first[..., 1] + first[..., 0] * second[..., 1]], axis=-1)
