"""What logic alone says of the hours ahead: when a goal can first happen, and when it surely has.

Each variable is taken as true, false or open, and the diagram is read in that three-valued logic at every moment at
which a truth can change. A delay may run out once its condition has not been false for its length. It must run out once
the condition has been true for that long.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._forecast.dynamics import Dynamics
from faultwise._forecast.subdiagram import FALSE, TRUE, Flags, Integers
from faultwise._simulation.histories.starts import Starts
from faultwise._simulation.histories.timeline import HELD, PENDING, UNDRAWN

_OPEN = 0  # A subdiagram takes any variable's number as a truth that is not known.
_MARGIN_HOURS = 1e-8  # more than rounding, and less than anyone can tell


class Certainty(NamedTuple):
    """The first hours at which the goal can hold, and surely does. They are infinite if beyond the forecast.

    `can_run_out` is by variable, and says which delays can.
    """

    possible_from: float
    certain_from: float
    can_run_out: Flags


def certainty_of(dynamics: Dynamics, starts: Starts) -> Certainty:
    """What is sure about the goal, whichever start is drawn."""
    sweep = _TimeSweep(dynamics, np.isin(dynamics.variables, [*starts.drawn, *starts.failed_at_first]))
    possible_from = certain_from = math.inf
    while (now := sweep.next_moment()) <= dynamics.hours:
        truths = [sweep.visit(now, just_after=False)]
        if now < 0:
            continue
        truths.append(sweep.visit(now, just_after=True))
        if any(truth != FALSE for truth in truths):
            possible_from = min(possible_from, now)
        if TRUE in truths:
            certain_from = min(certain_from, now)
    return Certainty(possible_from, certain_from, sweep.can_run_out)


class _TimeSweep:
    """Follows the delays through time. `is_open_at_start` marks the variables whose first values are drawn."""

    def __init__(self, dynamics: Dynamics, is_open_at_start: Flags) -> None:
        self._dynamics = dynamics
        self._is_open_at_start = is_open_at_start
        self._is_too_long = _outlasts_every_cause(dynamics)
        self.can_run_out = dynamics.is_timer & is_open_at_start
        # By timer: the earliest and the latest hour at which it runs out, as far as its condition has been followed.
        self._earliest_ends = np.full(dynamics.count, math.inf)
        self._latest_ends = np.full(dynamics.count, math.inf)
        is_in_fixed_repair = dynamics.has_fixed_repair & (dynamics.first_values == PENDING)
        self._moments = [
            dynamics.timeline.start_hour,
            *dynamics.moments[:-1].tolist(),
            *dynamics.shift[dynamics.shift > 0].tolist(),
            *np.maximum(0.0, dynamics.repair_hours - _MARGIN_HOURS)[is_in_fixed_repair].tolist(),
        ]
        heapq.heapify(self._moments)

    def next_moment(self) -> float:
        """Takes the next hour at which a truth can change. It is infinite if there is none."""
        now = self._moments[0] if self._moments else math.inf
        while self._moments and self._moments[0] == now:
            heapq.heappop(self._moments)
        return now

    def visit(self, now: float, *, just_after: bool) -> int:
        """Gives the goal's truth at the very moment, or from just after it until the next. Starts and stops delays."""
        dynamics = self._dynamics
        may_have_run_out = self._earliest_ends <= now
        self.can_run_out |= may_have_run_out
        if now >= 0:
            may_have_run_out |= self._is_open_at_start
        of_timers = np.where(self._latest_ends <= now, TRUE, np.where(may_have_run_out, _OPEN, FALSE))
        of_variables = np.where(dynamics.is_timer, of_timers, self._event_truths(now, just_after=just_after))
        (of_roots,) = dynamics.subdiagram.truths(of_variables[None])

        conditions = of_roots[dynamics.watched_root]
        ends = now + dynamics.after_hours
        if just_after:  # What must first fail starts its delay later than now, however little.
            ends += _MARGIN_HOURS
        self._run_delays(self._earliest_ends, (conditions != FALSE) & ~self._is_too_long, ends, now)
        self._run_delays(self._latest_ends, conditions == TRUE, ends, now)
        return int(of_roots[0])

    def _run_delays(self, ends: Floats, runs: Flags, ends_if_started: Floats, now: float) -> None:
        """Updates `ends` in place: a delay that `runs` keeps its end or gets one, and the others lose theirs."""
        runs = runs & self._dynamics.is_timer
        for hour in set(ends_if_started[runs & (ends == math.inf)].tolist()) - {now}:
            heapq.heappush(self._moments, hour)
        ends[:] = np.where(runs, np.minimum(ends, ends_if_started), math.inf)

    def _event_truths(self, now: float, *, just_after: bool) -> Integers:
        """The truth of each event. Nothing fails or is repaired by chance up to hour 0 itself."""
        dynamics = self._dynamics
        is_undrawn, is_pending = dynamics.first_values == UNDRAWN, dynamics.first_values == PENDING
        has_rate = dynamics.failure_rates > 0
        chance_has_acted = now > 0 or just_after
        if_undrawn = dynamics.undrawn_truths(_OPEN)
        truths = np.where(is_undrawn, if_undrawn, FALSE)
        if chance_has_acted:
            may_fail = (has_rate & (now >= dynamics.shift)) | (dynamics.is_demanded & (dynamics.initial > 0))
            truths[may_fail & ~(is_undrawn & dynamics.is_demanded)] = _OPEN
        if now < 0:
            for stated in dynamics.stated_values[dynamics.moments[:-1] <= now]:
                truths = np.select([stated == HELD, stated == UNDRAWN, stated >= 0], [TRUE, if_undrawn, FALSE], truths)
        may_be_hidden = has_rate & (dynamics.hidden_hours > 0) & (now >= -dynamics.hidden_hours)
        truths[self._is_open_at_start | may_be_hidden] = _OPEN

        is_stated_down = is_pending & (-dynamics.since <= now) & (now < dynamics.back)
        truths[is_stated_down] = TRUE
        if chance_has_acted:
            is_in_fixed_repair = dynamics.has_fixed_repair & (now < dynamics.repair_hours - _MARGIN_HOURS)
            may_end = (dynamics.is_repaired | dynamics.is_demanded) & (dynamics.back == math.inf) & ~is_in_fixed_repair
            truths[is_stated_down & may_end] = _OPEN
        if not just_after:
            truths[is_pending & (now == dynamics.back) & ~dynamics.is_demanded] = FALSE
        return np.asarray(truths)


