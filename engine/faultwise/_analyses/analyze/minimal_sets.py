"""Counts and lists the minimal cut sets or path sets of a goal in a situation."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from faultwise._diagrams.budget import Allowance
from faultwise._diagrams.diagram import Diagram
from faultwise._errors import InputError
from faultwise._result import Result, rank
from faultwise._situation.conditions import Conditions
from faultwise._support.progress import report_progress

MOST_LISTED = 1_000_000
# A listed set and each of its events, with their copies on the way to JSON.
_BYTES_PER_SET = 600
_BYTES_PER_EVENT = 40
_SETS_PER_PROGRESS_REPORT = 4096


@dataclass(frozen=True)
class MinimalSet(Result):
    """One minimal cut set or path set.

    Attributes:
        events: Its events, in the model's order.
        probability: For a cut set, that all of them occur; for a path set, that none does. None if one of them has no
            figures.
    """

    events: tuple[str, ...]
    probability: float | None


@dataclass(frozen=True)
class MinimalSets(Result):
    """The minimal cut sets of a goal, or its minimal path sets.

    Switches, and the events that the situation states, are held as they are, so the sets are of further events.

    Attributes:
        count: How many there are in all.
        by_order: How many there are with each number of events.
        top: Those that were listed: the likeliest first, or the smallest.
        held: Events with a probability of 0 or 1 that had to keep it for the diagram to fit, and so are in no set.
    """

    count: int
    by_order: Mapping[int, int]
    top: tuple[MinimalSet, ...]
    held: tuple[str, ...] = ()


def minimal_sets(
    conditions: Conditions,
    diagram: Diagram,
    root: int,
    listed: int,
    *,
    cuts: bool,
    smallest_first: bool,
    allowance: Allowance,
) -> MinimalSets:
    """The cut sets of a root, or without `cuts` its path sets, of which so many are `listed`.

    Calls that share an `allowance` keep to one budget together.
    """
    from faultwise._diagrams.minimal_sets.families import SETS, MinimalSetFamily  # Formulas alone do not need it.

    if not 0 <= listed <= MOST_LISTED:
        raise InputError(f"the number of sets to list must be from 0 to {MOST_LISTED:,}, not {listed}")
    occurred, absent = conditions.chances_in(diagram).T
    is_fixed = np.array([conditions.is_fixed(name) for name in diagram.events], np.bool_)
    # Outside a cut set nothing has occurred, and outside a path set everything has.
    states_outside_a_set = np.where(is_fixed, occurred > 0, not cuts)
    scratch = allowance.scratch()
    family = MinimalSetFamily(diagram, root, states_outside_a_set, is_fixed, cuts, scratch)
    by_order = family.by_order()
    count = sum(by_order.values())

    probabilities = (occurred if cuts else absent).tolist()
    rows = conditions.table.rows_of(diagram).tolist()
    ranked: list[tuple[tuple[float, ...], MinimalSet]] = []
    for events in itertools.islice(family.likeliest(probabilities, smallest_first=smallest_first), listed):
        if len(ranked) % _SETS_PER_PROGRESS_REPORT == 0:
            report_progress("Listing the minimal sets", len(ranked) / min(count, listed))
        size = _BYTES_PER_SET + len(events) * _BYTES_PER_EVENT
        scratch.spend(size, SETS)
        allowance.spend(size, SETS)
        events.sort(key=rows.__getitem__)
        probability = math.prod(sorted(probabilities[event] for event in events), start=1.0)
        key = (
            len(events) if smallest_first else 0,
            -rank(probability),
            len(events),
            *(rows[event] for event in events),
        )
        ranked.append((key, MinimalSet(tuple(diagram.events[event] for event in events), probability)))
    ranked.sort(key=itemgetter(0))
    return MinimalSets(count, by_order, tuple(minimal_set for _, minimal_set in ranked))
