"""The kernel for histories with delays, demands, cold spares, crews or stated returns.

`histories/timeline.py` explains the variables, and the values that they take.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats
from faultwise._native import inlined, native
from faultwise._simulation.histories.processes import NEVER
from faultwise._simulation.histories.timeline import DOWN, HELD, JUST_IN_TIME, PENDING, UNDRAWN, UP, WAITING
from faultwise._simulation.kernels.bookkeeping import (
    NO_OUTAGE,
    new_tournament,
    note_goal,
    reschedule,
    set_state,
    truth_of,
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


class TimelineArrays(NamedTuple):
    """A `Timeline` as the kernel reads it. The fields are named after the timeline's, and after those of its `Script`.

    A row of `cold_spares` is a spare, how many of the units before it must work for it to wait, and then those units,
    padded with -1.
    """

    start_hour: float
    moments: Floats
    stated_values: NDArray[np.int16]
    first_values: NDArray[np.int16]
    since: Floats
    back: Floats
    queue_order: NDArray[np.intp]
    hidden_hours: Floats
    watched_root: NDArray[np.int64]
    after_hours: Floats
    crews: int
    needs_crew: NDArray[np.bool_]
    cold_spares: NDArray[np.int64]


@inlined
def _draw_value(processes: Any, streams: Any, variable: int) -> Any:
    """DOWN or UP, for a variable that has only a probability."""
    return DOWN if uniform(streams, variable) < processes[variable, INITIAL] * processes[variable, SHARE] else UP


@inlined
def _draw_repair_end(processes: Any, streams: Any, variable: int, now: float, first_test: float) -> Any:
    """The hour of return, a hair early, so that a repair that ends together with a delay is in time."""
    return max(now, draw_return(processes, streams, variable, now, first_test) - JUST_IN_TIME)


@native
def run_timed_histories(
    first_history: int,
    hours: float,
    processes: Any,
    keys: Any,
    starts: Any,
    diagram: Any,
    results: Any,
    timeline: Any,
) -> None:
    """Runs histories as `plain.run_histories` does.

    `starts` has the first value of each variable, by history, and `timeline` has the fields of `TimelineArrays`.

    Each turn of the loop first settles the present instant, and then makes the next change: one that the situation
    states, or else the one that is due. It is one function, since numba counts references to every array that is
    passed to a helper, and that is slow.
    """
    nodes, roots, event_levels, level_modules, module_roots, module_levels = diagram
    modules = level_modules, module_roots, module_levels
    start_hour, moments, stated_values, first_values, since, back, queue_order, hidden_hours = timeline[:8]
    watched_root, after_hours, crews, needs_crew, cold_spares = timeline[8:]
    count = len(processes)
    in_diagram = len(event_levels)  # The variables that the diagram tests come first.
    goals = len(results)
    due, soonest = new_tournament(count)
    streams = np.zeros(count, np.uint64)
    first_tests = np.zeros(count)
    values = np.zeros(count, np.int16)
    states = np.zeros(len(level_modules), np.int32)
    outage_began = np.zeros(goals)
    watchers = np.flatnonzero(watched_root >= 0)  # the delays and the demands
    condition_held = np.zeros(count, np.bool_)
    queue = np.zeros(count, np.int64)  # a ring of those that wait for a crew, from `head` to `tail`

    for history in range(results.shape[2]):
        # Start long before hour 0, with nothing due but hidden failures.
        for variable in range(count):
            streams[variable] = stream_of(keys[variable], first_history + history)
            first_tests[variable] = draw_first_test(processes, streams, variable)
            values[variable] = starts[history % len(starts), variable]
            if values[variable] == UNDRAWN:
                values[variable] = _draw_value(processes, streams, variable)
            if variable < in_diagram:
                states[event_levels[variable]] = values[variable] == DOWN
        due[:] = math.inf
        for slot in range(len(due) - 1, 0, -1):
            soonest[slot] = soonest[2 * slot]
        for variable in range(count):
            if hidden_hours[variable] > 0:
                hour = draw_hidden_failure(processes, streams, variable, first_tests[variable], hidden_hours[variable])
                reschedule(due, soonest, variable, hour if hour < 0 else math.inf)
        for module in range(len(module_roots)):
            states[module_levels[module]] = truth_of(nodes, states, module_roots[module])
        outage_began[:] = NO_OUTAGE
        condition_held[:] = False
        now = start_hour
        moment = busy_crews = head = tail = 0
        top_changed = True
        is_hour_zero = False

        while True:
            stated_hour = moments[moment] if moment < len(moments) else math.inf

            # Free crews take the head of the queue.
            while head < tail and busy_crews < crews and min(due[soonest[1]], stated_hour) > now:
                variable = queue[head % count]
                head += 1
                busy_crews += 1
                values[variable] = DOWN
                hour = _draw_repair_end(processes, streams, variable, now, first_tests[variable])
                reschedule(due, soonest, variable, hour)

            # The changes of one instant take effect together, once the last is made.
            if min(due[soonest[1]], stated_hour) > now:
                # A cold spare can fail only while it is needed.
                for row in range(len(cold_spares) if now >= 0 else 0):
                    spare = cold_spares[row, 0]
                    missing = cold_spares[row, 1]
                    for column in range(2, cold_spares.shape[1]):
                        if cold_spares[row, column] >= 0 and values[cold_spares[row, column]] == UP:
                            missing -= 1
                    if values[spare] == UP and (missing > 0) != (due[spare] < math.inf):
                        hour = draw_next_failure(processes, streams, spare, now) if missing > 0 else math.inf
                        reschedule(due, soonest, spare, hour)

                # Delays and demands follow their conditions.
                for index in range(len(watchers) if top_changed else 0):
                    variable = watchers[index]
                    holds = truth_of(nodes, states, roots[watched_root[variable]]) == 1
                    has_ended = not holds and (condition_held[variable] or is_hour_zero)
                    if after_hours[variable]:
                        if holds and not condition_held[variable] and values[variable] != DOWN:
                            reschedule(due, soonest, variable, now + after_hours[variable])
                        elif has_ended:
                            values[variable] = PENDING if values[variable] == PENDING else UP
                            reschedule(due, soonest, variable, math.inf)
                    elif values[variable] == HELD:  # A stated failure on demand is spent on this demand, or the next.
                        if holds and now >= 0 and back[variable] == math.inf:
                            values[variable] = DOWN
                    elif now >= 0 and (has_ended or (not holds and now == back[variable])):
                        values[variable] = _draw_value(processes, streams, variable)  # for the next demand
                    condition_held[variable] = holds
                    if not holds:
                        is_down = values[variable] == DOWN or values[variable] == HELD
                        set_state(nodes, states, modules, event_levels[variable], is_down)

                for goal in range(goals if top_changed and now >= 0 else 0):
                    note_goal(results, outage_began, goal, history, now, truth_of(nodes, states, roots[goal]))
                top_changed = is_hour_zero = False

            variable = soonest[1]
            now = min(due[variable], stated_hour)
            if now >= hours:
                break

            # Make the changes that the situation states for this moment.
            if now == stated_hour:
                for variable in queue_order:
                    is_drawn_cause = values[variable] == PENDING and first_values[variable] != PENDING
                    if stated_values[moment, variable] >= 0 and not is_drawn_cause:
                        values[variable] = stated_values[moment, variable]
                        if values[variable] == UNDRAWN:
                            values[variable] = _draw_value(processes, streams, variable)
                    if values[variable] == PENDING and now == -since[variable]:  # It occurs.
                        values[variable] = DOWN if after_hours[variable] else HELD
                        if needs_crew[variable] and back[variable] < math.inf:
                            busy_crews += 1
                        reschedule(due, soonest, variable, math.inf)
                    if values[variable] == HELD and now == back[variable]:  # It is back.
                        values[variable] = UP
                        if needs_crew[variable]:
                            busy_crews -= 1
                        reschedule(due, soonest, variable, draw_next_failure(processes, streams, variable, now))
                    elif now == 0 and values[variable] == UP and not after_hours[variable]:  # From now it can fail.
                        reschedule(due, soonest, variable, draw_next_failure(processes, streams, variable, now))
                    elif now == 0 and values[variable] == HELD and back[variable] == math.inf:  # Its repair is ahead.
                        if needs_crew[variable]:
                            values[variable] = WAITING
                            queue[tail % count] = variable
                            tail += 1
                        elif processes[variable, REPAIR_LAW] != NEVER:
                            values[variable] = DOWN
                            hour = _draw_repair_end(processes, streams, variable, now, first_tests[variable])
                            reschedule(due, soonest, variable, hour)
                    if variable < in_diagram:
                        is_down = values[variable] == DOWN or values[variable] >= HELD
                        set_state(nodes, states, modules, event_levels[variable], is_down)
                moment += 1
                top_changed = True
                is_hour_zero = is_hour_zero or now == 0
                continue

            # Make the change that is due.
            following = math.inf
            if after_hours[variable]:  # A delay runs out.
                values[variable] = DOWN
            elif values[variable] == DOWN:  # A repair ends.
                values[variable] = UP
                if needs_crew[variable]:
                    busy_crews -= 1
                following = draw_next_failure(processes, streams, variable, now)
            elif processes[variable, SHARE] < 1 and uniform(streams, variable) >= processes[variable, SHARE]:
                # The failure has another cause. This share can strike again once that is repaired.
                following = draw_return(processes, streams, variable, now, first_tests[variable])
                following += draw_life(processes, streams, variable)
            elif needs_crew[variable]:
                values[variable] = WAITING
                queue[tail % count] = variable
                tail += 1
            else:
                values[variable] = DOWN
                following = _draw_repair_end(processes, streams, variable, now, first_tests[variable])
            reschedule(due, soonest, variable, following)
            if variable < in_diagram:
                top_changed |= set_state(nodes, states, modules, event_levels[variable], values[variable] != UP)

        for goal in range(goals):
            note_goal(results, outage_began, goal, history, hours, 0)
