"""The causes behind an observation: how likely each variable is to hold at hour 0, and draws given the evidence.

An event has its long-run chance. One that must have outlasted a delay has the smaller chance of so long an outage, and
a timer has the chance that its condition has held for long enough. That treats timers as independent, so it is rough.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes.evaluation import Evaluation, root_values
from faultwise._diagrams.passes.example_states import states_where_true
from faultwise._diagrams.solver import Solver
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, all_of, any_of, substitute
from faultwise._simulation.histories.processes import AT_TEST, process_of
from faultwise._simulation.histories.timeline import DOWN, JUST_IN_TIME, PENDING, UNDRAWN, UP, Timeline
from faultwise._situation.conditions import impossible_observation

_ONLY_PLAIN = {1}  # the signs of a name that is never negated


def evaluated(diagram: Diagram, chances: Floats) -> Evaluation:
    """The diagram's evaluation, given the chance that each of its variables holds."""
    return Evaluation(diagram, np.column_stack([chances, 1 - chances]))


def chance_of_root(evaluation: Evaluation) -> float:
    """The probability of the diagram's first root."""
    holds, _ = evaluation.pair(0)
    return holds


class PriorChances:
    """The chance that each variable holds at hour 0, before the evidence is taken into account."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._lead_hours = _lead_hours(timeline)
        self._too_young = _parts_too_young(timeline) if any(self._lead_hours.values()) else set()

    def evaluate(self, diagram: Diagram, lasting_hours: float = 0.0) -> Evaluation:
        """The diagram with the chances that its variables hold, and have held for `lasting_hours`."""
        return evaluated(diagram, self._chances(diagram, lasting_hours))

    def follows_from_working_order(self, evidence: Formula) -> bool:
        """Whether the evidence is sure to hold if all equipment works whose failure would show."""
        timeline, plant = self._timeline, self._timeline.logic.plant
        diagram = timeline.solver.diagram([evidence])
        chances = self._chances(diagram, 0.0)
        for row, name in enumerate(diagram.events):
            if name in plant.events and name not in timeline.pinned and name not in self._lead_hours:
                process = process_of(plant.events[name].law, plant.clock())
                if process.scale < math.inf and process.repair_law != AT_TEST:
                    chances[row] = 0.0
        _, chance_of_failing = evaluated(diagram, chances).pair(0)
        return not chance_of_failing

    def _chances(self, diagram: Diagram, lasting_hours: float) -> Floats:
        return np.array([self._chance(name, lasting_hours) for name in diagram.events])

    def _chance(self, name: str, lasting_hours: float) -> float:
        timeline, plant = self._timeline, self._timeline.logic.plant
        if name in timeline.pinned:
            return float(timeline.pinned[name] and _age(timeline, name) + JUST_IN_TIME >= lasting_hours)
        if name in plant.events:
            if name in self._too_young:
                return 0.0
            law = plant.events[name].law
            clock = plant.clock()._replace(averages_tests=True)
            hours = max(lasting_hours, self._lead_hours.get(name, 0.0))
            is_aged = hours > 0 and law.can_end  # What is never put right counts as having always been so.
            return (law.down_for(clock, hours) if is_aged else law.chance(clock)).probability
        condition, after_hours = timeline.logic.watches[name]
        diagram = timeline.solver.diagram([condition])
        holds = chance_of_root(self.evaluate(diagram, lasting_hours))
        has_lasted = chance_of_root(self.evaluate(diagram, lasting_hours + after_hours))  # Delays in a chain add up.
        return min(1.0, has_lasted / holds) if holds else 0.0


class ObservedCauses:
    """Draws the variables under the evidence, given that it holds. Raises `InputError` if it cannot hold.

    Attributes:
        variables: The variables that are drawn.
        rests_on_delay: Whether the draw involves a timer.
    """

    def __init__(self, timeline: Timeline, priors: PriorChances, evidence: Sequence[Formula]) -> None:
        self._prior = _evaluate_evidence(timeline, priors, all_of(evidence))
        if not chance_of_root(self._prior):
            raise impossible_observation(timeline.situation)
        diagram, watches = self._prior.diagram, timeline.logic.watches
        names = [name for name in diagram.events if name in timeline.index and name not in timeline.pinned]
        self.variables = [timeline.index[name] for name in names]
        self.rests_on_delay = bool(names) and any(
            watches[name].after_hours for name in diagram.events if name in watches
        )
        # Their columns in a draw from the diagram.
        self._columns = np.array([diagram.event_index[name] for name in names], np.intp)
        self._timer_columns = self._columns[timeline.after_hours[self.variables] > 0]
        self._columns_with_rates = self._columns[~timeline.is_drawn[self.variables]]
        is_timeless = (timeline.first_values == UNDRAWN) & (timeline.since == 0) & (timeline.back == math.inf)
        self._values_if_true = np.where(is_timeless[self.variables], DOWN, PENDING)

    def draw(self, count: int, rng: np.random.Generator, *, tilted: bool) -> tuple[NDArray[np.int_], Floats]:
        """The values of the `variables` by history, and each history's weight."""
        if tilted:
            states, weights = self._draw_tilted(count, rng)
        else:
            states = states_where_true(self._prior, 0, count, rng)
            weights = np.ones(count)
        if len(self._timer_columns):
            self._reset_needless_timers(states)
        return np.where(states[:, self._columns], self._values_if_true, UP), weights

    def _draw_tilted(self, count: int, rng: np.random.Generator) -> tuple[NDArray[np.bool_], Floats]:
        """Importance sampling from an even mixture: half as usual, and half with about two failures expected."""
        prior = self._prior
        chances = prior.chances[:, 0]
        is_open = (chances > 0) & (chances < 1)
        least_chance = min(0.5, 2 / max(1, is_open.sum()))
        raised = evaluated(prior.diagram, np.where(is_open, np.maximum(chances, least_chance), chances))
        usual_states = states_where_true(prior, 0, count, rng)
        raised_states = states_where_true(raised, 0, count, rng)
        states = np.where(rng.random((count, 1)) < 0.5, usual_states, raised_states)
        # With r the likelihood ratio of raised to usual, the weight is 2 / (1 + r).
        if_true, if_false = np.log(raised.chances[is_open] / prior.chances[is_open]).T
        log_ratios = np.where(states[:, is_open], if_true, if_false).sum(axis=1)
        log_ratios += math.log(chance_of_root(prior)) - math.log(chance_of_root(raised))
        return states, 2 * np.exp(-np.logaddexp(0.0, log_ratios))

    def _reset_needless_timers(self, states: NDArray[np.bool_]) -> None:
        """Where no cause with a rate was drawn, the stated times say how far the delays are, if that is far enough."""
        timers = self._timer_columns
        by_stated_times = states.copy()
        by_stated_times[:, timers] &= self._prior.chances[timers, 1] == 0
        as_chances = np.stack([by_stated_times.T, ~by_stated_times.T], axis=1).astype(float)
        is_explained = root_values(self._prior.diagram, as_chances)[0, 0] > 0
        has_drawn_cause = states[:, self._columns_with_rates].any(axis=1)
        states[np.ix_(is_explained & ~has_drawn_cause, timers)] = False


