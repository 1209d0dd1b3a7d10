"""How the variables behind one goal change.

A state is a row: the value of each variable, and last, how many of the script's moments are past. A move leads from
one state to the next. It is the number of a variable that changes or is drawn true, or else `drawn_false` or
`next_moment`.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats
from faultwise._errors import InputError
from faultwise._forecast.subdiagram import FALSE, TRUE, Flags, Integers, Subdiagram, events_under
from faultwise._simulation.histories.processes import AT_TEST, EXPONENTIAL, LOGNORMAL, Process
from faultwise._simulation.histories.timeline import DOWN, HELD, PENDING, UNDRAWN, UP, WAITING, Timeline

Rows: TypeAlias = NDArray[np.int16]
# The columns of a row.
VALUES = slice(-1)
MOMENTS_PAST = -1

_LAST_IN_THE_QUEUE = 30_000
_MOST_REPAIRS_OUTLASTED = 4


class Settlement(NamedTuple):
    """What holds in each of some states."""

    to_draw: Integers  # the variable that must be drawn before anything else is known, or -1
    is_goal: Flags
    clock_runs: Flags  # by state and variable


class Dynamics:
    """The moves of one goal's states, and their rates.

    Arrays are by variable, and cover only those behind the goal. They mean what they do in `Timeline` and `Process`.

    Attributes:
        hours: How far the forecast looks ahead.
        variables: The timeline's number for each variable.
        count: The number of variables.
        move_count: The number of different moves.
        subdiagram: Its first root is the goal, and the others are the conditions that are watched.
        goal_subdiagram: The goal alone.
        watched_root: The root of `subdiagram` that a timer or an event on demand follows; 0 for the others.
        moments: The script's hours, and then infinity.
        zero_moment: The place of hour 0 among them.
        has_past: Whether the script sets the variable at some moment.
        has_clock: Whether it is a timer, or has a repair whose end depends on when it began.
        is_ageing: Whether its hazard changes with age.
        failure_rates: Per hour. What ages has an even rate at which failures are proposed, and are then weighted.
        repair_rates: Per hour, for exponential repairs, and 0 for the others.
        rival_causes: Pairs of a share and the other causes of the same unit, which fails by one cause at a time.
    """

    def __init__(self, timeline: Timeline, goal: int, hours: float, hidden_hours: Floats) -> None:
        self.timeline = timeline
        self.hours = hours
        self.variables = variables = _variables_behind(timeline, goal)
        self.count = len(variables)
        self.drawn_false = self.count
        self.next_moment = self.count + 1
        self.move_count = self.count + 2

        self.first_values = timeline.first_values[variables]
        self.initial = timeline.initial[variables]
        self.since = timeline.since[variables]
        self.back = timeline.back[variables]
        self.hidden_hours = hidden_hours[variables]
        self.after_hours = timeline.after_hours[variables]
        self.is_drawn = timeline.is_drawn[variables]
        self.is_repaired = timeline.is_repaired[variables]
        self.needs_crew = timeline.needs_crew[variables]

        watched = timeline.watched_root[variables]
        self.is_timer = self.after_hours > 0
        self.is_demanded = (watched >= 0) & ~self.is_timer
        roots = [goal, *sorted(set(watched.tolist()) - {-1})]
        self.watched_root = np.array([roots.index(root) if root >= 0 else 0 for root in watched.tolist()], np.intp)
        self.subdiagram = Subdiagram(timeline.diagram, roots, variables)
        self.goal_subdiagram = Subdiagram(timeline.diagram, [goal], variables)

        moments, self.stated_values = timeline.script(variables)
        self.moments = np.append(moments, math.inf)
        self.zero_moment = int(np.searchsorted(self.moments, 0.0))
        self.has_past = (self.stated_values >= 0).any(axis=0)

        place = {variable: index for index, variable in enumerate(variables)}
        self._cold_spares = [
            (place[spare], [place[unit] for unit in earlier_units], need)
            for spare, (earlier_units, need) in timeline.cold_spares.items()
            if spare in place
        ]
        self.rival_causes = [
            (place[share], place[rest]) for share, rest in timeline.other_causes.items() if share in place
        ]
        self._read_processes([timeline.processes[variable] for variable in variables])

    def _read_processes(self, processes: list[Process]) -> None:
        columns = np.array(processes).reshape(-1, len(Process._fields)).T
        column: dict[str, Floats] = dict(zip(Process._fields, columns, strict=True))
        self.share, self.scale = column["share"], column["scale"]
        self.shape, self.shift = column["shape"], column["shift"]
        law, self.repair_hours, self.sigma = column["repair_law"], column["repair_hours"], column["sigma"]
        self.first_test = column["first_test_hour"]
        if column["repair_delay_hours"].any():  # Only a safety measure adds one, and a forecast has none.
            raise InputError("a forecast cannot follow a repair that has a fixed delay added to it")
        takes_time = self.repair_hours > 0
        is_memoryless = (law == EXPONENTIAL) & takes_time
        self.is_lognormal = (law == LOGNORMAL) & takes_time & (self.sigma > 0)
        self.is_tested = law == AT_TEST
        self.has_fixed_repair = self.is_repaired & ~(is_memoryless | self.is_lognormal | self.is_tested)
        self.has_clock = self.is_timer | (self.is_repaired & ~is_memoryless)
        self.repair_rates = np.divide(1, self.repair_hours, out=np.zeros(self.count), where=is_memoryless)

        is_unrepaired_share = (self.share < 1) & ~self.is_repaired
        self.is_ageing = (self.scale < math.inf) & ((self.shape != 1) | (self.shift > 0) | is_unrepaired_share)
        self.failure_rates = self.share / self.scale
        ageing = np.flatnonzero(self.is_ageing)
        (cumulative_at_end,), _ = self.hazards(ageing, np.array([self.hours]))
        self.failure_rates[ageing] = np.minimum(1.0, cumulative_at_end) / self.hours

    def hazards(self, variables: Integers, ages: Floats) -> tuple[Floats, Floats]:
        """The cumulative hazard and the hazard of ageing variables, by age and variable.

        They are never repaired, and only their share of the failures counts.
        """
        shape, share = self.shape[variables], self.share[variables]
        age = np.maximum(0.0, ages.reshape(len(ages), -1) - self.shift[variables])
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            whole_cumulative = np.minimum(1e200, (age / self.scale[variables]) ** shape)
            whole_hazard = np.where(age > 0, whole_cumulative * shape / age, 0.0)
            cumulative = np.where(share < 1, -np.log1p(share * np.expm1(-whole_cumulative)), whole_cumulative)
        return cumulative, whole_hazard * share * np.exp(cumulative - whole_cumulative)

    def constant_chance(self) -> float | None:
        """The goal's probability, or None if something behind it changes in time."""
        if not self.is_drawn.all() or (self.is_timer | self.is_demanded | (self.back < math.inf)).any():
            return None
        chances = np.where(self.first_values == UNDRAWN, self.initial, self.first_values == PENDING)
        (chance,), _ = self.goal_subdiagram.chances(chances[None])
        return float(chance)

    def undrawn_truths(self, if_uncertain: Integers | int) -> Integers:
        """The truth of each variable before it is drawn, which is known only if its probability is 0 or 1."""
        return np.where(self.initial == 0, FALSE, np.where(self.initial == 1, TRUE, if_uncertain))

    def settle(self, rows: Rows) -> Settlement:
        """Reads the diagram in these states, and resets, in place, the timers and draws that no longer count."""
        values = rows[:, VALUES]
        known = np.where((values == DOWN) | (values >= HELD), TRUE, FALSE)
        truths = self.subdiagram.truths(np.where(values == UNDRAWN, self.undrawn_truths(np.arange(self.count)), known))
        to_draw = np.maximum(-1, truths.max(axis=1))
        is_settled = to_draw < 0
        is_under_way = is_settled & (rows[:, MOMENTS_PAST] > self.zero_moment)
        condition_holds = truths[:, self.watched_root] == TRUE

        values[is_settled[:, None] & self.is_timer & ~condition_holds & (values != PENDING)] = UP
        on_demand = is_under_way[:, None] & self.is_demanded
        values[on_demand & ~condition_holds & (values != HELD)] = UNDRAWN
        # A stated failure on demand is spent on this demand.
        values[on_demand & condition_holds & (values == HELD) & (self.back == math.inf)] = DOWN
        clock_runs = np.where(self.is_timer, condition_holds & (values != DOWN), self.has_clock & (values == DOWN))
        return Settlement(to_draw, is_under_way & (truths[:, 0] == TRUE), clock_runs)

    def rates(self, rows: Rows) -> Floats:
        """The rate at which each variable changes, by state. Only hidden failures come before hour 0."""
        values = rows[:, VALUES]
        is_up = values == UP
        rates = np.where(is_up, self.failure_rates, np.where(values == DOWN, self.repair_rates, 0.0))
        for spare, earlier_units, need in self._cold_spares:
            rates[is_up[:, spare] & (is_up[:, earlier_units].sum(axis=1) >= need), spare] = 0.0
        for share, rest in self.rival_causes:
            rates[is_up[:, share] & ~is_up[:, rest], share] = 0.0
            rates[is_up[:, rest] & ~is_up[:, share], rest] = 0.0
        first_moments = np.searchsorted(self.moments, -self.hidden_hours)
        return np.where(rows[:, MOMENTS_PAST, None] > first_moments, rates, 0.0)

    def moved(self, rows: Rows, moves: Integers, to_draw: Integers) -> Rows:
        """The states after a move from each of these. They are not yet settled."""
        rows = rows.copy()
        changing = np.flatnonzero(moves < self.count)
        variables = moves[changing]
        self._count_outlasted_repair(rows, changing[self.has_clock[variables] & (rows[changing, variables] == DOWN)])
        if_failing = np.where(self.needs_crew[variables], _LAST_IN_THE_QUEUE, DOWN)
        rows[changing, variables] = np.where(rows[changing, variables] == DOWN, UP, if_failing)
        drawn_false = np.flatnonzero(moves == self.drawn_false)
        rows[drawn_false, to_draw[drawn_false]] = UP
        at_moment = np.flatnonzero(moves == self.next_moment)
        if len(at_moment):
            rows[at_moment] = self._past_next_moment(rows[at_moment])
        if self.needs_crew.any():
            self._send_crews(rows[:, VALUES])
        return rows

    def _count_outlasted_repair(self, rows: Rows, repaired: Integers) -> None:
        """Counts the timers of these rows down, below UP, since a timed repair has ended.

        A delay that goes on afterwards is nearer to running out. In a state of its own, it can be learnt to be worth
        more.
        """
        values = rows[repaired, VALUES]
        is_counted = self.is_timer & (values <= UP) & (values > UP - _MOST_REPAIRS_OUTLASTED)
        rows[repaired, VALUES] = np.where(is_counted, values - 1, values)

    def _past_next_moment(self, rows: Rows) -> Rows:
        """Makes the changes that the script has for each state's next moment."""
        values = rows[:, VALUES]
        now = self.moments[rows[:, MOMENTS_PAST, None]]
        stated = self.stated_values[rows[:, MOMENTS_PAST]]
        is_drawn_cause = (values == PENDING) & (self.first_values != PENDING)
        values[:] = np.where((stated >= 0) & ~is_drawn_cause, stated, values)
        occurs = (values == PENDING) & (now == -self.since)
        values[:] = np.where(occurs, np.where(self.is_timer, DOWN, HELD), values)
        values[(values == HELD) & (now == self.back)] = UP
        repair_begins = (values == HELD) & (now == 0) & (self.back == math.inf) & self.is_repaired
        in_queue = WAITING + np.argsort(np.argsort(-self.since, kind="stable"))
        values[:] = np.where(repair_begins, np.where(self.needs_crew, in_queue, DOWN), values)
        rows[:, MOMENTS_PAST] += 1
        return rows

    def _send_crews(self, values: Rows) -> None:
        """Gives the free crews to the head of each queue, and moves the rest up."""
        is_waiting = values >= WAITING
        busy = (self.needs_crew & ((values == DOWN) | (values == HELD))).sum(axis=1, keepdims=True)
        places = np.argsort(np.argsort(np.where(is_waiting, values, _LAST_IN_THE_QUEUE + 1)))
        places -= np.maximum(0, self.timeline.crews - busy)
        values[:] = np.where(is_waiting, np.where(places < 0, DOWN, WAITING + places), values)


def _variables_behind(timeline: Timeline, goal: int) -> list[int]:
    """The variables under the goal and under the conditions that those watch, with all that they interact with."""
    roots = [goal]
    while True:
        variables = set(events_under(timeline.diagram, roots))
        if timeline.needs_crew[list(variables)].any():
            variables.update(np.flatnonzero(timeline.needs_crew).tolist())
        for spare in variables & timeline.cold_spares.keys():
            earlier_units, _ = timeline.cold_spares[spare]
            variables.update(earlier_units)
        variables |= {timeline.other_causes[share] for share in variables & timeline.other_causes.keys()}
        needed_roots = {goal, *timeline.watched_root[list(variables)].tolist()} - {-1}
        if needed_roots <= set(roots):
            return sorted(variables)
        roots = sorted(needed_roots)
