"""Passes that answer for every root at once, where a pass down for each would repeat the work."""

from collections.abc import Sequence

import numpy as np

from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes.evaluation import Evaluation, root_values

_CELLS_PER_BATCH = 1 << 21
# Sets of cases, with a bit for each. -1 has every bit set.
NO_CASES = 0
ALL_CASES = -1


def root_values_with_one_changed(diagram: Diagram, chances: Floats, events: Sequence[int], pairs: Floats) -> Floats:
    """By case and root, the root's pair. In case n, the event `events[n]` has the pair `pairs[n]`.

    The event -1 stands for one that the diagram does not test.
    """
    width = max(1, _CELLS_PER_BATCH // (len(chances) + 1))
    with_spare_row = np.concatenate([chances, [[0.0, 1.0]]])[:, :, None]
    batches = [np.empty((len(diagram.roots), 2, 0))]
    for start in range(0, len(events), width):
        changed = events[start : start + width]
        cases = np.repeat(with_spare_row, len(changed), axis=2)
        cases[changed, :, np.arange(len(changed))] = pairs[start : start + width]
        batches.append(root_values(diagram, cases))
    values = np.concatenate(batches, axis=2).transpose(2, 0, 1)
    is_certain = values[:, :, ::-1] == 0
    return np.where(is_certain, 1.0, values)


def decisive_events(diagram: Diagram, chances: Floats, bits: Sequence[int]) -> list[int]:
    """By root, the events whose occurring would make it certain, as an integer with the bit `bits[event]` for each.

    Each bit is one case, in which its event has occurred. A node gets the cases in which it can hold, and those in
    which it can fail. A root that is certain already has all bits set.
    """
    can_hold = [NO_CASES, ALL_CASES]
    can_fail = [ALL_CASES, NO_CASES]
    high, low, modules = diagram.high.tolist(), diagram.low.tolist(), diagram.module_roots.tolist()
    is_possible = (chances > 0).tolist()
    for source, start, end in diagram.levels:
        if source >= 0:
            own_case = 1 << bits[source]
            can_occur, can_be_absent = is_possible[source]
            occurred = ALL_CASES if can_occur else own_case
            absent = ~own_case if can_be_absent else NO_CASES
        else:
            occurred, absent = can_hold[modules[~source]], can_fail[modules[~source]]
        for node in range(start, end):
            can_hold.append((occurred & can_hold[high[node]]) | (absent & can_hold[low[node]]))
            can_fail.append((occurred & can_fail[high[node]]) | (absent & can_fail[low[node]]))
    return [~can_fail[root] for root in diagram.roots.tolist()]


def weighted_birnbaum(evaluation: Evaluation, weights: Floats) -> Floats:
    """By event, the derivative of the roots' weighted sum. It serves to rank only, as small differences lose digits."""
    diagram = evaluation.diagram
    holds = evaluation.values[:, 0]
    mass = np.zeros(len(holds))  # by node: the derivative of the sum by its probability
    np.add.at(mass, diagram.roots, weights)
    birnbaum = np.zeros(len(diagram.events))
    levels_downwards = zip(reversed(diagram.levels), reversed(evaluation.level_chances), strict=True)
    for (source, start, end), (occurred, absent) in levels_downwards:
        here, high, low = mass[start:end], diagram.high[start:end], diagram.low[start:end]
        change = here.dot(holds.take(high) - holds.take(low))
        np.add.at(mass, high, here * occurred)
        np.add.at(mass, low, here * absent)
        if source >= 0:
            birnbaum[source] += change
        else:
            mass[diagram.module_roots[~source]] += change
    return birnbaum
