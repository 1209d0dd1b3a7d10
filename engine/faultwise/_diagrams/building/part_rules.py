"""Writes some parts of a simplified circuit as rules again, ready for experta to fire.

Gate 7 is the conclusion "g7", and variable 7 is "x7". So a module is "g7" in its own part, and "x7" in the part above.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from faultwise._diagrams.circuits.circuit import FALSE, TRUE, Circuit, Node
from faultwise._diagrams.circuits.modules import Part
from faultwise._inference.deduction import Deduction, Program
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, Gate, Value, names_in, negation, substitute
from faultwise._model.strata import Stratum
from faultwise._support.collector import without_collection

_DEEPEST_RULE = 4


class PartRules:
    """The `program` of some parts.

    A table of cases needs each gate to be fired as soon as its last variable has come. For that, `arrival` lists the
    variables in the order in which they come.
    """

    @without_collection()
    def __init__(self, circuit: Circuit, parts: Sequence[Part], arrival: Sequence[int] = ()) -> None:
        self._nodes = circuit.nodes
        self._arrival = arrival
        self._roots: list[Formula] = []
        strata: list[Stratum] = []
        for part in parts:
            variables = set(part.variables)
            strata.extend(self._strata(part, variables))
            self._roots.extend(_formula_of(root, variables) for root in part.roots)
        self.program = Program(strata)

    def fire(self, deduction: Deduction[Value], order: Sequence[int], variable: Callable[[int], Value]) -> list[Value]:
        """Runs a deduction on the program, and returns the value of each root.

        `variable(position)` gives the value of the variable at that position of `order`.
        """
        given = {f"x{number}": variable(position) for position, number in enumerate(order)}
        known = deduction.derive(given, keep={name for root in self._roots for name in names_in(root)})
        return [deduction.algebra.evaluate(root, known) for root in self._roots]

    def _strata(self, part: Part, variables: set[int]) -> Iterator[Stratum]:
        """The rules of a part. A firing costs more than a small gate, so a gate with one reader is inlined there."""
        gates, fired_early = self._firing_order(part)
        inlinable = self._read_once(part) - fired_early
        inlined: dict[int, tuple[Formula, int]] = {}  # by gate whose reader is yet to come: its formula and depth
        for number in gates:
            node = self._nodes[number]
            operands = []
            depth = 1
            for literal in node.inputs:
                if literal >> 1 in inlined:
                    inner, inner_depth = inlined.pop(literal >> 1)
                    operands.append(negation(inner) if literal & 1 else inner)
                    depth = max(depth, inner_depth + 1)
                else:
                    operands.append(_formula_of(literal, variables))
            name = f"g{number}"
            if node.kind == "loop":
                yield _loop_stratum(node, name, operands)
            elif number in inlinable and depth < _DEEPEST_RULE:
                inlined[number] = _condition(node, operands), depth
            else:
                yield Stratum((name,), (Rule(_condition(node, operands), name),), is_loop=False)

    def _read_once(self, part: Part) -> set[int]:
        """The nodes that just one gate reads, other than the roots and the inputs of loops, which fire many times."""
        nodes = self._nodes
        reads = Counter([literal >> 1 for number in part.gates for literal in nodes[number].inputs])
        loops = [nodes[number] for number in part.gates if nodes[number].kind == "loop"]
        excluded = [*part.roots, *(literal for loop in loops for literal in loop.inputs)]
        return {number for number, count in reads.items() if count == 1}.difference(
            literal >> 1 for literal in excluded
        )

    def _firing_order(self, part: Part) -> tuple[list[int], set[int]]:
        """The gates in the order in which they fire, and the nodes that are due before a gate that reads them."""
        if not self._arrival:
            return part.gates, set()
        due = {TRUE >> 1: 0} | {number: index for index, number in enumerate(self._arrival)}
        early: set[int] = set()
        for gate in part.gates:
            inputs = [literal >> 1 for literal in self._nodes[gate].inputs]
            due[gate] = max([due[number] for number in inputs])
            early.update([number for number in inputs if due[number] < due[gate]])
        return sorted(part.gates, key=due.__getitem__), early


def _formula_of(literal: int, variables: set[int]) -> Formula:
    if literal in (TRUE, FALSE):
        return literal == TRUE
    number = literal >> 1
    name = f"x{number}" if number in variables else f"g{number}"
    return negation(name) if literal & 1 else name


def _condition(gate: Node, operands: list[Formula]) -> Formula:
    match gate.kind:
        case "and" | "xor" | "atleast":
            return Gate(gate.kind, tuple(operands), gate.minimum)
        case _:  # A member: the conclusion "m3" of the loop "g7" is "g7m3".
            (loop,) = operands
            return f"{loop}{gate.name}"


def _loop_stratum(loop: Node, prefix: str, inputs: Sequence[Formula]) -> Stratum:
    """The rules of a `loop` node, with its inputs filled in, and the prefix before its members' names."""

    def resolved(name: str) -> Formula:
        return inputs[int(name)] if name.isdigit() else prefix + name

    rules = tuple(Rule(substitute(rule.condition, resolved), prefix + rule.conclusion) for rule in loop.rules)
    return Stratum(tuple(dict.fromkeys(rule.conclusion for rule in rules)), rules, is_loop=True)
