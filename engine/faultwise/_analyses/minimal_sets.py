"""Minimal cut sets and path sets in a situation."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from faultwise._analyses.assessment import Conditions
from faultwise._diagrams.diagram import Diagram
from faultwise._errors import InputError
from faultwise._result import Result, rank

MOST_LISTED = 1_000_000


@dataclass(frozen=True)
class MinimalSet(Result):
    """`probability` is that all of a cut set occur, or that none of a path set does. It needs their figures."""

    events: tuple[str, ...]
    probability: float | None


@dataclass(frozen=True)
class MinimalSets(Result):
    count: int
    by_order: Mapping[int, int]
    top: tuple[MinimalSet, ...]


def minimal_sets(
    conditions: Conditions, diagram: Diagram, root: int, listed: int, *, cuts: bool, smallest_first: bool
) -> MinimalSets:
    """Switches and the events that the situation states are held fixed, so the sets are of further events."""
    from faultwise._diagrams.families import Families

    if not 0 <= listed <= MOST_LISTED:
        raise InputError(f"the number of sets to list must be from 0 to {MOST_LISTED:,}, not {listed}")
    chances, index = conditions.chances_in(diagram), conditions.table.index
    fixed = np.array([conditions.is_fixed(name) for name in diagram.events], np.bool_)
    base = np.where(fixed, chances[:, 0] > 0, not cuts)
    families = Families(diagram, root, base, fixed, cuts, conditions.core.solver.budget)
    probabilities = chances[:, 0 if cuts else 1].tolist()

    def in_written_order(events: Iterable[int]) -> tuple[str, ...]:
        return tuple(sorted((diagram.events[event] for event in events), key=index.__getitem__))

    top = [
        MinimalSet(in_written_order(events), math.prod(sorted(probabilities[event] for event in events), start=1.0))
        for events in itertools.islice(families.likeliest(probabilities, smallest_first=smallest_first), listed)
    ]
    top.sort(
        key=lambda found: (-rank(found.probability or 0), len(found.events), [index[name] for name in found.events])
    )
    top.sort(key=lambda found: smallest_first * len(found.events))
    by_order = families.by_order()
    return MinimalSets(sum(by_order.values()), by_order, tuple(top))
