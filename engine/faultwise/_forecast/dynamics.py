"""How the variables behind one goal change. A state is a row of their values, then how many stated moments are past."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats
from faultwise._forecast.subdiagram import FALSE, TRUE, Flags, Integers, Subdiagram, events_under
from faultwise._simulation.histories.processes import AT_TEST, EXPONENTIAL, LOGNORMAL, Process
from faultwise._simulation.histories.timeline import DOWN, HELD, PENDING, UNDRAWN, UP, WAITING, Timeline

Rows: TypeAlias = NDArray[np.int16]
_LAST_IN_THE_QUEUE = 30_000
_MOST_HANDOVERS = 4


def _variables_behind(timeline: Timeline, goal: int) -> list[int]:
    roots = [goal]
    while True:
        found = events_under(timeline.diagram, roots)
        if timeline.needs_crew[found].any():
            found += np.flatnonzero(timeline.needs_crew).tolist()
        found += [elder for own in found if own in timeline.cold for elder in timeline.cold[own][0]]
        found += [timeline.other_causes[own] for own in found if own in timeline.other_causes]
        if (wanted := {goal, *timeline.watch[found].tolist()} - {-1}) <= set(roots):
            return sorted(set(found))
        roots = sorted(wanted)


class Dynamics:
    """A move is the number of a variable that changes or is drawn true, or `drawn_false`, or `next_moment`."""

    def __init__(self, timeline: Timeline, goal: int, hours: float, hidden_hours: Floats) -> None:
        """`hidden_hours` are by variable: for how long before hour 0 it may have failed unnoticed."""
        self.timeline, self.hours = timeline, hours
        self.variables = own = _variables_behind(timeline, goal)
        self.count = self.drawn_false = count = len(own)
        self.next_moment = count + 1
        self.after_hours = timeline.after_hours[own]
        self.since, self.back, self.initial = timeline.since[own], timeline.back[own], timeline.initial[own]
        self.hidden_hours = hidden_hours[own]
        self.is_drawn, self.is_repaired = timeline.is_drawn[own], timeline.is_repaired[own]
        self.needs_crew, watch = timeline.needs_crew[own], timeline.watch[own]
        self.is_timer, self.is_demanded = self.after_hours > 0, (watch >= 0) & (self.after_hours == 0)
        roots = [goal, *sorted(set(watch.tolist()) - {-1})]
        self.watch = np.array([roots.index(root) if root >= 0 else 0 for root in watch.tolist()], np.intp)
        self.circuit, self.goal_circuit = (Subdiagram(timeline.diagram, used, own) for used in (roots, [goal]))
        moments, self.spells = timeline.script(own)
        self.moments, self.first = np.append(moments, math.inf), timeline.first[own]
        self.has_spells = (self.spells >= 0).any(axis=0)
        self.zero = int(np.searchsorted(self.moments, 0.0))
        self._cold = [
            (own.index(spare), [own.index(elder) for elder in elders], need)
            for spare, (elders, need) in timeline.cold.items()
            if spare in own
        ]
        # A unit fails by one cause at a time: a share, or the others.
        self.causes_of_a_unit = [(own.index(a), own.index(b)) for a, b in timeline.other_causes.items() if a in own]
        self._read_processes(np.array([timeline.processes[index] for index in own]).reshape(-1, len(Process._fields)))

    def _read_processes(self, table: Floats) -> None:
        _, self.share, self.scale, self.shape, self.shift, law, self.repair_hours, self.sigma, self.first_test = table.T
        takes_time = self.repair_hours > 0
        is_memoryless = (law == EXPONENTIAL) & takes_time
        self.is_lognormal, self.is_tested = (law == LOGNORMAL) & takes_time & (self.sigma > 0), law == AT_TEST
        self.is_fixed = self.is_repaired & ~(is_memoryless | self.is_lognormal | self.is_tested)
        self.has_clock = self.is_timer | (self.is_repaired & ~is_memoryless)
        self.repair_rates = np.divide(1, self.repair_hours, out=np.zeros(self.count), where=is_memoryless)
        # Where the hazard changes with age, failures are proposed at an even rate, and weighted.
        self.ages = (self.scale < math.inf) & (
            (self.shape != 1) | (self.shift > 0) | (self.share < 1) & ~self.is_repaired
        )
        self.failure_rates = self.share / self.scale
        ageing = np.flatnonzero(self.ages)
        self.failure_rates[ageing] = np.minimum(1.0, self.wear(ageing, np.array([self.hours]))[0][0]) / self.hours

    def wear(self, variables: Integers, ages: Floats) -> tuple[Floats, Floats]:
        """The cumulative hazard and the hazard of what is never repaired, when only a share of its failures count."""
        shape, share = self.shape[variables], self.share[variables]
        age = np.maximum(0.0, ages.reshape(len(ages), -1) - self.shift[variables])
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            whole = np.minimum(1e200, (age / self.scale[variables]) ** shape)
            slope = np.where(age > 0, whole * shape / age, 0.0)
            total = np.where(share < 1, -np.log1p(share * np.expm1(-whole)), whole)
        return total, slope * share * np.exp(total - whole)

    def constant_chance(self) -> float | None:
        """The goal's probability, if nothing behind it changes in time."""
        if not self.is_drawn.all() or (self.is_timer | self.is_demanded | (self.back < math.inf)).any():
            return None
        chances = np.where(self.first == UNDRAWN, self.initial, self.first == PENDING)
        return float(self.goal_circuit.chances(chances[None])[0][0])

    def known(self, rows: Rows) -> Integers:
        """The truth of each variable."""
        values = rows[:, :-1]
        undrawn = np.where(self.initial == 0, FALSE, np.where(self.initial == 1, TRUE, np.arange(self.count)))
        return np.where(values == UNDRAWN, undrawn, np.where((values == DOWN) | (values >= HELD), TRUE, FALSE))

    def settle(self, rows: Rows) -> tuple[Integers, Flags, Flags]:
        """Resets, in place, what no longer counts. By state: the variable that must be drawn first or -1, whether the
        goal holds, and which clocks run."""
        truths = self.circuit.truths(self.known(rows))
        wanted, values = np.maximum(-1, truths.max(axis=1)), rows[:, :-1]
        is_settled, has_begun = (wanted < 0)[:, None], rows[:, -1:] > self.zero
        is_held = truths[:, self.watch] == TRUE
        values[is_settled & self.is_timer & ~is_held & (values != PENDING)] = UP
        is_live = is_settled & self.is_demanded
        values[is_live & has_begun & ~is_held & (values != HELD)] = UNDRAWN
        values[is_live & has_begun & is_held & (values == HELD) & (self.back == math.inf)] = DOWN
        runs = np.where(self.is_timer, is_held & (values != DOWN), self.has_clock & (values == DOWN))
        return wanted, (is_settled & has_begun)[:, 0] & (truths[:, 0] == TRUE), runs

    def rates(self, rows: Rows) -> Floats:
        """Of the moves that come at random, once hour 0 is past. Hidden failures come before that too."""
        values = rows[:, :-1]
        rates = np.where(values == UP, self.failure_rates, np.where(values == DOWN, self.repair_rates, 0.0))
        for spare, elders, need in self._cold:
            rates[(values[:, spare] == UP) & ((values[:, elders] == UP).sum(axis=1) >= need), spare] = 0.0
        for pair in self.causes_of_a_unit:
            for one, other in (pair, pair[::-1]):
                rates[(values[:, one] == UP) & (values[:, other] != UP), one] = 0.0
        first_moments = np.searchsorted(self.moments, -self.hidden_hours)
        return np.asarray(rates * (rows[:, -1:] > first_moments))

    def moved(self, rows: Rows, moves: Integers, wanted: Integers) -> Rows:
        rows, every = rows.copy(), np.arange(len(rows))
        own, variables = every[moves < self.count], moves[moves < self.count]
        failed = np.where(self.needs_crew[variables], _LAST_IN_THE_QUEUE, DOWN)
        # A delay that has outlasted a timed repair is further on, and counts that below UP, to be worth more.
        ended = own[self.has_clock[variables] & (rows[own, variables] == DOWN)]
        rows[ended, :-1] -= self.is_timer & (rows[ended, :-1] <= UP) & (rows[ended, :-1] > UP - _MOST_HANDOVERS)
        rows[own, variables] = np.where(rows[own, variables] == DOWN, UP, failed)
        rows[every[moves == self.drawn_false], wanted[moves == self.drawn_false]] = UP
        if len(own := every[moves == self.next_moment]):
            rows[own] = self._as_stated(rows[own])
        if self.needs_crew.any():
            self._send_crews(rows[:, :-1])
        return rows

    def _as_stated(self, rows: Rows) -> Rows:
        values, now = rows[:, :-1], self.moments[rows[:, -1:]]
        spells = self.spells[rows[:, -1]]
        values[:] = np.where((spells >= 0) & ((values != PENDING) | (self.first == PENDING)), spells, values)
        values[:] = np.where((values == PENDING) & (now == -self.since), np.where(self.is_timer, DOWN, HELD), values)
        values[(values == HELD) & (now == self.back)] = UP
        places = WAITING + np.argsort(np.argsort(-self.since, kind="stable"))
        starts = (values == HELD) & (now == 0) & (self.back == math.inf) & self.is_repaired
        values[:] = np.where(starts, np.where(self.needs_crew, places, DOWN), values)
        rows[:, -1] += 1
        return rows

    def _send_crews(self, values: Rows) -> None:
        busy = (self.needs_crew & ((values == DOWN) | (values == HELD))).sum(axis=1, keepdims=True)
        places = np.argsort(np.argsort(np.where(values >= WAITING, values, _LAST_IN_THE_QUEUE + 1)))
        places -= np.maximum(0, self.timeline.crews - busy)
        values[:] = np.where(values >= WAITING, np.where(places < 0, DOWN, WAITING + places), values)
