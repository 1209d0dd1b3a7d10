"""Passes that answer for every root at once, where a pass down for each would repeat the work."""

from collections.abc import Sequence

import numpy as np

from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes.evaluation import Evaluation, root_values

_CELLS_PER_BATCH = 1 << 21


def root_values_with_one_changed(diagram: Diagram, chances: Floats, events: Sequence[int], pairs: Floats) -> Floats:
    """By case, the pair of each root. In a case one event has another pair; event -1 is one that no root tests."""
    width, batches = max(1, _CELLS_PER_BATCH // (len(chances) + 1)), [np.empty((len(diagram.roots), 2, 0))]
    with_spare = np.concatenate([chances, [[0.0, 1.0]]])[:, :, None]
    for start in range(0, len(events), width):
        own = events[start : start + width]
        cases = np.repeat(with_spare, len(own), axis=2)
        cases[own, :, np.arange(len(own))] = pairs[start : start + width]
        batches.append(root_values(diagram, cases))
    values = np.concatenate(batches, axis=2).transpose(2, 0, 1)
    return np.where(values[:, :, ::-1] == 0, 1.0, values)


def decisive_events(diagram: Diagram, chances: Floats, bits: Sequence[int]) -> list[int]:
    """By root, as a set of `bits`: the events whose occurring would leave it no chance not to hold.

    Each bit is one case, in which its event has occurred. A node gets the cases in which it can hold, and can fail.
    """
    can_hold, can_fail = [0, -1], [-1, 0]
    high, low, is_possible = diagram.high.tolist(), diagram.low.tolist(), (chances > 0).tolist()
    modules = diagram.module_roots.tolist()
    for source, start, end in diagram.levels:
        if source >= 0:
            own = 1 << bits[source]
            occurred, absent = -is_possible[source][0] | own, -is_possible[source][1] & ~own
        else:
            occurred, absent = can_hold[modules[~source]], can_fail[modules[~source]]
        for node in range(start, end):
            can_hold.append(occurred & can_hold[high[node]] | absent & can_hold[low[node]])
            can_fail.append(occurred & can_fail[high[node]] | absent & can_fail[low[node]])
    return [~can_fail[root] for root in diagram.roots.tolist()]


def weighted_birnbaum(evaluation: Evaluation, weights: Floats) -> Floats:
    """By event: the derivative of the roots' weighted sum. It serves to rank, as small differences lose digits."""
    diagram, holds = evaluation.diagram, evaluation.values[:, 0]
    mass, found = np.zeros(len(holds)), np.zeros(len(diagram.events))
    np.add.at(mass, diagram.roots, weights)
    for (source, start, end), (occurred, absent) in zip(
        reversed(diagram.levels), reversed(evaluation.level_chances), strict=True
    ):
        here, high, low = mass[start:end], diagram.high[start:end], diagram.low[start:end]
        change = here.dot(holds.take(high) - holds.take(low))
        np.add.at(mass, high, here * occurred)
        np.add.at(mass, low, here * absent)
        if source >= 0:
            found[source] += change
        else:
            mass[diagram.module_roots[~source]] += change
    return found


with_one_changed = root_values_with_one_changed  # noqa: E402, E501, F401, I001, RUF100  FORWARD
