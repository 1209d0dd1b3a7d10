"""Some parts of a simplified circuit, as rules again, ready for experta to fire."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from faultwise._collector import without_collection
from faultwise._diagrams.circuits.circuit import FALSE, TRUE, Circuit
from faultwise._diagrams.circuits.modules import Part
from faultwise._inference.deduction import Deduction, Program
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, Gate, Value, names_in, negation, substitute
from faultwise._model.strata import Stratum

_DEEPEST_RULE = 4


class PartRules:
    """Inside its own part a module is the conclusion `g7`; in the part above it is the variable `x7`.

    With the variables in their order of `arrival`, each gate is fired as soon as its last variable has come.
    """

    @without_collection()
    def __init__(self, circuit: Circuit, parts: Sequence[Part], arrival: Sequence[int] = ()) -> None:
        self._circuit, self._arrival = circuit, arrival
        self._roots: list[Formula] = []
        strata: list[Stratum] = []
        for part in parts:
            variables = set(part.variables)
            strata.extend(self._strata(part, variables))
            self._roots.extend(_formula(root, variables) for root in part.roots)
        self.program = Program(strata)

    def _strata(self, part: Part, variables: set[int]) -> Iterator[Stratum]:
        """A firing costs more than a small gate, so a gate that has one reader is written into that reader's rule."""
        nodes = self._circuit.nodes
        reads = Counter([literal >> 1 for number in part.gates for literal in nodes[number].inputs])
        own_rule = {root >> 1 for root in part.roots}
        own_rule.update(x >> 1 for number in part.gates if nodes[number].kind == "loop" for x in nodes[number].inputs)
        nested: dict[int, tuple[Formula, int]] = {}
        gates = part.gates
        if self._arrival:
            due = {0: 0} | {number: index for index, number in enumerate(self._arrival)}
            for number in gates:
                due[number] = max([due[x >> 1] for x in nodes[number].inputs])
                own_rule.update([x >> 1 for x in nodes[number].inputs if due[x >> 1] < due[number]])
            gates = sorted(gates, key=due.__getitem__)
        for number in gates:
            node, depth = nodes[number], 1
            operands = []
            for literal in node.inputs:
                if inner := nested.pop(literal >> 1, None):
                    operands.append(negation(inner[0]) if literal & 1 else inner[0])
                    depth = max(depth, inner[1] + 1)
                else:
                    operands.append(_formula(literal, variables))
            condition: Formula
            match node.kind:
                case "loop":
                    rules = tuple(_loop_rules(node.rules, f"g{number}", operands))
                    yield Stratum(tuple({rule.conclusion: None for rule in rules}), rules, True)
                    continue
                case "and" | "xor" | "atleast":
                    condition = Gate(node.kind, tuple(operands), node.minimum)
                case _:
                    condition = f"{operands[0]}{node.name}"
            if reads[number] == 1 and number not in own_rule and depth < _DEEPEST_RULE:
                nested[number] = condition, depth
            else:
                yield Stratum((f"g{number}",), (Rule(condition, f"g{number}"),), False)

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
