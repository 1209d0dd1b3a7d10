"""The rules in a form that is easy to rewrite: a network of shared gates, with negation on the edges.

This is an and-inverter graph with a few more kinds of gate. Nodes are numbered, each after all of its inputs, and node
0 is the constant true. An edge is a literal: twice a node's number, plus one if it is negated. So, in all the code
that handles circuits:

- `literal >> 1` is its node's number, and `2 * number` is a node's plain literal;
- `literal & 1` says whether it is negated, and `literal ^ 1` is its negation.

These are written out, since a call for each would slow the rewriting down. There is no OR gate: an OR is a negated AND
of negated literals.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple, TypeAlias

from faultwise._model.elements import Rule
from faultwise._model.formula import Algebra

TRUE = 0
FALSE = 1

# During a rewrite: from a literal of the old circuit to the literal that has taken its place.
Current: TypeAlias = Callable[[int], int]


class Node(NamedTuple):
    """The constant, an event with its `name`, or a gate. An `atleast` gate needs `minimum` of its inputs.

    A `loop` holds `rules` that experta must fire until nothing changes. They call its inputs by position: "0", "1".
    A `member` has a loop as its one input, and reads the conclusion `name` of it.
    """

    kind: Literal["true", "event", "and", "xor", "atleast", "loop", "member"]
    inputs: tuple[int, ...] = ()
    minimum: int = 0
    name: str = ""
    rules: tuple[Rule, ...] = ()


class MeshEstimate(NamedTuple):
    """The `nodes` that a mesh's diagram is expected to take, and whether its gates were made for a table of cases."""

    nodes: int = 0
    suits_cases: bool = False


class Circuit(Algebra[int]):
    """A growing list of nodes, in which equal gates are shared. As an algebra it turns formulas into literals.

    Attributes:
        nodes: The nodes, by number. A rewrite leaves the old ones in the list.
        roots: The literals of the formulas that were asked for.
        sweep_ranks: By event or module under a loop, how late the sweep over the loop meets it.
        mesh_gates: The gates that eliminate a mesh, each with the estimate for its mesh. They are many times slower
            to fire if they are merged or taken in another order, so rewrites leave them alone.
    """

    def __init__(self) -> None:
        self.nodes = [Node("true")]
        self.roots: list[int] = []
        self.sweep_ranks: dict[int, int] = {}
        self.mesh_gates: dict[int, MeshEstimate] = {}
        self._literals: dict[object, int] = {}

    def copy(self) -> "Circuit":
        """A circuit with the same nodes, which can be changed by itself."""
        twin = Circuit()
        vars(twin).update({name: collection.copy() for name, collection in vars(self).items()})
        return twin

    @property
    def is_mostly_mesh(self) -> bool:
        """Whether over half of the nodes serve to eliminate meshes."""
        return 2 * len(self.mesh_gates) > len(self.nodes)

    def widest_mesh(self, gates: Iterable[int]) -> MeshEstimate:
        """The largest estimate among the meshes that these gates belong to. It has 0 nodes if there is no mesh."""
        estimates = {self.mesh_gates[gate] for gate in gates if gate in self.mesh_gates}
        return max(estimates, default=MeshEstimate())

    def add(self, node: Node, key: object = None) -> int:
        """The literal of a node. It is added unless an equal node, or one with the same `key`, is there."""
        new_literal = 2 * len(self.nodes)
        literal = self._literals.setdefault(node if key is None else key, new_literal)
        if literal == new_literal:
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
        key = tuple(sorted(inputs))
        if (known := self._literals.get(key)) is not None:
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
        inputs = [literal for literal in values if literal not in (TRUE, FALSE)]
        if not 0 < minimum <= len(inputs):
            return self.constant(minimum <= 0)
        if minimum == 1:
            return self.disjoin(inputs)
        if minimum == len(inputs):
            return self.conjoin(inputs)
        return self.add(Node("atleast", tuple(inputs), minimum))

    def gates(self) -> list[int]:
        """The numbers of the gates under the roots, each after its inputs."""
        nodes = self.nodes
        needed = set(self.roots)
        gates = []
        for number in range(max(needed, default=0) >> 1, 0, -1):
            if 2 * number in needed or 2 * number + 1 in needed:
                inputs = nodes[number].inputs
                if inputs:
                    needed.update(inputs)
                    gates.append(number)
        return gates[::-1]

    def readers(self, gates: Iterable[int]) -> dict[int, list[int]]:
        """By node, those of the gates that read it.

        Each reader is given as a literal, which is negated if it reads the node negated. Being a root counts as being
        read by node 0.
        """
        readers = defaultdict(list)
        for root in self.roots:
            readers[root >> 1].append(0)
        for number in gates:
            for literal in self.nodes[number].inputs:
                readers[literal >> 1].append(2 * number + (literal & 1))
        return readers

    def rewrite(self, gates: Iterable[int], replace_and: Callable[[int, Current], int | None]) -> None:
        """Rebuilds the gates, inputs first, and points the roots at the results.

        `replace_and(number, current)` is asked about each AND gate outside the meshes. It returns a literal to take
        the gate's place, or None to keep the gate. A gate that is kept is rebuilt if one of its inputs was replaced.
        """
        replaced: dict[int, int] = {}

        def current(literal: int) -> int:
            return replaced.get(literal, literal)

        for number in gates:
            node = self.nodes[number]
            literal = replace_and(number, current) if node.kind == "and" and number not in self.mesh_gates else None
            if literal is None:
                if replaced.keys().isdisjoint(node.inputs):
                    continue
                literal = self._with_inputs(node, [current(old) for old in node.inputs])
            if literal != 2 * number:
                replaced[2 * number] = literal
                replaced[2 * number + 1] = literal ^ 1
                if number in self.mesh_gates and self.nodes[literal >> 1].inputs:
                    self.mesh_gates[literal >> 1] = self.mesh_gates[number]
        self.roots = [current(root) for root in self.roots]

    def _with_inputs(self, gate: Node, inputs: list[int]) -> int:
        if gate.kind == "and":
            return self.conjoin(inputs)
        if gate.kind == "atleast":
            return self.at_least(gate.minimum, inputs)
        return self.add(gate._replace(inputs=tuple(inputs)))
