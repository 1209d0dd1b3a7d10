"""What both kernels keep track of in a history: the next change, the truth of each goal, and the outages."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._native import kernel_helper, native

# The figures that a kernel writes to `results[goal, :, history]`.
HOURS_DOWN, OUTAGE_COUNT, LONGEST_HOURS = range(3)
NO_OUTAGE = -1.0


def simulation_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compiles a kernel that is made of helpers and constants from all over `_simulation`."""
    return native(function, uses=Path(__file__).parents[1])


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


class Tournament(NamedTuple):
    """Finds the next change.

    `due` has the hour of each event's next change, padded to a power of two. Slot `s` of `soonest` holds the event that
    is due first among those of slots `2s` and `2s + 1`, so slot 1 has the next of all. The leaves start at `len(due)`.
    """

    due: Any
    soonest: Any


class Outages(NamedTuple):
    """`results` is by goal, figure and history. `began` is when each goal's present outage did, or `NO_OUTAGE`."""

    results: Any
    began: Any


@kernel_helper
def leaves_for(count: int) -> Any:
    """The length of `due` for so many events."""
    leaves = 1
    while leaves < count:
        leaves *= 2
    return leaves


@kernel_helper
def play_all(tournament: Any) -> None:
    """Plays every match, once all of `due` is set."""
    due, soonest = tournament
    for event in range(len(due)):
        soonest[len(due) + event] = event
    for slot in range(len(due) - 1, 0, -1):
        left, right = soonest[2 * slot], soonest[2 * slot + 1]
        soonest[slot] = right if due[right] < due[left] else left


@kernel_helper
def reschedule(tournament: Any, event: int, hour: float) -> None:
    """Sets the hour of an event's next change, and replays its matches."""
    due, soonest = tournament
    due[event] = hour
    slot = event + len(due)
    winner, earliest = event, hour
    while slot > 1:
        rival = soonest[slot ^ 1]
        winner = rival if due[rival] < earliest else winner
        earliest = min(earliest, due[rival])
        slot >>= 1
        soonest[slot] = winner


@kernel_helper
def next_change(tournament: Any) -> Any:
    """The event that is due first, and its hour."""
    event = tournament.soonest[1]
    return event, tournament.due[event]


@kernel_helper
def truth_of(diagram: Any, states: Any, node: int) -> Any:
    """Follows the diagram from a node down to true or false. `states` has the truth of each level, as 0 or 1."""
    nodes = diagram.nodes
    while node > 1:
        node = nodes[node, 1 + states[nodes[node, 0]]]
    return node == 1


@kernel_helper
def read_modules(diagram: Any, states: Any) -> None:
    """Sets the level of every module, once those of all events are set."""
    for module in range(len(diagram.module_roots)):
        states[diagram.module_levels[module]] = truth_of(diagram, states, diagram.module_roots[module])


@kernel_helper
def set_state(diagram: Any, states: Any, event: int, state: bool) -> Any:
    """Sets an event's level, passes the change up through the modules, and says whether it reached the top."""
    level = diagram.event_levels[event]
    while states[level] != state:
        states[level] = state
        module = diagram.level_modules[level]
        if module < 0:
            return True
        level = diagram.module_levels[module]
        state = truth_of(diagram, states, diagram.module_roots[module])
    return False


@kernel_helper
def read_goals(diagram: Any, states: Any, outages: Any, history: int, now: float) -> None:
    """Begins or ends an outage for each goal that has changed."""
    for goal in range(len(outages.began)):
        holds = truth_of(diagram, states, diagram.roots[goal])
        if holds and outages.began[goal] == NO_OUTAGE:
            outages.began[goal] = now
        elif not holds:
            _end_outage(outages, goal, history, now)


@kernel_helper
def end_outages(outages: Any, history: int, now: float) -> None:
    """Counts the outages that last to the end of a history, and so leaves none for the next."""
    for goal in range(len(outages.began)):
        _end_outage(outages, goal, history, now)


@kernel_helper
def _end_outage(outages: Any, goal: int, history: int, now: float) -> None:
    results, began = outages
    if began[goal] != NO_OUTAGE:
        hours = now - began[goal]
        began[goal] = NO_OUTAGE
        results[goal, HOURS_DOWN, history] += hours
        results[goal, OUTAGE_COUNT, history] += 1
        results[goal, LONGEST_HOURS, history] = max(results[goal, LONGEST_HOURS, history], hours)
