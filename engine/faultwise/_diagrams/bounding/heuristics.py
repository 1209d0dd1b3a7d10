"""Two ways to guess how much likelier a root becomes when a conjunction loses an input. No result rests on them."""

import itertools
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Generic, TypeAlias

import numpy as np

from faultwise._bits import bits_of
from faultwise._diagrams.circuits.circuit import Circuit, Node
from faultwise._model.chance import Chance, IndependentChances
from faultwise._model.formula import MANY_STATES, Value

Pair: TypeAlias = tuple[float, float]
Gates: TypeAlias = dict[int, list[int]]  # by literal, inputs first and the root last
_MOST_VOTES_COUNTED = 12
_STATES = 1 << 15


def needed(node: Node, literal: int, inputs: int) -> int:
    """How many of a literal's inputs must hold, with its negation pushed into them."""
    minimum = node.minimum if node.kind == "atleast" else inputs
    return inputs + 1 - minimum if literal & 1 else minimum


class _Guess(ABC, Generic[Value]):
    @abstractmethod
    def values(self, gates: Gates) -> dict[int, Value]: ...

    @abstractmethod
    def smaller_side(self, value: Value) -> float:
        """The probability, or its complement if that is less."""

    @abstractmethod
    def gain(self, before: Value, after: Value) -> float: ...

    @abstractmethod
    def effects(self, gates: Gates, values: Mapping[int, Value]) -> dict[tuple[int, int], float]:
        """By conjunction and input."""


Guess: TypeAlias = _Guess[Any]


def _of_the_others(
    join: Callable[[Value, Value], Value], first: Value, unit: Value, own: list[Value]
) -> Iterator[Value]:
    """For each of `own`: `first` joined with all the others."""
    after = list(itertools.accumulate(reversed(own), join, initial=unit))[-2::-1]
    return map(join, itertools.accumulate(own, join, initial=first), after)


class Independent(_Guess[Pair]):
    """As if no branches shared a cause. It sees the rarest of effects, but can be wrong by orders of magnitude."""

    def __init__(self, circuit: Circuit, chances: Mapping[str, Pair]) -> None:
        self._nodes, self._chances = circuit.nodes, chances

    def values(self, gates: Gates) -> dict[int, Pair]:
        pairs: dict[int, Pair] = {}
        for literal, inputs in gates.items():
            node, side = self._nodes[literal >> 1], literal & 1
            if node.kind in ("and", "true"):
                holds, fails = 1.0, 0.0
                for pair in map(pairs.__getitem__, inputs):
                    holds, fails = holds * pair[side], fails + holds * pair[1 - side]
            elif node.kind == "atleast" and len(inputs) <= _MOST_VOTES_COUNTED:
                votes = [Chance(pairs[own][side], pairs[own][1 - side]) for own in inputs]
                holds, fails = IndependentChances().at_least(node.minimum, votes)[:2]
            else:
                holds, fails = self._chances[node.name] if node.kind == "event" else (0.5, 0.5)
            pairs[literal] = (fails, holds) if side else (holds, fails)
        return pairs

    def smaller_side(self, value: Pair) -> float:
        return min(value)

    def gain(self, before: Pair, after: Pair) -> float:
        return after[0] - before[0] if before[0] < before[1] else before[1] - after[1]

    def effects(self, gates: Gates, values: Mapping[int, Pair]) -> dict[tuple[int, int], float]:
        weights, found = dict.fromkeys(gates, 0.0) | {next(reversed(gates)): 1.0}, {}
        for literal, inputs in reversed(gates.items()):
            is_vote, side = self._nodes[literal >> 1].kind == "atleast", literal & 1
            factors = [1.0 if is_vote else values[own][side] for own in inputs]
            for own, weight in zip(inputs, _of_the_others(operator.mul, weights[literal], 1.0, factors), strict=True):
                weights[own] += weight
                if not (is_vote or side):
                    found[literal, own] = weight * values[own][1]
        return found


class Sampled(_Guess[int]):
    """On random states, one to a bit. Events are drawn by `leanings`, and the states weighted to make up for that."""

    def __init__(self, circuit: Circuit, chances: Mapping[str, Pair], leanings: Mapping[str, float]) -> None:
        self._nodes = circuit.nodes
        draw, logarithms, drawn = np.random.default_rng(0), np.zeros(_STATES), {}
        for name, leaning in leanings.items():
            occurs = draw.random(_STATES, np.float32) < leaning
            drawn[name] = np.packbits(occurs)
            if leaning != chances[name][0]:
                logarithms += np.where(occurs, *np.log(np.divide(chances[name], (leaning, 1 - leaning))))
        order = np.argsort(logarithms)
        self._states = {name: bits_of(np.unpackbits(packed)[order]) for name, packed in drawn.items()}
        # Neighbours in the order weigh much the same, so a word of states can go by its mean.
        self._weights = np.exp(logarithms[order]).reshape(-1, 64).mean(axis=1) / _STATES

    def _weight(self, states: int) -> float:
        if not (states := states & (1 << _STATES) - 1):
            return 0.0
        words = np.frombuffer(states.to_bytes(_STATES // 8, "little"), np.uint64)
        return float(np.bitwise_count(words) @ self._weights)

    def values(self, gates: Gates) -> dict[int, int]:
        states: dict[int, int] = {}
        for literal, inputs in gates.items():
            node, side = self._nodes[literal >> 1], -(literal & 1)
            plain = [states[own] ^ side for own in inputs]
            if node.kind == "atleast":
                states[literal] = MANY_STATES.at_least(node.minimum, plain) ^ side
            else:
                states[literal] = self._states.get(node.name, MANY_STATES.conjoin(plain)) ^ side
        return states

    def smaller_side(self, value: int) -> float:
        return min(self._weight(value), self._weight(~value))

    def gain(self, before: int, after: int) -> float:
        return self._weight(after & ~before)

    def effects(self, gates: Gates, values: Mapping[int, int]) -> dict[tuple[int, int], float]:
        """A literal is `decisive` in the states in which the root would come to hold with it."""
        root = next(reversed(gates))
        decisive, found = dict.fromkeys(gates, 0) | {root: -1}, {}
        for literal, inputs in reversed(gates.items()):
            node, own_states = self._nodes[literal >> 1], [values[own] for own in inputs]
            here, minimum = decisive.pop(literal) & ~values[literal], needed(node, literal, len(inputs))
            if node.kind == "and" and not literal & 1:
                for own, states in zip(inputs, _of_the_others(operator.and_, here, -1, own_states), strict=True):
                    decisive[own] |= states
                    found[literal, own] = self._weight(states)
            elif inputs:
                here &= MANY_STATES.at_least(minimum - 1, own_states)
                for own in inputs:
                    decisive[own] |= here
        return found
