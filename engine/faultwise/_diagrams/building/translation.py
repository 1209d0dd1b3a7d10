"""Turns rules into a circuit.

The code for loops is imported only when there is one, since most rule bases have none.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from faultwise._diagrams.circuits.circuit import Circuit, Node
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, names_in
from faultwise._model.strata import Stratum, stratify

if TYPE_CHECKING:
    from faultwise._diagrams.meshes.loops import LoopInputs


class _Literals(dict[str, int]):
    """By name, its literal. A name that is new is an event, since conclusions are entered before they are used."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit

    def __missing__(self, name: str) -> int:
        self[name] = self._circuit.add(Node("event", name=name))
        return self[name]


def circuit_of(rules: Sequence[Rule], roots: Sequence[Formula], settled: Mapping[str, bool]) -> Circuit:
    """The circuit of the rules that the roots rest on, with the `settled` events written in as constants."""
    circuit = Circuit()
    literals = _Literals(circuit)
    literals.update({name: circuit.constant(truth) for name, truth in settled.items()})
    asked = [name for root in roots for name in names_in(root)]
    strata = stratify(rules, asked)
    has_loops = any(stratum.is_loop for stratum in strata)
    wanted = _read_from_outside(strata).union(asked) if has_loops else set()
    loops = []
    for stratum in strata:
        if stratum.is_loop:
            from faultwise._diagrams.meshes.loops import add_loop

            loops.append(add_loop(circuit, stratum, literals, wanted))
        else:
            (conclusion,) = stratum.conclusions
            alternatives = [circuit.evaluate(rule.condition, literals) for rule in stratum.rules]
            literals[conclusion] = circuit.disjoin(alternatives)
    circuit.roots = [circuit.evaluate(root, literals) for root in roots]
    circuit.sweep_ranks = _sweep_ranks(circuit, loops)
    return circuit


def _read_from_outside(strata: Sequence[Stratum]) -> set[str]:
    """The names that some stratum uses and does not itself conclude."""
    names: set[str] = set()
    for stratum in strata:
        premises = {name for rule in stratum.rules for name in names_in(rule.condition)}
        names |= premises.difference(stratum.conclusions)
    return names


def _sweep_ranks(circuit: Circuit, loops: Sequence["LoopInputs"]) -> dict[int, int]:
    """Numbers the events under the loops in the order in which the sweeps meet them.

    The widest loop has most to lose, and so has the last word. Events that it meets at once keep their earlier order.
    """
    ranks: dict[int, int] = {}
    next_rank = 0
    for loop in sorted(loops, key=lambda loop: loop.width):
        seen: set[int] = set()
        for literal in loop.literals:
            for event in sorted(_new_events_under(circuit, literal, seen), key=lambda event: ranks.get(event, -1)):
                ranks[event] = next_rank
                next_rank += 1
    return ranks


def _new_events_under(circuit: Circuit, literal: int, seen: set[int]) -> list[int]:
    """The events under a literal, depth first. Nodes in `seen` are skipped, and those that are visited join it."""
    events = []
    unvisited = [literal >> 1]
    while unvisited:
        number = unvisited.pop()
        if number not in seen:
            seen.add(number)
            node = circuit.nodes[number]
            unvisited.extend([below >> 1 for below in node.inputs])
            if node.kind == "event":
                events.append(number)
    return events
