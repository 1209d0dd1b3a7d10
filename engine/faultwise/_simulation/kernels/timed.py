"""Runs histories that have delays, demands, cold spares, crews or stated returns. `timeline.py` names the values."""

import math
from typing import Any

import numpy as np

from faultwise._native import inlined, native
from faultwise._simulation.histories.processes import NEVER
from faultwise._simulation.histories.timeline import DOWN, HELD, JUST_IN_TIME, PENDING, UNDRAWN, UP, WAITING
from faultwise._simulation.kernels.plain import (
    DELAY,
    INITIAL,
    REPAIR_HOURS,
    REPAIR_LAW,
    SCALE,
    SHARE,
    back_at,
    count_outage,
    hidden_since,
    holds,
    life,
    stream_of,
    uniform,
)


@inlined
def _next_failure(processes: Any, streams: Any, own: int, now: float) -> Any:
    return now + life(processes, streams, own) if processes[own, SCALE] < math.inf else math.inf


@inlined
def _drawn(processes: Any, streams: Any, own: int) -> Any:
    return DOWN if uniform(streams, own) < processes[own, INITIAL] * processes[own, SHARE] else UP


@inlined
def _repaired_at(processes: Any, streams: Any, own: int, now: float, first_test: float) -> Any:
    return max(now, back_at(processes, streams, own, now, first_test) - JUST_IN_TIME)


# The plain kernel has these three written out, since calling them would halve its speed.
@inlined
def _reschedule(due: Any, soonest: Any, event: int, hour: float) -> None:
    due[event] = hour
    slot, winner, earliest = event + len(due), event, hour
    while slot > 1:
        rival = soonest[slot ^ 1]
        winner = rival if due[rival] < earliest else winner
        earliest = min(earliest, due[rival])
        slot >>= 1
        soonest[slot] = winner


@inlined
def _set_state(nodes: Any, states: Any, wiring: Any, event: int, state: Any) -> Any:
    """Passes a change up through the modules, and says whether it reached the top."""
    event_levels, level_modules, module_roots, module_levels = wiring
    level, reached = event_levels[event], False
    while states[level] != state:
        states[level] = state
        module = level_modules[level]
        if module < 0:
            reached = True
            break
        level, state = module_levels[module], holds(nodes, states, module_roots[module]) == 1
    return reached


@inlined
def _note_goal(results: Any, since: Any, goal: int, history: int, now: float, is_down: Any) -> None:
    """`since` is when each goal's present outage began, or -1."""
    if is_down != (since[goal] >= 0):
        if since[goal] >= 0:
            count_outage(results, goal, history, now - since[goal])
        since[goal] = now if since[goal] < 0 else -1.0