def _outlasts_every_cause(dynamics: Dynamics) -> Flags:
    """The delays that need one event all along, which is always put right in less time."""
    longest = _longest_outages(dynamics)
    has_bounded_outage = (dynamics.has_fixed_repair | dynamics.is_tested) & ~dynamics.needs_crew & ~dynamics.has_past
    brief = np.flatnonzero(has_bounded_outage & (longest <= dynamics.after_hours.max(initial=0)))
    # Each brief event has a row, in which it is false, and all else that can occur is open.
    never_occurs = dynamics.is_drawn & ~dynamics.is_timer & (dynamics.initial == 0)
    truths = np.tile(np.where(never_occurs, FALSE, _OPEN), (len(brief), 1))
    truths[:, (dynamics.first_values == PENDING) | dynamics.has_past] = _OPEN
    truths[np.arange(len(brief)), brief] = FALSE
    is_needed = dynamics.subdiagram.truths(truths)[:, dynamics.watched_root] == FALSE
    return np.asarray((is_needed & (longest[brief, None] <= dynamics.after_hours)).any(axis=0))


def _longest_outages(dynamics: Dynamics) -> Floats:
    """The most hours for which each event can be down at a stretch, if it has a fixed repair or is tested."""
    since, back, repair_hours = dynamics.since, dynamics.back, dynamics.repair_hours
    longest = np.where(dynamics.is_tested, np.maximum(repair_hours, dynamics.first_test), repair_hours) + since
    longest += np.where(dynamics.first_test < 0, 0.0, dynamics.hidden_hours)
    return np.where(back < math.inf, np.maximum(longest - since, since + back), longest)
