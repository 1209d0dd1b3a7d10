"""The kernel for histories with delays, demands, cold spares, crews or stated returns.

`histories/timeline.py` explains the variables, and the values that they take.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats
from faultwise._native import kernel_helper
from faultwise._simulation.histories.processes import NEVER
from faultwise._simulation.histories.timeline import DOWN, HELD, JUST_IN_TIME, PENDING, UNDRAWN, UP, WAITING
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


class _History(NamedTuple):
    """The running history. Arrays are by variable, unless it is said otherwise.

    Attributes:
        states: The truth of each level of the diagram.
        condition_held: Whether the condition of a delay or a demand held when it was last read.
        queue: A ring of those that wait for a crew.
        counts: The places `_HEAD` and `_TAIL` of the queue, and the number of `_BUSY_CREWS`.
    """

    processes: Any
    streams: Any
    first_tests: Any
    values: Any
    tournament: Tournament
    states: Any
    condition_held: Any
    queue: Any
    counts: Any


_HEAD, _TAIL, _BUSY_CREWS = range(3)


@simulation_kernel
def run_timed_histories(
    first_history: int,
    hours: float,
    processes: Any,
    keys: Any,
    starts: Any,
    diagram_fields: Any,
    results: Any,
    timeline_fields: Any,
) -> None:
    """Runs histories as `plain.run_histories` does.

    `starts` has the first value of each variable, by history, and `timeline_fields` are those of `TimelineArrays`.
    """
    diagram = FlatDiagram(*diagram_fields)
    timeline = TimelineArrays(*timeline_fields)
    count = len(processes)
    leaves = leaves_for(count)
    history = _History(
        processes=processes,
        streams=np.zeros(count, np.uint64),
        first_tests=np.zeros(count),
        values=np.zeros(count, np.int16),
        tournament=Tournament(np.full(leaves, math.inf), np.zeros(2 * leaves, np.int64)),
        states=np.zeros(len(diagram.level_modules), np.int32),
        condition_held=np.zeros(count, np.bool_),
        queue=np.zeros(count, np.int64),
        counts=np.zeros(3, np.int64),
    )
    outages = Outages(results, np.full(len(results), NO_OUTAGE))
    watchers = np.flatnonzero(timeline.watched_root >= 0)
    for number in range(results.shape[2]):
        _draw_start(history, keys, first_history + number, starts[number % len(starts)])
        _reset(history, diagram, timeline)
        _run(history, diagram, timeline, watchers, outages, number, hours)
        end_outages(outages, number, hours)


@kernel_helper
def _draw_start(history: Any, keys: Any, number: int, first_values: Any) -> None:
    """Gives each variable its stream, its schedule of tests and its first value."""
    for variable in range(len(keys)):
        history.streams[variable] = stream_of(keys[variable], number)
        history.first_tests[variable] = draw_first_test(history.processes, history.streams, variable)
        _set_value(history, variable, first_values[variable])


@kernel_helper
def _reset(history: Any, diagram: Any, timeline: Any) -> None:
    """Sets the scene long before hour 0: no crew is busy, and nothing is due but hidden failures."""
    for variable in range(len(diagram.event_levels)):
        history.states[diagram.event_levels[variable]] = history.values[variable] == DOWN
    read_modules(diagram, history.states)
    history.counts[:] = 0
    history.condition_held[:] = False
    history.tournament.due[:] = math.inf
    play_all(history.tournament)
    for variable in range(len(history.values)):
        hidden_hours = timeline.hidden_hours[variable]
        if hidden_hours > 0:
            first_test = history.first_tests[variable]
            hour = draw_hidden_failure(history.processes, history.streams, variable, first_test, hidden_hours)
            reschedule(history.tournament, variable, hour if hour < 0 else math.inf)


@kernel_helper
def _run(history: Any, diagram: Any, timeline: Any, watchers: Any, outages: Any, number: int, hours: float) -> None:
    """Each turn settles the present instant, and then makes the next change: a stated one, or else the one due."""
    now = timeline.start_hour
    moment = 0
    top_changed = True
    is_hour_zero = False
    while True:
        stated_hour = timeline.moments[moment] if moment < len(timeline.moments) else math.inf
        _send_crews(history, timeline.crews, now, stated_hour)
        # The changes of one instant take effect together, once the last is made.
        if _next_hour(history, stated_hour) > now:
            if now >= 0:
                _follow_cold_spares(history, timeline.cold_spares, now)
            if top_changed:
                for index in range(len(watchers)):
                    _follow_condition(history, diagram, timeline, watchers[index], now, is_hour_zero)
            if top_changed and now >= 0:
                read_goals(diagram, history.states, outages, number, now)
            top_changed = is_hour_zero = False

        now = _next_hour(history, stated_hour)
        if now >= hours:
            return
        if now == stated_hour:
            _make_stated_changes(history, diagram, timeline, moment)
            moment += 1
            top_changed = True
            is_hour_zero = is_hour_zero or now == 0
        else:
            variable, _ = next_change(history.tournament)
            _make_due_change(history, timeline, variable, now)
            top_changed |= _pass_up(history, diagram, variable, history.values[variable] != UP)


@kernel_helper
def _make_due_change(history: Any, timeline: Any, variable: int, now: float) -> None:
    """A delay runs out, a repair ends, or something fails."""
    processes, streams, values = history.processes, history.streams, history.values
    following = math.inf
    if timeline.after_hours[variable]:
        values[variable] = DOWN
    elif values[variable] == DOWN:
        following = _come_back(history, timeline, variable, now)
    elif processes[variable, SHARE] < 1 and uniform(streams, variable) >= processes[variable, SHARE]:
        # The failure has another cause. This share can strike again once that is repaired.
        following = draw_return(processes, streams, variable, now, history.first_tests[variable])
        following += draw_life(processes, streams, variable)
    elif timeline.needs_crew[variable]:
        _join_queue(history, variable)
    else:
        following = _begin_repair(history, variable, now)
    reschedule(history.tournament, variable, following)


@kernel_helper
def _make_stated_changes(history: Any, diagram: Any, timeline: Any, moment: int) -> None:
    """Makes the changes that the script has for this moment."""
    values, now = history.values, timeline.moments[moment]
    for place in range(len(values)):
        variable = timeline.queue_order[place]
        back = timeline.back[variable]
        is_drawn_cause = values[variable] == PENDING and timeline.first_values[variable] != PENDING
        if timeline.stated_values[moment, variable] >= 0 and not is_drawn_cause:
            _set_value(history, variable, timeline.stated_values[moment, variable])
        if values[variable] == PENDING and now == -timeline.since[variable]:  # It occurs.
            values[variable] = DOWN if timeline.after_hours[variable] else HELD
            if timeline.needs_crew[variable] and back < math.inf:
                history.counts[_BUSY_CREWS] += 1
            reschedule(history.tournament, variable, math.inf)
        if values[variable] == HELD and now == back:
            reschedule(history.tournament, variable, _come_back(history, timeline, variable, now))
        elif now == 0:
            _leave_to_chance(history, timeline, variable)
        _pass_up(history, diagram, variable, values[variable] == DOWN or values[variable] >= HELD)


@kernel_helper
def _leave_to_chance(history: Any, timeline: Any, variable: int) -> None:
    """From hour 0, what works can fail, and what is down with no stated return has its repair ahead."""
    value = history.values[variable]
    if value == UP and not timeline.after_hours[variable]:
        reschedule(history.tournament, variable, draw_next_failure(history.processes, history.streams, variable, 0.0))
    elif value == HELD and timeline.back[variable] == math.inf:
        if timeline.needs_crew[variable]:
            _join_queue(history, variable)
        elif history.processes[variable, REPAIR_LAW] != NEVER:
            reschedule(history.tournament, variable, _begin_repair(history, variable, 0.0))


@kernel_helper
def _follow_condition(history: Any, diagram: Any, timeline: Any, variable: int, now: float, is_hour_zero: bool) -> None:
    """Starts or stops a delay, or draws an event on demand anew, as its condition now stands."""
    values = history.values
    holds = truth_of(diagram, history.states, diagram.roots[timeline.watched_root[variable]])
    has_begun = holds and not history.condition_held[variable]
    has_ended = not holds and (history.condition_held[variable] or is_hour_zero)
    history.condition_held[variable] = holds
    if timeline.after_hours[variable]:
        if has_begun and values[variable] != DOWN:
            reschedule(history.tournament, variable, now + timeline.after_hours[variable])
        elif has_ended:
            values[variable] = PENDING if values[variable] == PENDING else UP
            reschedule(history.tournament, variable, math.inf)
    elif now >= 0:
        _follow_demand(history, variable, holds, has_ended, timeline.back[variable], now)
    if not holds:
        _pass_up(history, diagram, variable, values[variable] == DOWN or values[variable] == HELD)


@kernel_helper
def _follow_demand(history: Any, variable: int, holds: bool, has_ended: bool, back: float, now: float) -> None:
    """An event on demand keeps its value while the demand lasts, and is then drawn anew."""
    if history.values[variable] == HELD:
        if holds and back == math.inf:  # A stated failure is spent on this demand.
            history.values[variable] = DOWN
    elif has_ended or (not holds and now == back):
        _set_value(history, variable, UNDRAWN)  # for the next demand


@kernel_helper
def _follow_cold_spares(history: Any, cold_spares: Any, now: float) -> None:
    """Starts and stops cold spares, which can fail only while they are needed."""
    for row in range(len(cold_spares)):
        spare, missing = cold_spares[row, 0], cold_spares[row, 1]
        for column in range(2, cold_spares.shape[1]):
            if cold_spares[row, column] >= 0 and history.values[cold_spares[row, column]] == UP:
                missing -= 1
        is_needed = missing > 0
        if history.values[spare] == UP and is_needed != (history.tournament.due[spare] < math.inf):
            hour = draw_next_failure(history.processes, history.streams, spare, now) if is_needed else math.inf
            reschedule(history.tournament, spare, hour)


@kernel_helper
def _join_queue(history: Any, variable: int) -> None:
    history.values[variable] = WAITING
    history.queue[history.counts[_TAIL] % len(history.queue)] = variable
    history.counts[_TAIL] += 1


@kernel_helper
def _send_crews(history: Any, crews: int, now: float, stated_hour: float) -> None:
    """Gives free crews the head of the queue, as long as no other change is due at this instant."""
    counts = history.counts
    while counts[_HEAD] < counts[_TAIL] and counts[_BUSY_CREWS] < crews and _next_hour(history, stated_hour) > now:
        variable = history.queue[counts[_HEAD] % len(history.queue)]
        counts[_HEAD] += 1
        counts[_BUSY_CREWS] += 1
        reschedule(history.tournament, variable, _begin_repair(history, variable, now))


@kernel_helper
def _begin_repair(history: Any, variable: int, now: float) -> Any:
    """Gives the hour of return. That is a hair early, so that a repair that ends together with a delay is in time."""
    history.values[variable] = DOWN
    hour = draw_return(history.processes, history.streams, variable, now, history.first_tests[variable])
    return max(now, hour - JUST_IN_TIME)


@kernel_helper
def _come_back(history: Any, timeline: Any, variable: int, now: float) -> Any:
    """Frees the variable's crew, and gives the hour of its next failure."""
    history.values[variable] = UP
    if timeline.needs_crew[variable]:
        history.counts[_BUSY_CREWS] -= 1
    return draw_next_failure(history.processes, history.streams, variable, now)


@kernel_helper
def _set_value(history: Any, variable: int, value: int) -> None:
    """Sets a variable's value. `UNDRAWN` is drawn at once."""
    history.values[variable] = value
    if value == UNDRAWN:
        chance = history.processes[variable, INITIAL] * history.processes[variable, SHARE]
        history.values[variable] = DOWN if uniform(history.streams, variable) < chance else UP


@kernel_helper
def _pass_up(history: Any, diagram: Any, variable: int, is_down: bool) -> Any:
    """Tells the diagram of a variable's truth, if it tests that one. Says whether the change reached its top."""
    return variable < len(diagram.event_levels) and set_state(diagram, history.states, variable, is_down)


@kernel_helper
def _next_hour(history: Any, stated_hour: float) -> Any:
    _, hour = next_change(history.tournament)
    return min(hour, stated_hour)
