"""The kernel for plants without delays, demands, cold spares or crews: each event fails and returns by itself."""

import math
from typing import Any, NamedTuple

import numpy as np

from faultwise._native import kernel_helper
from faultwise._simulation.histories.processes import AT_TEST
from faultwise._simulation.kernels.bookkeeping import (
    NO_OUTAGE,
    FlatDiagram,
    Outages,
    Tournament,
    end_outages,
    leaves_for,
    next_change,
    play_all,
    read_goals,
    read_modules,
    reschedule,
    set_state,
    simulation_kernel,
)
from faultwise._simulation.kernels.draws import (
    INITIAL,
    REPAIR_LAW,
    SHARE,
    draw_first_test,
    draw_hidden_failure,
    draw_life,
    draw_next_failure,
    draw_return,
    stream_of,
    uniform,
)

# How an event starts.
BY_ITS_LAW, WORKING, FAILED = range(3)


class _History(NamedTuple):
    """The running history. `states` has the truth of each level of the diagram, and the other arrays are by event.

    A share of a common cause runs as the whole event, so it can be down without its level being true.
    """

    processes: Any
    streams: Any
    first_tests: Any
    is_down: Any
    states: Any
    tournament: Tournament


@simulation_kernel
def run_histories(
    first_history: int, hours: float, processes: Any, keys: Any, starts: Any, diagram_fields: Any, results: Any
) -> None:
    """Runs histories from one failure or repair to the next, and reads the goals off the diagram.

    Args:
        first_history: The number of the first history, which chooses its random streams.
        hours: The length of each history.
        processes: The `Process` of each event, as a row.
        keys: The key of each event's random streams.
        starts: How each event starts, with one row for all histories, or a row for each.
        diagram_fields: Those of the goals' `FlatDiagram`.
        results: Zeros by goal, figure and history. They are filled in.
    """
    diagram = FlatDiagram(*diagram_fields)
    count = len(processes)
    leaves = leaves_for(count)
    history = _History(
        processes=processes,
        streams=np.zeros(count, np.uint64),
        first_tests=np.zeros(count),
        is_down=np.zeros(count, np.bool_),
        states=np.zeros(len(diagram.level_modules), np.int32),
        tournament=Tournament(np.full(leaves, math.inf), np.zeros(2 * leaves, np.int64)),
    )
    outages = Outages(results, np.full(len(results), NO_OUTAGE))
    for number in range(results.shape[2]):
        for event in range(count):
            history.streams[event] = stream_of(keys[event], first_history + number)
            _start(history, diagram, event, starts[number % len(starts), event])
        play_all(history.tournament)
        read_modules(diagram, history.states)
        _run(history, diagram, outages, number, hours)
        end_outages(outages, number, hours)


@kernel_helper
def _start(history: Any, diagram: Any, event: int, start: int) -> None:
    """Draws an event's state at hour 0, and its first change."""
    processes, streams = history.processes, history.streams
    first_test = history.first_tests[event] = draw_first_test(processes, streams, event)
    is_down = start == FAILED
    if start == BY_ITS_LAW:
        is_down = uniform(streams, event) < processes[event, INITIAL]
        if processes[event, REPAIR_LAW] == AT_TEST:
            is_down = draw_hidden_failure(processes, streams, event, first_test, math.inf) < 0
    history.is_down[event] = is_down
    level = diagram.event_levels[event]
    if is_down:
        history.states[level] = start == FAILED or uniform(streams, event) < processes[event, SHARE]
        history.tournament.due[event] = draw_return(processes, streams, event, 0.0, first_test)
    else:
        history.states[level] = False
        history.tournament.due[event] = draw_next_failure(processes, streams, event, 0.0)


@kernel_helper
def _run(history: Any, diagram: Any, outages: Any, number: int, hours: float) -> None:
    processes, streams = history.processes, history.streams
    now = 0.0
    top_changed = True
    while True:
        event, hour = next_change(history.tournament)
        # The goals are read once all the changes of an instant are made, such as tests on one schedule.
        if top_changed and hour > now:
            read_goals(diagram, history.states, outages, number, now)
            top_changed = False
        if hour >= hours:
            return
        now = hour
        history.is_down[event] = not history.is_down[event]
        if history.is_down[event]:
            following = draw_return(processes, streams, event, now, history.first_tests[event])
            is_true = processes[event, SHARE] == 1 or uniform(streams, event) < processes[event, SHARE]
        else:
            following = now + draw_life(processes, streams, event)
            is_true = False
        reschedule(history.tournament, event, following)
        top_changed |= set_state(diagram, history.states, event, is_true)
