"""Minimal cut sets and path sets in a situation."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from faultwise._diagrams.budget import Allowance
from faultwise._diagrams.diagram import Diagram
from faultwise._errors import InputError
from faultwise._progress import report_progress
from faultwise._result import Result, rank
from faultwise._situation.conditions import Conditions

MOST_LISTED = 1_000_000
# A listed set and each of its events, with their copies on the way to JSON.
_BYTES_PER_SET, _BYTES_PER_EVENT = 600, 40


@dataclass(frozen=True)
class MinimalSet(Result):
    """`probability` is that all of a cut set occur, or that none of a path set does. It needs their figures."""

    events: tuple[str, ...]
    probability: float | None


@dataclass(frozen=True)
class MinimalSets(Result):
    """The events `held` have a probability of 0 or 1. The diagram fits only if they keep it, so no set has them."""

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
    allowance: Allowance | None = None,
) -> MinimalSets:
    """Switches and the events that the situation states are held fixed, so the sets are of further events.

    Calls that share an `allowance` keep to one budget together.
    """
    from faultwise._diagrams.families import SETS, Families

    if not 0 <= listed <= MOST_LISTED:
        raise InputError(f"the number of sets to list must be from 0 to {MOST_LISTED:,}, not {listed}")
    chances, index = conditions.chances_in(diagram), conditions.table.index
    fixed = np.array([conditions.is_fixed(name) for name in diagram.events], np.bool_)
    base = np.where(fixed, chances[:, 0] > 0, not cuts)
    allowance = allowance or Allowance(conditions.core.solver.budget)
    scratch = allowance.scratch()
    families = Families(diagram, root, base, fixed, cuts, scratch)
    by_order = families.by_order()
    probabilities = chances[:, 0 if cuts else 1].tolist()
    positions = [index[name] for name in diagram.events]
    count = sum(by_order.values())
    ranked: list[tuple[tuple[float, ...], MinimalSet]] = []
    for events in itertools.islice(families.likeliest(probabilities, smallest_first=smallest_first), listed):
        if not len(ranked) % 4096:
            report_progress("Listing the minimal sets", len(ranked) / min(count, listed))
        for share in (scratch, allowance):
            share.spend(_BYTES_PER_SET + len(events) * _BYTES_PER_EVENT, SETS)
        events.sort(key=positions.__getitem__)
        probability = math.prod(sorted(probabilities[event] for event in events), start=1.0)
        key = (smallest_first * len(events), -rank(probability), len(events), *(positions[event] for event in events))
        ranked.append((key, MinimalSet(tuple(diagram.events[event] for event in events), probability)))
    ranked.sort(key=itemgetter(0))
    return MinimalSets(count, by_order, tuple(found for _, found in ranked))
