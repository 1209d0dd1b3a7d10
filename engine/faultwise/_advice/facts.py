"""The subjects that advice rules are `for`, and the facts about them that the rules test and quote.

The facts of each kind of subject are one dict, which is built here:

- `goal`: `rules/goal_facts.py`
- `countdown` and `equipment`: `rules/situation_facts.py`
- `weak_element`, `plan` and `voted_group`: `rules/design_facts.py`
- `grid` and `feeder`: `grid/outlook.py` and `grid/feeder_facts.py`

To add a fact, give it a value in that dict, and list its name under `FACTS_OF` in `_model/advice_rules.py`, by which
rules are checked on loading. A probability goes under `CHANCES` there too. Then describe it in docs/advice.md.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from faultwise._model.advice_rules import Probability, Quantity, TimeLeft
from faultwise._risk.figures import Bounds, Risk
from faultwise._risk.supports import NameSet


@dataclass(frozen=True)
class Labelled:
    """A list of switches or loads. They are no events, so each goes by the conclusion that `why` can explain."""

    labels: Mapping[str, str]

    def __len__(self) -> int:
        return len(self.labels)


# A list of things of the plant. It is quoted by their labels, and counts as its length in a comparison.
Things: TypeAlias = tuple[str, ...] | NameSet | Labelled
THINGS = (tuple, NameSet, Labelled)  # the same, for `isinstance`
# A string is words to quote, and None is undefined. A flag is a bool.
FactValue: TypeAlias = float | Bounds | str | Things | None
Facts: TypeAlias = Mapping[str, FactValue]


@dataclass(frozen=True, eq=False)
class Subject:
    """One thing that advice can be about, and the situation around it.

    Attributes:
        kind: What the rules about it are `for`, such as "goal".
        facts: The facts about it.
        truth: Whether each event and conclusion holds that some rule names.
        probabilities: The values of `probability(name)` in the rules.
        hours_left: The values of `hours_left(name)`, for the conclusions that are counting down.
        failed_parts: By group, the parts to name where its repair is called for.
    """

    kind: str
    facts: Facts
    truth: Mapping[str, bool] = field(default_factory=dict)
    probabilities: Mapping[str, float | Bounds] = field(default_factory=dict)
    hours_left: Mapping[str, float] = field(default_factory=dict)
    failed_parts: Mapping[str, list[str]] = field(default_factory=dict)

    def value(self, quantity: Quantity) -> FactValue:
        """The value of something that a rule compares or quotes: a fact, a probability, a time left or a number."""
        if isinstance(quantity, Probability):
            return self.probabilities[quantity.name]
        if isinstance(quantity, TimeLeft):
            return self.hours_left.get(quantity.name)
        return self.facts[quantity] if isinstance(quantity, str) else quantity


def as_fact(risk: Risk) -> float | Bounds:
    """A risk as a number, or as its bounds if only those are known."""
    return risk.bounds or risk.lower


def names_of(things: Things) -> Iterable[str]:
    return things.labels if isinstance(things, Labelled) else things


def pooled(lists: Sequence[FactValue]) -> FactValue:
    """All the things in several lists of one type, each once."""
    if len(lists) == 1:
        return lists[0]
    if isinstance(lists[0], NameSet):
        return _commonest_first([things for things in lists if isinstance(things, NameSet)])
    if isinstance(lists[0], Labelled):
        labels: dict[str, str] = {}
        for things in lists:
            if isinstance(things, Labelled):
                labels.update(things.labels)
        return Labelled(labels)
    return tuple(dict.fromkeys(name for things in lists if isinstance(things, tuple) for name in things))


def _commonest_first(sets: Sequence[NameSet]) -> tuple[str, ...]:
    """The names in these sets, by how many of them have each. NumPy counts, as there may be a million in all."""
    size_in_bytes = max(names.bits for names in sets).bit_length() // 8 + 1
    counts = np.zeros(8 * size_in_bytes, np.intp)
    for names in sets:
        as_bytes = np.frombuffer(names.bits.to_bytes(size_in_bytes, "little"), np.uint8)
        counts += np.unpackbits(as_bytes, bitorder="little")
    ranked = (-counts).argsort(kind="stable")[: np.count_nonzero(counts)]
    return tuple(sets[0].names[bit] for bit in ranked.tolist())
