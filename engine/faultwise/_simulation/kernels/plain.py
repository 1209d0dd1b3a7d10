"""The kernel for plants without delays, demands, cold spares or crews: each event fails and returns by itself."""

import math
from typing import Any

import numpy as np

from faultwise._native import native
from faultwise._simulation.histories.processes import AT_TEST
from faultwise._simulation.kernels.bookkeeping import NO_OUTAGE, count_outage, new_tournament, truth_of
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


@native
def run_histories(
    first_history: int, hours: float, processes: Any, keys: Any, starts: Any, diagram: Any, results: Any
) -> None:
    """Runs histories from one failure or repair to the next, and reads the goals off the diagram.

    `note_goal`, `reschedule` and `set_state` of `bookkeeping.py` are written out here, since calling them would halve
    the speed.

    Args:
        first_history: The number of the first history, which chooses its random streams.
        hours: The length of each history.
        processes: The `Process` of each event, as a row.
        keys: The key of each event's random streams.
        starts: How each event starts, with one row for all histories, or a row for each.
        diagram: The fields of a `FlatDiagram`.
        results: Zeros by goal, figure and history. They are filled in.
    """
    nodes, roots, event_levels, level_modules, module_roots, module_levels = diagram
    count = len(processes)
    due, soonest = new_tournament(count)
    leaves = len(due)
    streams = np.zeros(count, np.uint64)
    first_tests = np.zeros(count)
    is_down = np.zeros(count, np.bool_)
    # A share of a common cause runs as the whole event, so it can be down without its level being true.
    states = np.zeros(len(level_modules), np.int32)
    outage_began = np.zeros(len(roots))

    for history in range(results.shape[2]):
        # Draw each event's state at hour 0, and its first change.
        for event in range(count):
            streams[event] = stream_of(keys[event], first_history + history)
            first_tests[event] = draw_first_test(processes, streams, event)
            start = starts[history % len(starts), event]
            if start == BY_ITS_LAW:
                is_down[event] = uniform(streams, event) < processes[event, INITIAL]
                if processes[event, REPAIR_LAW] == AT_TEST:
                    is_down[event] = draw_hidden_failure(processes, streams, event, first_tests[event], math.inf) < 0
            else:
                is_down[event] = start == FAILED
            if is_down[event]:
                states[event_levels[event]] = start == FAILED or uniform(streams, event) < processes[event, SHARE]
                due[event] = draw_return(processes, streams, event, 0.0, first_tests[event])
            else:
                states[event_levels[event]] = False
                due[event] = draw_next_failure(processes, streams, event, 0.0)
        for slot in range(leaves - 1, 0, -1):
            left, right = soonest[2 * slot], soonest[2 * slot + 1]
            soonest[slot] = right if due[right] < due[left] else left
        for module in range(len(module_roots)):
            states[module_levels[module]] = truth_of(nodes, states, module_roots[module])
        outage_began[:] = NO_OUTAGE
        now = 0.0
        top_changed = True

        while True:
            # Read the goals once all the changes of an instant are made, such as tests on one schedule.
            following = due[soonest[1]]
            if top_changed and following > now:
                top_changed = False
                for goal in range(len(roots)):
                    if truth_of(nodes, states, roots[goal]) != (outage_began[goal] >= 0):
                        if outage_began[goal] >= 0:
                            count_outage(results, goal, history, now - outage_began[goal])
                        outage_began[goal] = now if outage_began[goal] < 0 else NO_OUTAGE
            if following >= hours:
                break

            # The next event fails, or is back.
            event = soonest[1]
            now = following
            state = is_down[event] = not is_down[event]
            if state:
                due[event] = draw_return(processes, streams, event, now, first_tests[event])
                state = processes[event, SHARE] == 1 or uniform(streams, event) < processes[event, SHARE]
            else:
                due[event] = now + draw_life(processes, streams, event)

            # Replay its matches in the tournament.
            slot = event + leaves
            winner, earliest = event, due[event]
            while slot > 1:
                rival = soonest[slot ^ 1]
                winner = rival if due[rival] < earliest else winner
                earliest = min(earliest, due[rival])
                slot >>= 1
                soonest[slot] = winner

            # Pass the change up through the modules, as far as it has an effect.
            level = event_levels[event]
            while states[level] != state:
                states[level] = state
                module = level_modules[level]
                if module < 0:
                    top_changed = True
                    break
                level = module_levels[module]
                state = truth_of(nodes, states, module_roots[module]) == 1

        for goal in range(len(roots)):
            if outage_began[goal] >= 0:
                count_outage(results, goal, history, hours - outage_began[goal])
