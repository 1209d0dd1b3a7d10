"""Variable orders. A diagram's size depends on its order, and none is best for every model, so several are raced."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

import numpy as np

from faultwise._diagrams.circuits.circuit import Circuit
from faultwise._diagrams.circuits.modules import Part
from faultwise._support.bits import table_of
from faultwise._support.caching import cached_property

# Given a gate's inputs and the nodes that a walk has seen, the inputs in the order in which to visit them.
_InputOrder: TypeAlias = Callable[[list[int], set[int]], Iterable[int]]

# Choosing a gate's inputs one at a time is quadratic in their number.
_WIDEST_GREEDY = 64
# The exact support of every gate takes gates × variables bits.
_MOST_SUPPORT_BITS = 10**7
_FORCE_ROUNDS = 20
# `finishing_gates` takes gates × variables steps for each variable. In it, a gate that is not begun counts for little.
_MOST_FINISHING_STEPS = 10**8
_PULL_OF_UNBEGUN_GATE = 0.05


class VariableOrders:
    """The orders for one part. Each public method lists the part's variables from the top of the diagram down."""

    def __init__(self, circuit: Circuit, part: Part) -> None:
        self._circuit = circuit
        self._part = part
        # By gate, inputs first: the numbers of its inputs, without the constant.
        self._inputs = {
            gate: [literal >> 1 for literal in circuit.nodes[gate].inputs if literal >> 1] for gate in part.gates
        }

    def candidates(self) -> list[Callable[[], list[int]]]:
        """The orders to race, the most promising first. Each is worked out only when it is called."""
        walks = [self.large_first, self.small_first, self.familiar_large_first]
        if self._sweep_ranks:
            return [self.swept, self.familiar_small_first, *walks]
        if not 0 < len(self._part.gates) * len(self._part.variables) ** 2 <= _MOST_FINISHING_STEPS:
            return [self.familiar_small_first, *walks, self.force_directed]
        leaders = sorted([self.familiar_small_first(), self.finishing_gates()], key=self._total_wait)
        return [*(order.copy for order in leaders), *walks, self.force_directed]

    def small_first(self) -> list[int]:
        """Depth first, into each gate's smallest input first."""
        return self._depth_first(lambda inputs, _: sorted(inputs, key=self._tree_sizes.__getitem__))

    def large_first(self) -> list[int]:
        """Depth first, into each gate's largest input first."""
        return self._depth_first(lambda inputs, _: sorted(inputs, key=self._tree_sizes.__getitem__, reverse=True))

    def familiar_small_first(self) -> list[int]:
        """Depth first, into the input with the least share of new variables; then the most read, then the smallest."""
        return self._familiar_first(prefer_small=True)

    def familiar_large_first(self) -> list[int]:
        """Depth first, into the input with the least share of new variables; then the largest."""
        return self._familiar_first(prefer_small=False)

    def finishing_gates(self) -> list[int]:
        """Always takes the variable that does most to finish gates. Each pulls by 1 / (variables that it lacks)²."""
        variables = self._part.variables
        rests_on = table_of([self._supports[gate] for gate in self._inputs], len(variables)).astype(float)
        lacking = rests_on.sum(axis=1)
        pulls = _PULL_OF_UNBEGUN_GATE / np.maximum(lacking, 1) ** 2
        scores = np.einsum("g,gv->v", pulls, rests_on)  # Unlike `@`, it wakes no other threads.
        order = []
        for _ in variables:
            chosen = scores.argmax()
            order.append(variables[chosen])
            (gates,) = rests_on[:, chosen].nonzero()
            lacking[gates] -= 1
            new_pulls = np.maximum(lacking[gates], 1) ** -2
            scores += np.einsum("g,gv->v", new_pulls - pulls[gates], rests_on[gates])
            pulls[gates] = new_pulls
            scores[chosen] = -np.inf
        return order

    def swept(self) -> list[int]:
        """What the sweep over the loops meets last comes first. Other variables stand by those read with them."""
        ranks = dict(self._sweep_ranks)
        for gate, inputs in self._inputs.items():
            if input_ranks := [ranks[number] for number in inputs if number in ranks]:
                ranks[gate] = max(input_ranks)
        for gate, inputs in reversed(self._inputs.items()):
            for number in inputs:
                ranks.setdefault(number, ranks.get(gate, -1))
        return sorted(self.small_first(), key=lambda number: (-ranks.get(number, -1), number in self._sweep_ranks))

    def force_directed(self) -> list[int]:
        """The FORCE heuristic: in each round, every node moves to the centre of the gates that it belongs to."""
        position = {number: float(index) for index, number in enumerate(self.large_first())}
        for gate, inputs in self._inputs.items():
            position[gate] = sum(position[number] for number in inputs) / max(1, len(inputs))
        groups = [[gate, *inputs] for gate, inputs in self._inputs.items()]
        for _ in range(_FORCE_ROUNDS):
            centres: dict[int, list[float]] = {number: [] for number in position}
            for group in groups:
                centre = sum([position[number] for number in group]) / len(group)
                for number in group:
                    centres[number].append(centre)
            targets = {number: sum(pulls) / max(1, len(pulls)) for number, pulls in centres.items()}
            position = {number: index for index, number in enumerate(sorted(targets, key=targets.__getitem__))}
        return sorted(self._part.variables, key=position.__getitem__)

    def _total_wait(self, order: list[int]) -> int:
        """How long values wait to be joined with a gate's next input. A diagram must remember them for so long."""
        decided_at = {number: position for position, number in enumerate(order)}
        joined_at: dict[int, int] = {}
        for gate, inputs in self._inputs.items():
            decided_at[gate] = max(map(decided_at.__getitem__, inputs), default=0)
            for number, following in itertools.pairwise(sorted(inputs, key=decided_at.__getitem__)):
                joined_at[number] = max(joined_at.get(number, 0), decided_at[following])
        return sum(position - decided_at[number] for number, position in joined_at.items())

    @cached_property
    def _sweep_ranks(self) -> dict[int, int]:
        ranks = self._circuit.sweep_ranks
        return {number: ranks[number] for number in self._part.variables if number in ranks}

    @cached_property
    def _tree_sizes(self) -> dict[int, float]:
        """By node, the leaves that it would have if no gate were shared."""
        sizes = dict.fromkeys(self._part.variables, 1.0)
        for gate, inputs in self._inputs.items():
            sizes[gate] = sum(sizes[number] for number in inputs)
        return sizes

    @cached_property
    def _supports(self) -> dict[int, int]:
        """By node, the variables under it, with a bit for each."""
        supports = {number: 1 << index for index, number in enumerate(self._part.variables)}
        for gate, inputs in self._inputs.items():
            supports[gate] = 0
            for number in inputs:
                supports[gate] |= supports[number]
        return supports

    def _familiar_first(self, *, prefer_small: bool) -> list[int]:
        if len(self._part.gates) * len(self._part.variables) > _MOST_SUPPORT_BITS:
            return self.small_first() if prefer_small else self.large_first()
        supports = self._supports
        unplaced = (1 << len(self._part.variables)) - 1
        reads = Counter(number for inputs in self._inputs.values() for number in inputs)

        def novelty(number: int) -> tuple[float, ...]:
            size = supports[number].bit_count()
            new_share = (supports[number] & unplaced).bit_count() / max(1, size)
            return (new_share, -reads[number], size) if prefer_small else (new_share, -size)

        def most_familiar_first(inputs: list[int], seen: set[int]) -> Iterator[int]:
            """The walk visits each input before it asks for the next, so the rest are ranked anew each time."""
            nonlocal unplaced
            unseen = [number for number in inputs if number not in seen]
            while unseen:
                unseen.sort(key=novelty)
                for number in unseen if len(unseen) > _WIDEST_GREEDY else unseen[:1]:
                    yield number
                    unplaced &= ~supports[number]
                unseen = [number for number in unseen if number not in seen]

        return self._depth_first(most_familiar_first)

    def _depth_first(self, order_inputs: _InputOrder) -> list[int]:
        """The variables as a depth-first walk meets them. The largest root has most to lose, so it goes first."""
        order: list[int] = []
        seen: set[int] = set()
        roots = [root >> 1 for root in self._part.roots if root >> 1]
        path = [iter(sorted(roots, key=self._tree_sizes.__getitem__, reverse=True))]
        while path:
            for number in path[-1]:
                if number not in seen:
                    seen.add(number)
                    if number in self._inputs:
                        path.append(iter(order_inputs(self._inputs[number], seen)))
                        break
                    order.append(number)
            else:
                path.pop()
        return order
