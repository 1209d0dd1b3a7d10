"""Two ways to guess how much likelier a root becomes when a conjunction loses an input. No result rests on them."""

import itertools
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Generic, TypeAlias

import numpy as np

from faultwise._diagrams.circuits.circuit import Circuit, Node
from faultwise._diagrams.diagram import Pair
from faultwise._diagrams.passes.all_roots import ALL_CASES, NO_CASES
from faultwise._model.chance import Chance, IndependentChances
from faultwise._model.formula import MANY_STATES, Value
from faultwise._support.bits import bits_of

# By literal, its inputs, with its negation pushed into them. Inputs come first, and the root last.
LiteralInputs: TypeAlias = dict[int, list[int]]
GateInput: TypeAlias = tuple[int, int]  # a conjunction, and one of its inputs

_MOST_VOTES_COUNTED = 12
_UNKNOWN = (0.5, 0.5)
_SAMPLES = 1 << 15
_ALL_SAMPLES = (1 << _SAMPLES) - 1


def inputs_needed(node: Node, literal: int, inputs: int) -> int:
    """How many of a literal's inputs must hold for it to hold, with its negation pushed into them."""
    minimum = node.minimum if node.kind == "atleast" else inputs
    return inputs + 1 - minimum if literal & 1 else minimum


class _Heuristic(ABC, Generic[Value]):
    """A rough way to evaluate literals, with values of its own kind."""

    @abstractmethod
    def values(self, inputs: LiteralInputs) -> dict[int, Value]:
        """The value of each literal."""

    @abstractmethod
    def smaller_side(self, value: Value) -> float:
        """A value's probability, or the complement if that is less."""

    @abstractmethod
    def gain(self, before: Value, after: Value) -> float:
        """How much likelier the second value is than the first."""

    @abstractmethod
    def effects(self, inputs: LiteralInputs, values: Mapping[int, Value]) -> dict[GateInput, float]:
        """By edge of a conjunction, how much likelier the root becomes if it is dropped."""


Heuristic: TypeAlias = _Heuristic[Any]


class AssumingIndependence(_Heuristic[Pair]):
    """As if no branches shared a cause. It sees the rarest of effects, but can be wrong by orders of magnitude."""

    def __init__(self, circuit: Circuit, chances: Mapping[str, Pair]) -> None:
        self._nodes = circuit.nodes
        self._chances = chances

    def values(self, inputs: LiteralInputs) -> dict[int, Pair]:
        pairs: dict[int, Pair] = {}
        for literal, literals in inputs.items():
            node = self._nodes[literal >> 1]
            is_negated = literal & 1
            # The node is worked out as it stands, so a negation is taken off its inputs and put on the result.
            operands = [pairs[below][::-1] if is_negated else pairs[below] for below in literals]
            if node.kind in ("and", "true"):
                holds, fails = 1.0, 0.0
                for operand_holds, operand_fails in operands:
                    holds, fails = holds * operand_holds, fails + holds * operand_fails
            elif node.kind == "atleast" and len(operands) <= _MOST_VOTES_COUNTED:
                vote = IndependentChances().at_least(node.minimum, [Chance(*pair) for pair in operands])
                holds, fails = vote.probability, vote.complement
            else:
                holds, fails = self._chances[node.name] if node.kind == "event" else _UNKNOWN
            pairs[literal] = (fails, holds) if is_negated else (holds, fails)
        return pairs

    def smaller_side(self, value: Pair) -> float:
        return min(value)

    def gain(self, before: Pair, after: Pair) -> float:
        (held, failed), (holds, fails) = before, after
        return holds - held if held < failed else failed - fails

    def effects(self, inputs: LiteralInputs, values: Mapping[int, Pair]) -> dict[GateInput, float]:
        """A pass down gives each literal a weight: the derivative of the root's probability by its own."""
        root = next(reversed(inputs))
        weights = dict.fromkeys(inputs, 0.0) | {root: 1.0}
        effects = {}
        for literal, literals in reversed(inputs.items()):
            is_vote = self._nodes[literal >> 1].kind == "atleast"
            is_conjunction = not is_vote and not literal & 1
            # An input of an AND matters if the others hold, and one of an OR if they fail.
            side = literal & 1
            factors = [1.0 if is_vote else values[below][side] for below in literals]
            shares = _with_all_the_others(operator.mul, weights[literal], 1.0, factors)
            for below, weight in zip(literals, shares, strict=True):
                weights[below] += weight
                if is_conjunction:
                    _, fails = values[below]
                    effects[literal, below] = weight * fails
        return effects


