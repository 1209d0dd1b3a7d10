"""What logic alone says of the hours ahead: when a goal can first happen, and when it surely has."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from faultwise._forecast.dynamics import Dynamics
from faultwise._forecast.subdiagram import FALSE, TRUE, Flags, Integers
from faultwise._simulation.histories.starts import Starts
from faultwise._simulation.histories.timeline import HELD, PENDING, UNDRAWN

_OPEN = 0
_MARGIN = 1e-8  # hours: more than rounding, and less than anyone can tell


class Certainty(NamedTuple):
    """Hours are infinite where they lie beyond the forecast. `can_run_out` is by variable, for the delays."""

    possible_from: float
    certain_from: float
    can_run_out: Flags


def outlook(dynamics: Dynamics, starts: Starts) -> Certainty:
    """Follows each truth, as true, false or open, through the moments at which one can change."""
    d, timeline = dynamics, dynamics.timeline
    is_explaining = np.isin(d.variables, [*starts.drawn, *starts.failed_at_first])
    is_too_long = _outlasts_every_cause(d)
    may_end, must_end = np.full((2, d.count), math.inf)
    possible = certain = math.inf
    can_run_out = d.is_timer & is_explaining
    moments = [timeline.start_hour, *d.moments[:-1].tolist(), *d.shift[d.shift > 0].tolist()]
    moments += np.maximum(0.0, d.repair_hours - _MARGIN)[d.is_fixed & (d.first == PENDING)].tolist()
    heapq.heapify(moments)
    while moments and (now := heapq.heappop(moments)) <= d.hours:
        while moments and moments[0] == now:
            heapq.heappop(moments)
        for is_after in (False, True) if now >= 0 else (False,):
            known = _truths(d, is_explaining, now, is_after=is_after)
            is_open = (may_end <= now) | (is_explaining & (now >= 0))
            known[d.is_timer] = np.where(must_end <= now, TRUE, np.where(is_open, _OPEN, FALSE))[d.is_timer]
            can_run_out |= may_end <= now
            truths = d.circuit.truths(known[None])[0]
            if now >= 0 and truths[0] != FALSE:
                possible = min(possible, now)
                certain = min(certain, now) if truths[0] == TRUE else certain
            held, end = truths[d.watch], now + d.after_hours
            end += _MARGIN * is_after  # What must first fail starts its delay later than now, however little.
            for ends, runs in ((may_end, (held != FALSE) & ~is_too_long), (must_end, held == TRUE)):
                for hour in set(end[d.is_timer & runs & (ends == math.inf)].tolist()) - {now}:
                    heapq.heappush(moments, hour)
                ends[:] = np.where(d.is_timer & runs, np.minimum(ends, end), math.inf)
    return Certainty(possible, certain, can_run_out)


def _truths(d: Dynamics, is_explaining: Flags, now: float, *, is_after: bool) -> Integers:
    """At the very moment, or from just after it until the next. Nothing fails or is repaired at a given moment."""
    first, is_free = d.first, now > 0 or is_after
    chance = np.where(d.initial == 0, FALSE, np.where(d.initial == 1, TRUE, _OPEN))
    known = np.where(first == UNDRAWN, chance, FALSE)
    may_fail = (d.failure_rates > 0) & (now >= d.shift) | d.is_demanded & (d.initial > 0)
    known[may_fail & is_free & ((first != UNDRAWN) | ~d.is_demanded)] = _OPEN
    for spells in d.spells[d.moments[:-1] <= now] if now < 0 else ():
        known = np.where(spells == HELD, TRUE, np.where(spells == UNDRAWN, chance, np.where(spells < 0, known, FALSE)))
    known[is_explaining | (d.hidden_hours > 0) & (d.failure_rates > 0) & (now >= -d.hidden_hours)] = _OPEN
    is_held = (first == PENDING) & (-d.since <= now) & (now < d.back)
    is_surely_down = (
        ~(d.is_repaired | d.is_demanded) | (d.back < math.inf) | d.is_fixed & (now < d.repair_hours - _MARGIN)
    )
    known[is_held] = np.where(is_surely_down | (not is_free), TRUE, _OPEN)[is_held]
    if not is_after:
        known[(first == PENDING) & (now == d.back) & ~d.is_demanded] = FALSE
    return np.asarray(known)


def _outlasts_every_cause(d: Dynamics) -> Flags:
    """The delays that need one event all along, which is always put right in less time."""
    longest = np.where(d.is_tested, np.maximum(d.repair_hours, d.first_test), d.repair_hours) + d.since
    longest += np.where(d.first_test < 0, 0.0, d.hidden_hours)
    longest = np.where(d.back < math.inf, np.maximum(longest - d.since, d.since + d.back), longest)
    brief = np.flatnonzero(
        (d.is_fixed | d.is_tested) & ~d.needs_crew & ~d.has_spells & (longest <= d.after_hours.max(initial=0))
    )
    known = np.tile(np.where(d.is_drawn & ~d.is_timer & (d.initial == 0), FALSE, _OPEN), (len(brief), 1))
    known[:, (d.first == PENDING) | d.has_spells] = _OPEN
    known[np.arange(len(brief)), brief] = FALSE
    is_needed = d.circuit.truths(known)[:, d.watch] == FALSE
    return np.asarray((is_needed & (longest[brief, None] <= d.after_hours)).any(axis=0))
