"""Some parts of a simplified circuit, as rules again, ready for experta to fire."""

from collections.abc import Callable, Iterator, Sequence

from faultwise._diagrams.circuit import FALSE, TRUE, Circuit
from faultwise._diagrams.modules import Part
from faultwise._inference.deduction import Deduction, Program
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, Gate, Value, names_in, negation, substitute
from faultwise._model.strata import Stratum


class PartRules:
    """Inside its own part a module is the conclusion `g7`; in the part above it is the variable `x7`."""

    def __init__(self, circuit: Circuit, parts: Sequence[Part]) -> None:
        self._circuit = circuit
        self._roots: list[Formula] = []
        strata: list[Stratum] = []
        for part in parts:
            variables = set(part.variables)
            strata.extend(self._stratum(number, variables) for number in part.gates)
            self._roots.extend(_formula(root, variables) for root in part.roots)
        self.program = Program(strata)

    def _stratum(self, number: int, variables: set[int]) -> Stratum:
        node = self._circuit.nodes[number]
        operands = tuple(_formula(literal, variables) for literal in node.inputs)
        if node.kind == "loop":
            rules = tuple(_loop_rules(node.rules, f"g{number}", operands))
            return Stratum(tuple({rule.conclusion: None for rule in rules}), rules, True)
        condition: Formula
        match node.kind:
            case "and" | "xor" | "atleast":
                condition = Gate(node.kind, operands, node.minimum)
            case _:
                condition = f"{operands[0]}{node.name}"
        return Stratum((f"g{number}",), (Rule(condition, f"g{number}"),), False)

    def fire(self, deduction: Deduction[Value], order: Sequence[int], variable: Callable[[int], Value]) -> list[Value]:
        """The value of each root, given that of the variable at each position of `order`."""
        given = {f"x{number}": variable(position) for position, number in enumerate(order)}
        known = deduction.derive(given, keep={name for root in self._roots for name in names_in(root)})
        return [deduction.algebra.evaluate(root, known) for root in self._roots]


def _formula(literal: int, variables: set[int]) -> Formula:
    if literal in (TRUE, FALSE):
        return literal == TRUE
    name = f"{'x' if literal >> 1 in variables else 'g'}{literal >> 1}"
    return negation(name) if literal & 1 else name


def _loop_rules(rules: Sequence[Rule], prefix: str, inputs: Sequence[Formula]) -> Iterator[Rule]:
    for rule in rules:
        condition = substitute(rule.condition, lambda name: inputs[int(name)] if name.isdigit() else prefix + name)
        yield Rule(condition, prefix + rule.conclusion)