@native
def run_timed_histories(
    first: int,
    hours: float,
    processes: Any,
    keys: Any,
    starts: Any,
    nodes: Any,
    wiring: Any,
    roots: Any,
    results: Any,
    timing: Any,
) -> None:
    """As `run_histories`. The variables that the diagram tests come first.

    A row of `cold` is a spare, how many of the units before it must work for it to wait, and then those units.
    """
    start_hour, moments, spells, usual, since, back, order, hidden_hours = timing[:8]
    watch, after, crews, needs_crew, cold = timing[8:]
    event_levels, level_modules, module_roots, module_levels = wiring
    count, leaves, goals = len(processes), 1, len(results)
    while leaves < count:
        leaves *= 2
    due, soonest = np.full(leaves, math.inf), np.arange(2 * leaves) - leaves
    streams, first_tests, values = np.zeros(count, np.uint64), np.zeros(count), np.zeros(count, np.int16)
    states, began = np.zeros(len(level_modules), np.int32), np.zeros(goals)
    watchers, was_held, queue = np.flatnonzero(watch >= 0), np.zeros(count, np.bool_), np.zeros(count, np.int64)
    for history in range(results.shape[2]):
        for own in range(count):
            streams[own] = stream_of(keys[own], first + history)
            first_tests[own] = processes[own, DELAY]
            if first_tests[own] < 0:
                first_tests[own] = processes[own, REPAIR_HOURS] * uniform(streams, own)
            values[own] = starts[history % len(starts), own]
            if values[own] == UNDRAWN:
                values[own] = _drawn(processes, streams, own)
            if own < len(event_levels):
                states[event_levels[own]] = values[own] == DOWN
        due[:] = math.inf
        for slot in range(leaves - 1, 0, -1):
            soonest[slot] = soonest[2 * slot]
        for own in range(count):
            if hidden_hours[own] > 0:
                failed_at = hidden_since(processes, streams, own, first_tests[own], hidden_hours[own])
                _reschedule(due, soonest, own, failed_at if failed_at < 0 else math.inf)
        for module in range(len(module_roots)):
            states[module_levels[module]] = holds(nodes, states, module_roots[module])
        began[:], was_held[:] = -1.0, False
        now, moment, changed, is_zero = start_hour, 0, True, False
        busy = head = tail = 0
        while True:
            stated = moments[moment] if moment < len(moments) else math.inf
            while head < tail and busy < crews and min(due[soonest[1]], stated) > now:
                own, head, busy = queue[head % count], head + 1, busy + 1
                values[own] = DOWN
                _reschedule(due, soonest, own, _repaired_at(processes, streams, own, now, first_tests[own]))
            if min(due[soonest[1]], stated) > now:  # Changes at one instant take effect together.
                for row in range(len(cold) if now >= 0 else 0):
                    own, wanted = cold[row, 0], cold[row, 1]
                    for column in range(2, cold.shape[1]):
                        wanted -= cold[row, column] >= 0 and values[cold[row, column]] == UP
                    if values[own] == UP and (wanted > 0) != (due[own] < math.inf):
                        _reschedule(
                            due, soonest, own, _next_failure(processes, streams, own, now) if wanted > 0 else math.inf
                        )
                for index in range(len(watchers) if changed else 0):
                    own = watchers[index]
                    is_held = holds(nodes, states, roots[watch[own]]) == 1
                    if after[own]:
                        if is_held and not was_held[own] and values[own] != DOWN:
                            _reschedule(due, soonest, own, now + after[own])
                        elif not is_held and (was_held[own] or is_zero):
                            values[own] = PENDING if values[own] == PENDING else UP
                            _reschedule(due, soonest, own, math.inf)
                    elif values[own] == HELD:
                        values[own] = DOWN if is_held and now >= 0 and back[own] == math.inf else HELD
                    elif now >= 0 and not is_held and (was_held[own] or is_zero or now == back[own]):
                        values[own] = _drawn(processes, streams, own)
                    was_held[own] = is_held
                    if not is_held:
                        _set_state(nodes, states, wiring, own, values[own] == DOWN or values[own] == HELD)
                for goal in range(goals if changed and now >= 0 else 0):
                    _note_goal(results, began, goal, history, now, holds(nodes, states, roots[goal]))
                changed = is_zero = False
            own = soonest[1]
            now = min(due[own], stated)
            if now >= hours:
                break
            if now == stated:
                moment, changed, is_zero = moment + 1, True, is_zero or now == 0
                for own in order:
                    if spells[moment - 1, own] >= 0 and (values[own] != PENDING or usual[own] == PENDING):
                        values[own] = spells[moment - 1, own]
                        if values[own] == UNDRAWN:
                            values[own] = _drawn(processes, streams, own)
                    if values[own] == PENDING and now == -since[own]:
                        values[own] = DOWN if after[own] else HELD
                        busy += needs_crew[own] and back[own] < math.inf
                        _reschedule(due, soonest, own, math.inf)
                    if values[own] == HELD and now == back[own]:
                        values[own], busy = UP, busy - needs_crew[own]
                        _reschedule(due, soonest, own, _next_failure(processes, streams, own, now))
                    elif now == 0 and values[own] == UP and not after[own]:
                        _reschedule(due, soonest, own, _next_failure(processes, streams, own, now))
                    elif now == 0 and values[own] == HELD and back[own] == math.inf:
                        if needs_crew[own]:
                            values[own], queue[tail % count], tail = WAITING, own, tail + 1
                        elif processes[own, REPAIR_LAW] != NEVER:
                            values[own] = DOWN
                            _reschedule(due, soonest, own, _repaired_at(processes, streams, own, now, first_tests[own]))
                    if own < len(event_levels):
                        _set_state(nodes, states, wiring, own, values[own] == DOWN or values[own] >= HELD)
                continue
            following = math.inf
            if after[own]:
                values[own] = DOWN
            elif values[own] == DOWN:
                values[own], busy = UP, busy - needs_crew[own]
                following = _next_failure(processes, streams, own, now)
            elif processes[own, SHARE] < 1 and uniform(streams, own) >= processes[own, SHARE]:  # Another's failure.
                following = back_at(processes, streams, own, now, first_tests[own]) + life(processes, streams, own)
            elif needs_crew[own]:
                values[own], queue[tail % count], tail = WAITING, own, tail + 1
            else:
                values[own], following = DOWN, _repaired_at(processes, streams, own, now, first_tests[own])
            _reschedule(due, soonest, own, following)
            if own < len(event_levels):
                changed |= _set_state(nodes, states, wiring, own, values[own] != UP)
        for goal in range(goals):
            _note_goal(results, began, goal, history, hours, 0)