class BySampling(_Heuristic[int]):
    """On random states of the plant. A value is the set of states in which a literal holds, with a bit for each.

    This is importance sampling: each event occurs with its probability in `drawn_with`, and the states are weighted to
    make up for that.
    """

    def __init__(self, circuit: Circuit, chances: Mapping[str, Pair], drawn_with: Mapping[str, float]) -> None:
        self._nodes = circuit.nodes
        generator = np.random.default_rng(0)
        log_weights = np.zeros(_SAMPLES)
        drawn = {}
        for name, probability in drawn_with.items():
            occurs = generator.random(_SAMPLES, np.float32) < probability
            drawn[name] = np.packbits(occurs)
            true_probability, _ = chances[name]
            if probability != true_probability:
                if_occurs, if_not = np.log(np.divide(chances[name], (probability, 1 - probability)))
                log_weights += np.where(occurs, if_occurs, if_not)
        # Sorted by weight, neighbours weigh much the same, so a word of 64 states can go by its mean.
        order = np.argsort(log_weights)
        self._event_states = {name: bits_of(np.unpackbits(packed)[order]) for name, packed in drawn.items()}
        self._word_weights = np.exp(log_weights[order]).reshape(-1, 64).mean(axis=1) / _SAMPLES

    def _probability(self, states: int) -> float:
        states &= _ALL_SAMPLES
        if not states:
            return 0.0
        words = np.frombuffer(states.to_bytes(_SAMPLES // 8, "little"), np.uint64)
        return float(np.bitwise_count(words) @ self._word_weights)

    def values(self, inputs: LiteralInputs) -> dict[int, int]:
        states: dict[int, int] = {}
        for literal, literals in inputs.items():
            node = self._nodes[literal >> 1]
            is_negated = literal & 1
            operands = [~states[below] if is_negated else states[below] for below in literals]
            if node.kind == "atleast":
                holds = MANY_STATES.at_least(node.minimum, operands)
            else:
                holds = self._event_states.get(node.name, MANY_STATES.conjoin(operands))
            states[literal] = ~holds if is_negated else holds
        return states

    def smaller_side(self, value: int) -> float:
        return min(self._probability(value), self._probability(~value))

    def gain(self, before: int, after: int) -> float:
        return self._probability(after & ~before)

    def effects(self, inputs: LiteralInputs, values: Mapping[int, int]) -> dict[GateInput, float]:
        """A pass down finds where each literal is decisive: the states in which the root would come to hold with it."""
        root = next(reversed(inputs))
        decisive = dict.fromkeys(inputs, NO_CASES) | {root: ALL_CASES}
        effects = {}
        for literal, literals in reversed(inputs.items()):
            node = self._nodes[literal >> 1]
            operands = [values[below] for below in literals]
            missed = decisive.pop(literal) & ~values[literal]
            if node.kind == "and" and not literal & 1:
                shares = _with_all_the_others(operator.and_, missed, ALL_CASES, operands)
                for below, states in zip(literals, shares, strict=True):
                    decisive[below] |= states
                    effects[literal, below] = self._probability(states)
            elif literals:
                one_short = missed & MANY_STATES.at_least(inputs_needed(node, literal, len(literals)) - 1, operands)
                for below in literals:
                    decisive[below] |= one_short
        return effects


def _with_all_the_others(
    join: Callable[[Value, Value], Value], first: Value, neutral: Value, values: list[Value]
) -> Iterator[Value]:
    """For each value, `first` joined with all the other values. Running totals from both ends make it linear."""
    before = itertools.accumulate(values, join, initial=first)
    from_the_end = list(itertools.accumulate(reversed(values), join, initial=neutral))
    after = reversed(from_the_end[:-1])
    return map(join, before, after)
