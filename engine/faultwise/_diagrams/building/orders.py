"""Variable orders. None is best for every model, so several are raced."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from faultwise._bits import table_of
from faultwise._caching import cached_property
from faultwise._diagrams.circuits.circuit import Circuit
from faultwise._diagrams.circuits.modules import Part

# Choosing a gate's inputs one at a time is quadratic in their number.
_WIDEST_GREEDY = 64
# The exact support of every gate takes gates × variables bits.
_MOST_SUPPORT_BITS = 10**7
_SETTLING_ROUNDS = 20
# Closing gates takes gates × variables steps for each variable. A gate that is not yet begun counts for little.
_MOST_CLOSING_STEPS, _UNBEGUN = 10**8, 0.05


class Orders:
    """Each method lists a part's variables from the top of the diagram down."""

    def __init__(self, circuit: Circuit, part: Part) -> None:
        self._circuit, self._part = circuit, part
        self._below = {gate: [x >> 1 for x in circuit.nodes[gate].inputs if x >> 1] for gate in part.gates}

    def candidates(self) -> list[Callable[[], list[int]]]:
        """The most promising first."""
        walks = [self.large_first, self.small_first, self.familiar_large_first]
        if self._met:
            return [self.swept, self.familiar_small_first, *walks]
        if not 0 < len(self._part.gates) * len(self._part.variables) ** 2 <= _MOST_CLOSING_STEPS:
            return [self.familiar_small_first, *walks, self.settled]
        leaders = sorted([self.familiar_small_first(), self.closing()], key=self._waiting)
        return [*(order.copy for order in leaders), *walks, self.settled]

    def _waiting(self, order: list[int]) -> int:
        """How long values wait to be joined with a gate's next input. A diagram must remember them for so long."""
        decided = {number: position for position, number in enumerate(order)}
        joined: dict[int, int] = {}
        for gate, inputs in self._below.items():
            decided[gate] = max(map(decided.__getitem__, inputs), default=0)
            for number, following in itertools.pairwise(sorted(inputs, key=decided.__getitem__)):
                joined[number] = max(joined.get(number, 0), decided[following])
        return sum(position - decided[number] for number, position in joined.items())

    def closing(self) -> list[int]:
        """Next comes the variable that does most to finish gates: each pulls by 1 / (variables that it lacks)²."""
        variables = self._part.variables
        rests_on = table_of([self._support[gate] for gate in self._below], len(variables)).astype(float)
        lacking = rests_on.sum(axis=1)
        pulls = _UNBEGUN / np.maximum(lacking, 1) ** 2
        scores, order = np.einsum("g,gv->v", pulls, rests_on), []  # Unlike `@`, it wakes no other threads.
        for _ in variables:
            chosen = scores.argmax()
            order.append(variables[chosen])
            (gates,) = rests_on[:, chosen].nonzero()
            lacking[gates] -= 1
            stronger = np.maximum(lacking[gates], 1) ** -2
            scores += np.einsum("g,gv->v", stronger - pulls[gates], rests_on[gates])
            pulls[gates], scores[chosen] = stronger, -np.inf
        return order

    def swept(self) -> list[int]:
        """What a sweep over the loops meets last comes first. Other variables stand by those read with them."""
        met = dict(self._met)
        for gate, inputs in self._below.items():
            if known := [met[number] for number in inputs if number in met]:
                met[gate] = max(known)
        for gate, inputs in reversed(self._below.items()):
            for number in inputs:
                met.setdefault(number, met.get(gate, -1))
        return sorted(self.small_first(), key=lambda number: (-met.get(number, -1), number in self._met))

    @cached_property
    def _met(self) -> dict[int, int]:
        met = self._circuit.met
        return {number: met[number] for number in self._part.variables if number in met}

    def small_first(self) -> list[int]:
        return self._walk(lambda inputs, _: iter(sorted(inputs, key=self._weight.__getitem__)))

    def large_first(self) -> list[int]:
        return self._walk(lambda inputs, _: iter(sorted(inputs, key=self._weight.__getitem__, reverse=True)))

    def familiar_small_first(self) -> list[int]:
        return self._familiar_first(1)

    def familiar_large_first(self) -> list[int]:
        return self._familiar_first(-1)

    def settled(self) -> list[int]:
        """Every node moves to the centre of the gates that it belongs to, until they lie close (FORCE)."""
        position = {number: float(index) for index, number in enumerate(self.large_first())}
        edges = [[gate, *inputs] for gate, inputs in self._below.items()]
        for gate, inputs in self._below.items():
            position[gate] = sum(position[number] for number in inputs) / max(1, len(inputs))
        for _ in range(_SETTLING_ROUNDS):
            pulls: dict[int, list[float]] = {number: [] for number in position}
            for edge in edges:
                centre = sum([position[number] for number in edge]) / len(edge)
                for number in edge:
                    pulls[number].append(centre)
            centres = {number: sum(own) / max(1, len(own)) for number, own in pulls.items()}
            position = {number: index for index, number in enumerate(sorted(centres, key=centres.__getitem__))}
        return sorted(self._part.variables, key=position.__getitem__)

    @cached_property
    def _weight(self) -> dict[int, float]:
        weight = dict.fromkeys(self._part.variables, 1.0)
        for gate, inputs in self._below.items():
            weight[gate] = sum(weight[number] for number in inputs)
        return weight

    @cached_property
    def _support(self) -> dict[int, int]:
        """The variables under each node, a bit for each."""
        support = {number: 1 << index for index, number in enumerate(self._part.variables)}
        for gate, inputs in self._below.items():
            support[gate] = 0
            for number in inputs:
                support[gate] |= support[number]
        return support

    def _familiar_first(self, size_sign: int) -> list[int]:
        """Next comes the input with the smallest share of variables not yet placed, then the most read."""
        if len(self._part.gates) * len(self._part.variables) > _MOST_SUPPORT_BITS:
            return self.small_first() if size_sign > 0 else self.large_first()
        support, unplaced = self._support, (1 << len(self._part.variables)) - 1
        readers = Counter(number for inputs in self._below.values() for number in inputs)

        def novelty(number: int) -> tuple[float, int, int]:
            size = support[number].bit_count()
            return (
                (support[number] & unplaced).bit_count() / max(1, size),
                -readers[number] * (size_sign > 0),
                size_sign * size,
            )

        def choose(inputs: list[int], seen: set[int]) -> Iterator[int]:
            nonlocal unplaced
            waiting = [number for number in inputs if number not in seen]
            while waiting:
                waiting.sort(key=novelty)
                for number in waiting[: len(waiting) if len(waiting) > _WIDEST_GREEDY else 1]:
                    yield number
                    unplaced &= ~support[number]
                waiting = [number for number in waiting if number not in seen]

        return self._walk(choose)

    def _walk(self, choose: Callable[[list[int], set[int]], Iterator[int]]) -> list[int]:
        order: list[int] = []
        seen: set[int] = set()
        # The largest root has most to lose, so it sets the order.
        roots = (root >> 1 for root in self._part.roots if root >> 1)
        stack: list[Iterator[int]] = [iter(sorted(roots, key=self._weight.__getitem__, reverse=True))]
        while stack:
            for number in stack[-1]:
                if number not in seen:
                    seen.add(number)
                    if number in self._below:
                        stack.append(choose(self._below[number], seen))
                        break
                    order.append(number)
            else:
                stack.pop()
        return order
