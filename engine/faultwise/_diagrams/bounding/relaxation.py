"""Makes a simpler circuit that a literal implies: conjunctions lose the inputs that seem to matter least.

Dropping an input of an AND can only make it likelier, provided that no negation lies above it. So the work is done on
literals, with negations pushed down to the events. What matters is only guessed, by the `heuristics`. A wrong guess
makes the bound looser, and never wrong.
"""

import functools
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from faultwise._diagrams.bounding.heuristics import GateInput, Heuristic, LiteralInputs, inputs_needed
from faultwise._diagrams.circuits.circuit import Circuit
from faultwise._graphs import reachable

_ROUNDS = 16
# Each round may use this share of the slack that is left, as what it drops changes what the rest matters.
_SHARE_PER_ROUND = 0.25
# The gates that negations are pushed through. Parities and loops are left as they are.
_MONOTONE_KINDS = ("and", "atleast")


def relaxed(circuit: Circuit, root: int, heuristics: Sequence[Heuristic], slack: float, deadline: float) -> Circuit:
    """A circuit whose one root is implied by `root`, and by every heuristic is at most about `slack` likelier."""
    inputs = inputs_under(circuit, root)
    original = values = [heuristic.values(inputs) for heuristic in heuristics]
    slack_used = 0.0
    for _ in range(_ROUNDS):
        allowed = _SHARE_PER_ROUND * (slack - slack_used)
        dropped = _cheapest_edges(inputs, _edge_costs(inputs, heuristics, values), allowed)
        while dropped and time.monotonic() < deadline:
            fewer = _without(root, inputs, set(dropped))
            new_values = [heuristic.values(fewer) for heuristic in heuristics]
            gain = max(
                heuristic.gain(before[root], after[root])
                for heuristic, before, after in zip(heuristics, original, new_values, strict=True)
            )
            if gain <= slack_used + 2 * allowed:
                inputs = fewer
                values = new_values
                slack_used = gain
                break
            dropped = dropped[: len(dropped) // 2]  # Inputs that each could be spared stood in for each other.
        else:
            break
    return _as_circuit(circuit, root, inputs)


def inputs_under(circuit: Circuit, root: int) -> LiteralInputs:
    """The literals under the root, each with its inputs. The inputs of a negated gate are negated in turn."""

    def inputs_of(literal: int) -> list[int]:
        node = circuit.nodes[literal >> 1]
        return [below ^ (literal & 1) for below in node.inputs] if node.kind in _MONOTONE_KINDS else []

    return _gathered(root, inputs_of)


def _without(root: int, inputs: LiteralInputs, dropped: set[GateInput]) -> LiteralInputs:
    """What is left under the root when these edges are dropped."""
    return _gathered(root, lambda literal: [below for below in inputs[literal] if (literal, below) not in dropped])


def _gathered(root: int, inputs_of: Callable[[int], list[int]]) -> LiteralInputs:
    inputs_once = functools.cache(inputs_of)
    return {literal: inputs_once(literal) for literal in sorted(reachable([root], inputs_once))}


def _edge_costs(
    inputs: LiteralInputs, heuristics: Sequence[Heuristic], values: Sequence[Mapping[int, Any]]
) -> dict[GateInput, float]:
    """By edge of a conjunction, the most that any heuristic expects the root to gain if it is dropped."""
    opinions = [heuristic.effects(inputs, its_values) for heuristic, its_values in zip(heuristics, values, strict=True)]
    return {edge: max(effects[edge] for effects in opinions) for edge in opinions[0]}


def _cheapest_edges(inputs: LiteralInputs, costs: Mapping[GateInput, float], allowed: float) -> list[GateInput]:
    """Edges that cost no more than is `allowed` in all: first those that cost least for the gates that go with them.

    A conjunction loses at most half of its inputs at a time.
    """
    reads = Counter(below for literals in inputs.values() for below in literals)
    sizes: dict[int, float] = {}  # by literal: its share of the gates under it
    for literal, literals in inputs.items():
        sizes[literal] = 1 + sum(sizes[below] for below in literals) / max(1, reads[literal])

    def priority(edge: GateInput) -> tuple[float, float]:
        _, below = edge
        return costs[edge] / sizes[below], -sizes[below]

    dropped = []
    losses = Counter[int]()
    for edge in sorted(costs, key=priority):
        conjunction, _ = edge
        if costs[edge] <= allowed and losses[conjunction] < max(1, len(inputs[conjunction]) // 2):
            allowed -= costs[edge]
            losses[conjunction] += 1
            dropped.append(edge)
    return dropped


def _as_circuit(original: Circuit, root: int, inputs: LiteralInputs) -> Circuit:
    """A copy of the circuit whose one root is `root`, with only these inputs."""
    circuit = original.copy()
    rebuilt: dict[int, int] = {}
    for literal, literals in inputs.items():
        node = circuit.nodes[literal >> 1]
        if node.kind not in _MONOTONE_KINDS:
            rebuilt[literal] = literal
            continue
        new = circuit.at_least(inputs_needed(node, literal, len(literals)), [rebuilt[below] for below in literals])
        if literal >> 1 in circuit.mesh_gates and circuit.nodes[new >> 1].inputs:
            circuit.mesh_gates[new >> 1] = circuit.mesh_gates[literal >> 1]
        rebuilt[literal] = new
    circuit.roots = [rebuilt[root]]
    return circuit
