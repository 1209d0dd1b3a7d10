"""The rule network in a form that is easy to rewrite: shared gates, with negation on the edges.

A literal is twice a node's number, plus one if it is negated. OR is a negated AND of negated literals. A node is
numbered after all of its inputs.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from faultwise._diagrams.sweeps import narrow_order
from faultwise._model.elements import Rule
from faultwise._model.formula import Algebra, Formula, Gate, names_in
from faultwise._model.strata import Stratum, stratify

TRUE, FALSE = 0, 1


class Node(NamedTuple):
    """A `loop` holds rules whose outside premises are its inputs, named by position. A `member` reads one result."""

    kind: Literal["true", "event", "and", "xor", "atleast", "loop", "member"]
    inputs: tuple[int, ...] = ()
    minimum: int = 0
    name: str = ""
    rules: tuple[Rule, ...] = ()


class Circuit(Algebra[int]):
    def __init__(self) -> None:
        self.nodes = [Node("true")]
        self.roots: list[int] = []
        self._literals: dict[object, int] = {}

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
        if FALSE in inputs or not inputs.keys().isdisjoint([literal ^ 1 for literal in inputs]):
            return FALSE
        if len(inputs) < 2:
            return next(iter(inputs), TRUE)
        return self.add(Node("and", tuple(inputs)), key=tuple(sorted(inputs)))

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
        found = frontier = {root >> 1 for root in self.roots}
        while frontier:
            frontier = {literal >> 1 for number in frontier for literal in self.nodes[number].inputs} - found
            found |= frontier
        return [number for number in sorted(found) if self.nodes[number].inputs]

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
            literal = conjunction(number, current) if node.kind == "and" else None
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
        self.roots = [current(root) for root in self.roots]


class _Literals(dict[str, int]):
    """Names met for the first time are events, since conclusions are entered before they are used."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit

    def __missing__(self, name: str) -> int:
        self[name] = self.circuit.add(Node("event", name=name))
        return self[name]


def circuit_of(rules: Sequence[Rule], roots: Sequence[Formula]) -> Circuit:
    circuit = Circuit()
    literals = _Literals(circuit)
    for stratum in stratify(rules, [name for root in roots for name in names_in(root)]):
        if stratum.is_loop:
            _add_loop(stratum, literals)
        else:
            alternatives = [circuit.evaluate(rule.condition, literals) for rule in stratum.rules]
            literals[stratum.conclusions[0]] = circuit.disjoin(alternatives)
    circuit.roots = [circuit.evaluate(root, literals) for root in roots]
    return circuit


def _add_loop(stratum: Stratum, literals: _Literals) -> None:
    circuit, members = literals.circuit, set(stratum.conclusions)
    edges = ((rule.conclusion, name) for rule in stratum.rules for name in names_in(rule.condition) if name in members)
    rank = {name: index for index, name in enumerate(narrow_order(edges))}
    inputs = {TRUE: 0}  # A gate needs an input, and a loop may have no other.

    def localise(formula: Formula) -> Formula:
        if members.isdisjoint(names_in(formula)):
            return str(inputs.setdefault(circuit.evaluate(formula, literals), len(inputs)))
        if not isinstance(formula, Gate):
            return f"m{rank[str(formula)]}"
        operands = formula.operands
        if formula.operator in ("and", "or"):
            inside = [operand for operand in operands if not members.isdisjoint(names_in(operand))]
            outside = tuple(operand for operand in operands if members.isdisjoint(names_in(operand)))
            operands = (*inside, Gate(formula.operator, outside)) if outside else operands
        return formula._replace(operands=tuple(map(localise, operands)))

    def later_end(rule: Rule) -> int:
        return max(rank.get(name, 0) for name in (rule.conclusion, *names_in(rule.condition)))

    # A link's variables stand at its later end, so those of a busy bus are not all drawn to the front.
    ordered = sorted(stratum.rules, key=later_end)
    rules = tuple(Rule(localise(rule.condition), f"m{rank[rule.conclusion]}") for rule in ordered)
    loop = circuit.add(Node("loop", tuple(inputs), rules=rules))
    for name in stratum.conclusions:
        literals[name] = circuit.add(Node("member", (loop,), name=f"m{rank[name]}"))
