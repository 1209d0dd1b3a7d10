"""The rule network in a form that is easy to rewrite: shared gates, with negation on the edges.

A literal is twice a node's number, plus one if it is negated. OR is a negated AND of negated literals. A node is
numbered after all of its inputs.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from faultwise._model.elements import Rule
from faultwise._model.formula import Algebra

TRUE, FALSE = 0, 1


class Node(NamedTuple):
    """A `loop` holds rules whose outside premises are its inputs, named by position. A `member` reads one result."""

    kind: Literal["true", "event", "and", "xor", "atleast", "loop", "member"]
    inputs: tuple[int, ...] = ()
    minimum: int = 0
    name: str = ""
    rules: tuple[Rule, ...] = ()


class Mesh(NamedTuple):
    """The `nodes` that a mesh's diagram is expected to take, and whether its gates suit a table of cases."""

    nodes: int = 0
    suits_cases: bool = False


class Circuit(Algebra[int]):
    """`met` numbers the events and modules under loops, in the order in which a sweep over the loops meets them.

    `steps` are the gates that eliminate a mesh, each with its mesh. They are many times slower if they are merged or
    taken in another order.
    """

    def __init__(self) -> None:
        self.nodes = [Node("true")]
        self.roots: list[int] = []
        self.met: dict[int, int] = {}
        self.steps: dict[int, Mesh] = {}
        self._literals: dict[object, int] = {}

    def copy(self) -> "Circuit":
        twin = Circuit()
        vars(twin).update({name: held.copy() for name, held in vars(self).items()})
        return twin

    @property
    def is_mostly_mesh(self) -> bool:
        return 2 * len(self.steps) > len(self.nodes)

    def mesh_among(self, gates: Iterable[int]) -> Mesh:
        """The widest."""
        return max(filter(None, {self.steps.get(gate) for gate in gates}), default=Mesh())

    def add(self, node: Node, key: object = None) -> int:
        literal = self._literals.setdefault(node if key is None else key, 2 * len(self.nodes))
        if literal == 2 * len(self.nodes):
            self.nodes.append(node)
        return literal

    def constant(self, truth: bool) -> int:
        return TRUE if truth else FALSE

    def negate(self, value: int) -> int:
        return value ^ 1

    def conjoin(self, values: Iterable[int]) -> int:
        inputs = dict.fromkeys(values)
        inputs.pop(TRUE, None)
        if len(inputs) < 2:
            return next(iter(inputs), TRUE)
        if (known := self._literals.get(key := tuple(sorted(inputs)))) is not None:
            return known
        if FALSE in inputs or not inputs.keys().isdisjoint([literal ^ 1 for literal in key]):
            return FALSE
        return self.add(Node("and", tuple(inputs)), key)

    def disjoin(self, values: Iterable[int]) -> int:
        return self.conjoin([value ^ 1 for value in values]) ^ 1

    def parity(self, values: list[int]) -> int:
        return self.add(Node("xor", tuple(values)))

    def at_least(self, minimum: int, values: list[int]) -> int:
        minimum -= values.count(TRUE)
        inputs = [literal for literal in values if literal > FALSE]
        if not 0 < minimum <= len(inputs):
            return self.constant(minimum <= 0)
        if minimum in (1, len(inputs)):
            return self.disjoin(inputs) if minimum == 1 else self.conjoin(inputs)
        return self.add(Node("atleast", tuple(inputs), minimum))

    def gates(self) -> list[int]:
        """The gates under the roots, inputs first."""
        nodes, found, gates = self.nodes, set(self.roots), []
        for number in range(max(found, default=0) >> 1, 0, -1):
            if (2 * number in found or 2 * number + 1 in found) and (inputs := nodes[number].inputs):
                found.update(inputs)
                gates.append(number)
        return gates[::-1]

    def readers(self, gates: Iterable[int]) -> dict[int, list[int]]:
        """By node: the gates that read it, as literals that are odd where it is read negated. 0 stands for a root."""
        readers = defaultdict(list)
        for root in self.roots:
            readers[root >> 1].append(0)
        for number in gates:
            for literal in self.nodes[number].inputs:
                readers[literal >> 1].append(2 * number + (literal & 1))
        return readers

    def rewrite(self, gates: Iterable[int], conjunction: Callable[[int, Callable[[int], int]], int | None]) -> None:
        """Rebuild the gates. `conjunction(number, current)` may replace an AND; `current` updates an old literal."""
        replaced: dict[int, int] = {}

        def current(literal: int) -> int:
            return replaced.get(literal, literal)

        for number in gates:
            node = self.nodes[number]
            literal = conjunction(number, current) if node.kind == "and" and number not in self.steps else None
            if literal is None:
                if replaced.keys().isdisjoint(node.inputs):
                    continue
                inputs = [current(old) for old in node.inputs]
                if node.kind == "and":
                    literal = self.conjoin(inputs)
                elif node.kind == "atleast":
                    literal = self.at_least(node.minimum, inputs)
                else:
                    literal = self.add(node._replace(inputs=tuple(inputs)))
            if literal != 2 * number:
                replaced[2 * number], replaced[2 * number + 1] = literal, literal ^ 1
                if number in self.steps and self.nodes[literal >> 1].inputs:
                    self.steps[literal >> 1] = self.steps[number]
        self.roots = [current(root) for root in self.roots]
