"""Random lives and repairs, for the kernels.

Each event of each history has its own stream of random numbers (SplitMix64). So no result depends on how histories are
shared out, and programmes are compared on the same failures. `streams` holds the state of each event's stream, and
`processes` has a row for each event, with the fields of a `Process` as its columns.
"""

import math
from typing import Any

import numpy as np

from faultwise._native import kernel_helper
from faultwise._simulation.histories.processes import AT_TEST, EXPONENTIAL, LOGNORMAL, NEVER

# The columns of `processes`.
INITIAL, SHARE, SCALE, SHAPE, SHIFT, REPAIR_LAW, REPAIR_HOURS, SIGMA, REPAIR_DELAY, FIRST_TEST = range(10)

# SplitMix64's constants.
_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


@kernel_helper
def _mixed(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@kernel_helper
def stream_of(key: Any, history: int) -> Any:
    """The first state of an event's stream in the history with this number."""
    return _mixed(key + _STEP * np.uint64(history))


@kernel_helper
def uniform(streams: Any, event: int) -> Any:
    """The event's next random number, strictly between 0 and 1."""
    streams[event] += _STEP
    return (np.int64(_mixed(streams[event]) >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel_helper
def draw_life(processes: Any, streams: Any, event: int) -> Any:
    """The hours from new to the next failure."""
    wear = -math.log(uniform(streams, event))
    if processes[event, SHAPE] != 1:
        wear **= 1 / processes[event, SHAPE]
    return processes[event, SHIFT] + processes[event, SCALE] * wear


@kernel_helper
def draw_next_failure(processes: Any, streams: Any, event: int, now: float) -> Any:
    """The hour at which an event that is new `now` fails. It is infinite if the event has no rate."""
    return now + draw_life(processes, streams, event) if processes[event, SCALE] < math.inf else math.inf


@kernel_helper
def draw_first_test(processes: Any, streams: Any, event: int) -> Any:
    """The hour of the first periodic test: as stated, or else at random within the first interval."""
    hour = processes[event, FIRST_TEST]
    if hour < 0:
        hour = processes[event, REPAIR_HOURS] * uniform(streams, event)
    return hour


@kernel_helper
def draw_return(processes: Any, streams: Any, event: int, now: float, first_test: float) -> Any:
    """The hour at which an event is back, if its repair or its wait for a test begins `now`."""
    law = processes[event, REPAIR_LAW]
    hours = processes[event, REPAIR_HOURS]
    if law == EXPONENTIAL:
        hours *= -math.log(uniform(streams, event))
    elif law == LOGNORMAL:  # The normal deviate is Box and Muller's.
        normal = math.sqrt(-2 * math.log(uniform(streams, event))) * math.cos(2 * math.pi * uniform(streams, event))
        hours *= math.exp(processes[event, SIGMA] * (normal - processes[event, SIGMA] / 2))
    elif law == AT_TEST:
        return first_test + hours * max(0.0, np.ceil((now - first_test) / hours))
    elif law == NEVER:
        return math.inf
    return now + hours + processes[event, REPAIR_DELAY]


@kernel_helper
def draw_hidden_failure(processes: Any, streams: Any, event: int, first_test: float, hidden_hours: float) -> Any:
    """The hour of a tested event's first failure since its last test, but at most `hidden_hours` before hour 0.

    Where the next test has a stated hour, the last one is still taken to lie at a random time.
    """
    interval = processes[event, REPAIR_HOURS]
    last_test = first_test - interval if processes[event, FIRST_TEST] < 0 else -interval * uniform(streams, event)
    return max(last_test, -hidden_hours) + draw_life(processes, streams, event)
