"""Runs histories, from one failure or repair to the next, and reads the goals off the diagram.

Each event of each history has its own stream of random numbers (SplitMix64). So no result depends on how histories are
shared out, and programmes are compared on the same failures.
"""

import math
from typing import Any

import numpy as np

from faultwise._native import inlined, native
from faultwise._simulation.histories.processes import AT_TEST, EXPONENTIAL, LOGNORMAL, NEVER

_STEP, _FIRST_MIX, _SECOND_MIX = (
    np.uint64(0x9E3779B97F4A7C15),
    np.uint64(0xBF58476D1CE4E5B9),
    np.uint64(0x94D049BB133111EB),
)
INITIAL, SHARE, SCALE, SHAPE, SHIFT, REPAIR_LAW, REPAIR_HOURS, SIGMA, DELAY = range(9)
BY_ITS_LAW, WORKING, FAILED = 0, 1, 2


@inlined
def _mixed(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@inlined
def stream_of(key: Any, history: int) -> Any:
    return _mixed(key + _STEP * np.uint64(history))


@inlined
def uniform(streams: Any, event: int) -> Any:
    streams[event] += _STEP
    return (np.int64(_mixed(streams[event]) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def life(processes: Any, streams: Any, event: int) -> Any:
    wear = -math.log(uniform(streams, event))
    if processes[event, SHAPE] != 1:
        wear **= 1 / processes[event, SHAPE]
    return processes[event, SHIFT] + processes[event, SCALE] * wear


@inlined
def back_at(processes: Any, streams: Any, event: int, now: float, first_test: float) -> Any:
    law, hours = processes[event, REPAIR_LAW], processes[event, REPAIR_HOURS]
    if law == EXPONENTIAL:
        hours *= -math.log(uniform(streams, event))
    elif law == LOGNORMAL:
        normal = math.sqrt(-2 * math.log(uniform(streams, event))) * math.cos(2 * math.pi * uniform(streams, event))
        hours *= math.exp(processes[event, SIGMA] * (normal - processes[event, SIGMA] / 2))
    elif law == AT_TEST:
        return first_test + hours * max(0.0, np.ceil((now - first_test) / hours))
    elif law == NEVER:
        return math.inf
    return now + hours + processes[event, DELAY]


@inlined
def hidden_since(processes: Any, streams: Any, event: int, first_test: float, hours: float) -> Any:
    """The first failure since the last test, or since so many hours ago. Nobody knows when that test was."""
    interval = processes[event, REPAIR_HOURS]
    last_test = first_test - interval if processes[event, DELAY] < 0 else -interval * uniform(streams, event)
    return max(last_test, -hours) + life(processes, streams, event)


@inlined
def holds(nodes: Any, states: Any, node: int) -> Any:
    """A row of `nodes` is its level, then its child if that level's variable is false, and if it is true."""
    while node > 1:
        node = nodes[node, 1 + states[nodes[node, 0]]]
    return node


@native
def run_histories(
    first: int, hours: float, processes: Any, keys: Any, starts: Any, nodes: Any, wiring: Any, roots: Any, results: Any
) -> None:
    """Fills `results[goal, :, history]` with the hours down, the number of outages and the longest outage.

    `wiring` is the level of each event, the module of each level (-1 for the top), and each module's root and level.
    """
    event_levels, level_modules, module_roots, module_levels = wiring
    count, leaves = len(processes), 1
    while leaves < count:
        leaves *= 2
    due, soonest = np.full(leaves, math.inf), np.arange(2 * leaves) - leaves  # a tournament over the next changes
    streams, first_tests, is_down = np.zeros(count, np.uint64), np.zeros(count), np.zeros(count, np.bool_)
    states, since = np.zeros(len(level_modules), np.int32), np.zeros(len(roots))
    for history in range(results.shape[2]):
        for event in range(count):
            streams[event] = stream_of(keys[event], first + history)
            start = starts[history % len(starts), event]
            first_tests[event] = processes[event, DELAY]
            if first_tests[event] < 0:
                first_tests[event] = processes[event, REPAIR_HOURS] * uniform(streams, event)
            is_down[event] = start == FAILED or (
                start == BY_ITS_LAW and uniform(streams, event) < processes[event, INITIAL]
            )
            if start == BY_ITS_LAW and processes[event, REPAIR_LAW] == AT_TEST:
                is_down[event] = hidden_since(processes, streams, event, first_tests[event], math.inf) < 0
            shows = is_down[event] and (start == FAILED or uniform(streams, event) < processes[event, SHARE])
            states[event_levels[event]] = shows
            if is_down[event]:
                due[event] = back_at(processes, streams, event, 0.0, first_tests[event])
            else:
                due[event] = life(processes, streams, event) if processes[event, SCALE] < math.inf else math.inf
        for slot in range(leaves - 1, 0, -1):
            soonest[slot] = soonest[2 * slot + (due[soonest[2 * slot + 1]] < due[soonest[2 * slot]])]
        for module in range(len(module_roots)):
            states[module_levels[module]] = holds(nodes, states, module_roots[module])
        since[:] = -1.0  # When each goal's present outage began.
        now, level_changed = 0.0, True
        while True:
            following = due[soonest[1]]
            # Changes at one instant, such as tests on one schedule, take effect together.
            if level_changed and following > now:
                level_changed = False
                for goal in range(len(roots)):
                    if holds(nodes, states, roots[goal]) != (since[goal] >= 0):
                        if since[goal] >= 0:
                            count_outage(results, goal, history, now - since[goal])
                        since[goal] = now if since[goal] < 0 else -1.0
            if following >= hours:
                break
            event, now = soonest[1], following
            state = is_down[event] = not is_down[event]
            if state:
                due[event] = back_at(processes, streams, event, now, first_tests[event])
                state = processes[event, SHARE] == 1 or uniform(streams, event) < processes[event, SHARE]
            else:
                due[event] = now + life(processes, streams, event)
            slot, winner, earliest = event + leaves, event, due[event]
            while slot > 1:
                rival = soonest[slot ^ 1]
                winner = rival if due[rival] < earliest else winner
                earliest = min(earliest, due[rival])
                slot >>= 1
                soonest[slot] = winner
            level = event_levels[event]
            while states[level] != state:
                states[level] = state
                module = level_modules[level]
                if module < 0:
                    level_changed = True
                    break
                level, state = module_levels[module], holds(nodes, states, module_roots[module]) == 1
        for goal in range(len(roots)):
            if since[goal] >= 0:
                count_outage(results, goal, history, hours - since[goal])


@inlined
def count_outage(results: Any, goal: int, history: int, hours: float) -> None:
    results[goal, 0, history] += hours
    results[goal, 1, history] += 1
    results[goal, 2, history] = max(results[goal, 2, history], hours)
