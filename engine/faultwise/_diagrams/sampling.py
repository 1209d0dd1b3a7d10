"""Draws states of the plant in which a root holds."""

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.passes import Evaluation


def states_where_true(evaluation: Evaluation, root: int, count: int, draw: "np.random.Generator") -> NDArray[np.bool_]:
    """By sample and event, each with its probability given the root."""
    diagram, values = evaluation.diagram, evaluation.values
    states = np.zeros((len(diagram.levels), count), np.bool_)
    for part in reversed(range(len(diagram.parts))):
        is_top = part == len(diagram.module_roots)
        nodes = np.full(count, diagram.roots[root] if is_top else diagram.module_roots[part])
        sides = np.zeros(count, np.intp) if is_top else 1 - states[diagram.module_levels[part]]
        for level in reversed(diagram.parts[part]):
            is_tested = diagram.node_levels[nodes] == level
            high, low = (np.where(is_tested, children[nodes], nodes) for children in (diagram.high, diagram.low))
            occurred, absent = evaluation.level_chances[level]
            on, off = occurred * values[high, sides], absent * values[low, sides]
            states[level] = draw.random(count) * (on + off) < on
            nodes = np.where(states[level], high, low)
    return states[diagram.event_levels].T
