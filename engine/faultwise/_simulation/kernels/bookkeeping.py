"""What both kernels keep track of in a history: the next change, the truth of each goal, and the outages.

The next change is found by a tournament tree. `due` has the hour of each event's next change, padded to a power of
two. Slot `s` of `soonest` holds the event that is due first among those of slots `2s` and `2s + 1`, so slot 1 has the
next of all. The leaves start at slot `len(due)`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._native import inlined

# The figures that a kernel writes to `results[goal, :, history]`.
HOURS_DOWN, OUTAGE_COUNT, LONGEST_HOURS = range(3)
# In `outage_began`, for a goal that does not hold.
NO_OUTAGE = -1.0


class FlatDiagram(NamedTuple):
    """A decision diagram as the kernels read it. A level tests an event, or the root of a module.

    Attributes:
        nodes: A row for each node: its level, then its child if that level is false, and if it is true.
        roots: The root node of each goal, then of each condition that a delay or a demand watches.
        event_levels: The level of each event.
        level_modules: The module that each level belongs to, or -1 for the top of the diagram.
        module_roots: The root node of each module.
        module_levels: The level that tests each module.
    """

    nodes: NDArray[np.integer[Any]]
    roots: NDArray[np.int64]
    event_levels: NDArray[np.int64]
    level_modules: NDArray[np.int64]
    module_roots: NDArray[np.int64]
    module_levels: NDArray[np.int64]


@inlined
def new_tournament(count: int) -> Any:
    """`due` and `soonest` for so many events, with nothing due. Only the leaves of `soonest` are set."""
    leaves = 1
    while leaves < count:
        leaves *= 2
    return np.full(leaves, math.inf), np.arange(2 * leaves) - leaves


@inlined
def reschedule(due: Any, soonest: Any, event: int, hour: float) -> None:
    """Sets the hour of an event's next change, and replays its matches up the tournament."""
    due[event] = hour
    slot = event + len(due)
    winner, earliest = event, hour
    while slot > 1:
        rival = soonest[slot ^ 1]
        winner = rival if due[rival] < earliest else winner
        earliest = min(earliest, due[rival])
        slot >>= 1
        soonest[slot] = winner


@inlined
def truth_of(nodes: Any, states: Any, node: int) -> Any:
    """Follows the diagram from a node down to 0 or 1. `states` has the truth of each level, as 0 or 1."""
    while node > 1:
        node = nodes[node, 1 + states[nodes[node, 0]]]
    return node


@inlined
def set_state(nodes: Any, states: Any, modules: Any, level: int, state: Any) -> Any:
    """Sets a level, passes the change up through the modules, and says whether it reached the top.

    `modules` is the diagram's `level_modules`, `module_roots` and `module_levels`.
    """
    level_modules, module_roots, module_levels = modules
    reached_top = False
    while states[level] != state:
        states[level] = state
        module = level_modules[level]
        if module < 0:
            reached_top = True
            break
        level = module_levels[module]
        state = truth_of(nodes, states, module_roots[module]) == 1
    return reached_top


@inlined
def count_outage(results: Any, goal: int, history: int, hours: float) -> None:
    """Adds an outage of so many hours to a goal's figures."""
    results[goal, HOURS_DOWN, history] += hours
    results[goal, OUTAGE_COUNT, history] += 1
    results[goal, LONGEST_HOURS, history] = max(results[goal, LONGEST_HOURS, history], hours)


@inlined
def note_goal(results: Any, outage_began: Any, goal: int, history: int, now: float, holds: Any) -> None:
    """Begins or ends an outage, if the goal has changed."""
    if holds != (outage_began[goal] >= 0):
        if outage_began[goal] >= 0:
            count_outage(results, goal, history, now - outage_began[goal])
        outage_began[goal] = now if outage_began[goal] < 0 else NO_OUTAGE
