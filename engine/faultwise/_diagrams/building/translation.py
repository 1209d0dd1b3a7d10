"""Turns rules into a circuit."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from faultwise._diagrams.circuits.circuit import Circuit, Node
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, names_in
from faultwise._model.strata import Stratum, stratify

if TYPE_CHECKING:
    from faultwise._diagrams.meshes.loops import Sweep


class _Literals(dict[str, int]):
    """Names met for the first time are events, since conclusions are entered before they are used."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit

    def __missing__(self, name: str) -> int:
        self[name] = self.circuit.add(Node("event", name=name))
        return self[name]


def circuit_of(rules: Sequence[Rule], roots: Sequence[Formula], settled: Mapping[str, bool]) -> Circuit:
    """The `settled` events are written in as constants."""
    circuit = Circuit()
    literals = _Literals(circuit)
    literals.update({name: circuit.constant(truth) for name, truth in settled.items()})
    asked = [name for root in roots for name in names_in(root)]
    strata = stratify(rules, asked)
    wanted = {*asked, *_read_from_outside(strata)} if any(stratum.is_loop for stratum in strata) else set()
    sweeps = []
    for stratum in strata:
        if stratum.is_loop:
            from faultwise._diagrams.meshes.loops import add_loop

            sweeps.append(add_loop(circuit, stratum, literals, wanted))
        else:
            alternatives = [circuit.evaluate(rule.condition, literals) for rule in stratum.rules]
            literals[stratum.conclusions[0]] = circuit.disjoin(alternatives)
    circuit.roots = [circuit.evaluate(root, literals) for root in roots]
    circuit.met = _events_as_met(circuit, sweeps)
    return circuit


def _read_from_outside(strata: Sequence[Stratum]) -> set[str]:
    found: set[str] = set()
    for stratum in strata:
        found |= {name for rule in stratum.rules for name in names_in(rule.condition)}.difference(stratum.conclusions)
    return found


def _events_as_met(circuit: Circuit, sweeps: Sequence["Sweep"]) -> dict[int, int]:
    """The widest loop has most to lose, and so the last word. Events that it meets at once keep their order."""
    met: dict[int, int] = {}
    count = 0
    for sweep in sorted(sweeps, key=lambda sweep: sweep.width):
        seen: set[int] = set()
        for literal in sweep.literals:
            events, stack = [], [literal >> 1]
            while stack:
                if (number := stack.pop()) not in seen:
                    seen.add(number)
                    stack.extend([below >> 1 for below in circuit.nodes[number].inputs])
                    if circuit.nodes[number].kind == "event":
                        events.append(number)
            for number in sorted(events, key=lambda event: met.get(event, -1)):
                met[number], count = count, count + 1
    return met