def _age(timeline: Timeline, name: str) -> float:
    """For how many hours a pinned name has been as it is."""
    return float(timeline.since[timeline.index[name]] if name in timeline.index else timeline.situation.age(name))


def _lead_hours(timeline: Timeline) -> dict[str, float]:
    """For each variable under suspicion, how long it must have lasted to explain what was seen."""
    situation, units = timeline.situation, timeline.logic.units
    lead_hours = {}
    for name, suspect in situation.suspects.items():
        lead_hours.update(dict.fromkeys(units.events_behind(name), suspect.lead_hours))
    for name, hours in situation.outlasted.items():
        for event in units.events_behind(name):
            lead_hours[event] = max(hours, lead_hours.get(event, 0.0))
    return lead_hours


def _parts_too_young(timeline: Timeline) -> set[str]:
    """The parts that cannot explain what was seen after a delay: those of a degraded group that is no suspect."""
    situation, units = timeline.situation, timeline.logic.units
    groups = situation.degraded.keys() - situation.suspects.keys() - situation.pinned.keys()
    seen = {event for name, _ in situation.observed if name in situation.parts for event in units.events_behind(name)}
    return {event for group in groups for event in units.events_behind(group)} - seen


def _evaluate_evidence(timeline: Timeline, priors: PriorChances, evidence: Formula) -> Evaluation:
    """Uses the rules in which old causes have run their delays out, unless the evidence is impossible under those."""
    if solver := _solver_with_old_causes(timeline, evidence):
        evaluation = priors.evaluate(solver.diagram([evidence]))
        if chance_of_root(evaluation):
            return evaluation
    return priors.evaluate(timeline.solver.diagram([evidence]))


def _solver_with_old_causes(timeline: Timeline, evidence: Formula) -> Solver | None:
    """The rules, with a delay that speaks against the evidence run out wherever old causes alone hold its condition.

    A start that failed hours ago cannot be why a supply is still on battery. So the rules under each such delay are
    copied with the young causes set to false, and the copy counts as the timer. None if there is no such delay.
    """
    logic, rules = timeline.logic, timeline.solver.rules
    copies: list[Rule] = []
    has_run_out: dict[str, Formula] = {}
    for timer, signs in logic.names_under([evidence]).items():
        watch = logic.watches.get(timer)
        if watch is None or not watch.after_hours or signs == _ONLY_PLAIN:
            continue
        young = _young_causes(timeline, timer)
        if young is None:
            continue
        under = logic.names_under([watch.condition])
        copied = [rule for rule in rules if rule.conclusion in under]
        names: dict[str, Formula] = {rule.conclusion: f"{rule.conclusion}`before {timer}" for rule in copied}
        names |= dict.fromkeys(young, False)
        copies += [Rule(_replaced(rule.condition, names), str(names[rule.conclusion])) for rule in copied]
        has_run_out[timer] = any_of([timer, _replaced(watch.condition, names)])
    if not has_run_out:
        return None
    changed = [Rule(_replaced(rule.condition, has_run_out), rule.conclusion) for rule in rules]
    return Solver([*changed, *copies], timeline.solver.budget)


def _young_causes(timeline: Timeline, timer: str) -> list[str] | None:
    """The variables under a delay that may be younger than it. None if ages cannot tell how long it has run."""
    logic, plant = timeline.logic, timeline.logic.plant
    condition, after_hours = logic.watches[timer]
    young = []
    for name, signs in logic.names_under([condition]).items():
        if name in plant.settings and name in timeline.pinned:
            return None
        if name not in plant.events and name not in logic.watches:
            continue
        if signs != _ONLY_PLAIN:
            return None
        if name in timeline.pinned:
            is_old = _age(timeline, name) >= after_hours
        else:
            is_old = name in timeline.index and name in plant.events and timeline.is_drawn[timeline.index[name]]
        if not is_old:
            young.append(name)
    return young


def _replaced(formula: Formula, names: Mapping[str, Formula]) -> Formula:
    return substitute(formula, lambda name: names.get(name, name))
