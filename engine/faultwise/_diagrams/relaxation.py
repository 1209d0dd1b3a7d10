"""Simpler circuits that a literal implies: conjunctions lose the inputs that seem to matter least.

What matters is only guessed. A wrong guess makes the bound looser, and never wrong.
"""

import time
from collections import Counter
from collections.abc import Mapping, Sequence

from faultwise._diagrams.circuit import Circuit
from faultwise._diagrams.guesses import Gates, Guess, needed

# Each round may use this share of the slack that is left, as what it drops changes what the rest matters.
_ROUNDS, _SHARE_PER_ROUND = 16, 0.25


def relaxed(circuit: Circuit, root: int, guesses: Sequence[Guess], slack: float, deadline: float) -> Circuit:
    """Its one root is implied by `root`, and by all the guesses is about `slack` more likely at most."""
    gates = gates_under(circuit, root)
    usual = [guess.values(gates)[root] for guess in guesses]
    earlier, share = gates, _SHARE_PER_ROUND
    for _ in range(_ROUNDS):
        if time.monotonic() > deadline:
            break
        values = [guess.values(gates) for guess in guesses]
        used = max(guess.gain(old, own[root]) for guess, old, own in zip(guesses, usual, values, strict=True))
        if used > slack:  # Inputs that each could be spared stood in for each other.
            gates, share = earlier, share / 4
            continue
        effects = [guess.effects(gates, own) for guess, own in zip(guesses, values, strict=True)]
        costs = {edge: max(own[edge] for own in effects) for edge in effects[0]}
        dropped = _cheapest(gates, costs, share * (slack - used))
        earlier = gates
        gates = _reached(root, {one: [x for x in own if x not in dropped.get(one, ())] for one, own in gates.items()})
    return _written(circuit, root, earlier)


def gates_under(circuit: Circuit, root: int) -> Gates:
    return _reached(root, _Inputs(circuit))


class _Inputs(dict[int, list[int]]):
    """Negations are pushed down to the events. Parities and loops are left as they are."""

    def __init__(self, circuit: Circuit) -> None:
        self._nodes = circuit.nodes

    def __missing__(self, literal: int) -> list[int]:
        node = self._nodes[literal >> 1]
        return [own ^ literal & 1 for own in node.inputs] if node.kind in ("and", "atleast") else []


def _reached(root: int, inputs: Mapping[int, list[int]]) -> Gates:
    found: Gates = {}
    stack = [root]
    while stack:
        if (literal := stack.pop()) not in found:
            found[literal] = inputs[literal]
            stack.extend(found[literal])
    return dict(sorted(found.items()))


def _cheapest(gates: Gates, costs: Mapping[tuple[int, int], float], allowed: float) -> dict[int, set[int]]:
    """By conjunction, the inputs that cost least for the share of the circuit that goes with them."""
    readers = Counter(own for inputs in gates.values() for own in inputs)
    sizes: dict[int, float] = {}
    for literal, inputs in gates.items():
        sizes[literal] = 1 + sum(sizes[own] for own in inputs) / max(1, readers[literal])
    dropped: dict[int, set[int]] = {}
    for literal, own in sorted(costs, key=lambda edge: (costs[edge] / sizes[edge[1]], -sizes[edge[1]])):
        if costs[literal, own] <= allowed and len(dropped.get(literal, ())) < max(1, len(gates[literal]) // 2):
            allowed -= costs[literal, own]
            dropped.setdefault(literal, set()).add(own)
    return dropped


def _written(original: Circuit, root: int, gates: Gates) -> Circuit:
    circuit, values = original.copy(), {}
    for literal, inputs in gates.items():
        values[literal] = literal
        if circuit.nodes[literal >> 1].kind in ("and", "atleast"):
            minimum = needed(circuit.nodes[literal >> 1], literal, len(inputs))
            values[literal] = circuit.at_least(minimum, [values[own] for own in inputs])
            if literal >> 1 in circuit.steps and circuit.nodes[values[literal] >> 1].inputs:
                circuit.steps[values[literal] >> 1] = circuit.steps[literal >> 1]
    circuit.roots = [values[root]]
    return circuit
