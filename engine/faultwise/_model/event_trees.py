"""Open-PSA's event trees, once they have been walked: rules that conclude each path and each sequence.

The evaluator of expressions is imported only when a factor is asked for, which spares start-up.
"""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from faultwise._errors import Source, error_at
from faultwise._model.elements import Rule

if TYPE_CHECKING:
    from faultwise._model.laws.expressions import Expression

_ROUNDING = 1e-15  # 1 - 0.9 - 0.1 is below 0.


class ForkTaken(NamedTuple):
    """The way taken at one fork: the state of a functional event of a tree."""

    tree: str
    functional_event: str
    state: str


class Factor(NamedTuple):
    """A collected expression, such as a split fraction or the frequency of the initiating event."""

    expression: "Expression"
    source: Source

    @property
    def is_random(self) -> bool:
        return not isinstance(self.expression, float) and self.expression.is_random

    def value(self, hour: float) -> float:
        """Its value at this mission time, with each deviate at its mean."""
        from faultwise._model.laws.expressions import Evaluator

        try:
            value = float(Evaluator(hour)(self.expression))
        except ValueError as error:
            raise error_at(self.source, f"the collected expression has no value: {error}") from None
        if not -_ROUNDING <= value < math.inf:
            raise error_at(self.source, f"the collected expression is {value:g}, and must be a number from 0 up")
        return max(0.0, value)


class Case(NamedTuple):
    """One term of a frequency: the probability of a conclusion, times some factors."""

    conclusion: str
    factors: tuple[Factor, ...]


class TreePath(NamedTuple):
    """One way through the trees, from an initiating event to a sequence."""

    steps: tuple[ForkTaken, ...]
    sequence: str
    case: Case


class EndState(NamedTuple):
    """A sequence, as one initiating event reaches it. Its cases add up.

    `logic` is the conclusion that some path to it is taken. It is empty if no formula is collected.
    """

    label: str
    cases: tuple[Case, ...]
    logic: str
    paths: tuple[TreePath, ...]


class Initiator(NamedTuple):
    """An initiating event: the tree that it starts, every path from it, and the sequences that those reach."""

    label: str
    tree: str
    paths: tuple[TreePath, ...]
    sequences: Mapping[str, EndState]


class EventTrees(NamedTuple):
    """All the event trees of a plant.

    The `rules` conclude the paths and the sequences. They rest on the plant's own rules, but are kept apart: they are
    no goals, and nothing else uses them.
    """

    functional_events: Mapping[str, Mapping[str, str]]  # by tree, with their labels
    initiators: Mapping[str, Initiator]
    rules: tuple[Rule, ...]

    @property
    def has_random_factors(self) -> bool:
        paths = (path for initiator in self.initiators.values() for path in initiator.paths)
        return any(factor.is_random for path in paths for factor in path.case.factors)


def inner_name(kind: str, number: int) -> str:
    """The name of a conclusion that the walk adds. It cannot clash, since no name of a user's holds a backtick."""
    return f"`{kind} {number}`"
