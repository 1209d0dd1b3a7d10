"""Simpler circuits that a literal implies: conjunctions lose the inputs that seem to matter least.

What matters is only guessed. A wrong guess makes the bound looser, and never wrong.
"""

import time
from collections import Counter
from collections.abc import Mapping, Sequence

from faultwise._diagrams.bounding.heuristics import Gates, Guess, needed
from faultwise._diagrams.circuits.circuit import Circuit

# Each round may use this share of the slack that is left, as what it drops changes what the rest matters.
_ROUNDS, _SHARE_PER_ROUND = 16, 0.25


def relaxed(circuit: Circuit, root: int, guesses: Sequence[Guess], slack: float, deadline: float) -> Circuit:
    """Its one root is implied by `root`, and by all the guesses is about `slack` more likely at most."""
    gates = gates_under(circuit, root)
    values = [guess.values(gates) for guess in guesses]
    usual, used = [own[root] for own in values], 0.0
    for _ in range(_ROUNDS):
        effects = [guess.effects(gates, own) for guess, own in zip(guesses, values, strict=True)]
        costs = {edge: max(own[edge] for own in effects) for edge in effects[0]}
        dropped = _cheapest(gates, costs, _SHARE_PER_ROUND * (slack - used))
        while dropped and time.monotonic() < deadline:
            gone = set(dropped)
            fewer = _reached(root, {one: [x for x in own if (one, x) not in gone] for one, own in gates.items()})
            after = [guess.values(fewer) for guess in guesses]
            gain = max(guess.gain(old, own[root]) for guess, old, own in zip(guesses, usual, after, strict=True))
            if gain <= used + 2 * _SHARE_PER_ROUND * (slack - used):
                gates, values, used = fewer, after, gain
                break
            dropped = dropped[: len(dropped) // 2]  # Inputs that each could be spared stood in for each other.
        else:
            break
    return _written(circuit, root, gates)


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


def _cheapest(gates: Gates, costs: Mapping[tuple[int, int], float], allowed: float) -> list[tuple[int, int]]:
    """Conjunctions with an input to drop: first those that cost least for the gates that go with them."""
    readers = Counter(own for inputs in gates.values() for own in inputs)
    sizes: dict[int, float] = {}
    for literal, inputs in gates.items():
        sizes[literal] = 1 + sum(sizes[own] for own in inputs) / max(1, readers[literal])
    dropped, losses = [], Counter[int]()
    for literal, own in sorted(costs, key=lambda edge: (costs[edge] / sizes[edge[1]], -sizes[edge[1]])):
        if costs[literal, own] <= allowed and losses[literal] < max(1, len(gates[literal]) // 2):
            allowed -= costs[literal, own]
            losses[literal] += 1
            dropped.append((literal, own))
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
