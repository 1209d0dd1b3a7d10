"""The states in which histories start: as stated, and drawn from the long run where an observation needs a cause."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._analyses.assumptions import notes_on_observations
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes import Evaluation, root_values
from faultwise._diagrams.sampling import states_where_true
from faultwise._diagrams.solver import Solver
from faultwise._model.cold_spares import ColdChain
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, all_of, any_of, negation, substitute
from faultwise._simulation.histories.processes import AT_TEST, lasts, process_of
from faultwise._simulation.histories.timeline import DOWN, JUST_IN_TIME, PENDING, UNDRAWN, UP, Timeline
from faultwise._situation.conditions import impossible
from faultwise._wording import Note

_APPROXIMATE = Note.approximation(
    "the observation rests on a delay or a cold spare, so the chances of its causes are rough."
    " State the failed events, and since when, to avoid that."
)


class _SeenCold(NamedTuple):
    """A cold group with units that were `seen` down. A row of `states` says which of the `others` are down too."""

    seen: list[int]
    others: list[int]
    states: NDArray[np.bool_]
    chances: Floats


def _cold_groups_seen(timeline: Timeline) -> Iterator[_SeenCold]:
    """A spare can fail only while it runs, so one that is down shows that others were."""
    situation = timeline.situation
    for name, group in situation.degraded.items():
        units = group.cold_units() if group.cold and not situation.pinned.get(name) else {}
        if not any(unit.seen_down for unit in units.values()):
            continue
        chain = ColdChain(list(units.values()), group.need, situation.clock)
        states = [
            [place < down for (_, count), down in zip(chain.kinds, state, strict=True) for place in range(count)]
            for state in chain.states
        ]
        variables = [timeline.index.get(f"{name}`{key}", -1) for key in units]
        seen = [v for v, unit in zip(variables, units.values(), strict=True) if v >= 0 and unit.seen_down]
        others = [
            place for place, unit in enumerate(units.values()) if variables[place] >= 0 and unit.seen_down is None
        ]
        if total := chain.chances.sum():
            yield _SeenCold(seen, [variables[p] for p in others], np.array(states)[:, others], chain.chances / total)


def _blame(timeline: Timeline) -> tuple[dict[str, float], set[str]]:
    """By variable, how long it must have lasted to explain what was seen; and those that are too young to."""
    situation, units = timeline.situation, timeline.logic.units
    leads = {one: suspect.lead_hours for name, suspect in situation.suspects.items() for one in units.behind(name)}
    for name, hours in situation.outlasted.items():
        leads |= {one: max(hours, leads.get(one, 0.0)) for one in units.behind(name)}
    if not any(leads.values()):
        return leads, set()
    groups = situation.degraded.keys() - situation.suspects.keys() - situation.pinned.keys()
    seen = {one for name, _ in situation.observed if name in situation.parts for one in units.behind(name)}
    return leads, {one for name in groups for one in units.behind(name)} - seen


def _with_old_causes(timeline: Timeline, evidence: Formula) -> Solver | None:
    """The rules, with a delay that speaks against the evidence run out wherever old causes alone hold its condition.

    A start that failed hours ago cannot be why a supply is still on battery. None if there is no such delay.
    """
    logic, rules, added = timeline.logic, timeline.solver.rules, []
    run_out: dict[str, Formula] = {}
    for timer, signs in logic.support([evidence]).items():
        watch = logic.watches.get(timer)
        if watch and watch.after_hours and signs != {1} and (young := _too_young(timeline, timer)) is not None:
            under = logic.support([watch.condition])
            own = [rule for rule in rules if rule.conclusion in under]
            names: dict[str, Formula] = {rule.conclusion: f"{rule.conclusion}`before {timer}" for rule in own}
            names |= dict.fromkeys(young, False)
            added += [Rule(_renamed(rule.condition, names), str(names[rule.conclusion])) for rule in own]
            run_out[timer] = any_of([timer, _renamed(watch.condition, names)])
    if not run_out:
        return None
    rules = [Rule(_renamed(rule.condition, run_out), rule.conclusion) for rule in rules]
    return Solver([*rules, *added], timeline.solver.budget)


def _too_young(timeline: Timeline, timer: str) -> list[str] | None:
    """The variables under a delay that may be younger than it. None if ages cannot tell how long it has run."""
    condition, hours = timeline.logic.watches[timer]
    plant, young = timeline.logic.plant, []
    for name, signs in timeline.logic.support([condition]).items():
        if name in plant.settings and name in timeline.pinned:
            return None
        if name not in plant.events and name not in timeline.logic.watches:
            continue
        if signs != {1}:
            return None
        variable = timeline.index.get(name)
        if name in timeline.pinned:
            age = timeline.situation.age(name) if variable is None else timeline.since[variable]
            is_old = age >= hours
        else:
            is_old = variable is not None and name in plant.events and timeline.is_drawn[variable]
        if not is_old:
            young.append(name)
    return young


def _renamed(formula: Formula, names: Mapping[str, Formula]) -> Formula:
    return substitute(formula, lambda name: names.get(name, name))


class Starts:
    """With `all_working`, an observation that is only what working order implies is left out."""

    def __init__(self, timeline: Timeline, *, all_working: bool) -> None:
        self._timeline = timeline
        self._first, self._initial = timeline.first, timeline.initial
        self._leads, self._not_to_blame = _blame(timeline)
        self._evidence = [own for own in timeline.evidence if not (all_working and self._is_implied(own))]
        self._diagram = self._diagram_of(all_of(self._evidence)) if self._evidence else None
        self.drawn: list[int] = []  # the variables that the observation bears on
        self.is_approximate = False
        self._seen_cold = list(_cold_groups_seen(timeline))
        if diagram := self._diagram:
            self._usual = Evaluation(diagram, self._chances(diagram))
            if not self._usual.pair(0)[0]:
                raise impossible(timeline.situation)
            free = [name for name in diagram.events if name in timeline.index and name not in timeline.pinned]
            self.drawn = [timeline.index[name] for name in free]
            self._columns = [diagram.event_index[name] for name in free]
            columns = np.array(self._columns, np.intp)
            self._timers = columns[timeline.after_hours[self.drawn] > 0]
            self._with_rates = columns[~timeline.is_drawn[self.drawn]]
            is_lasting = (timeline.first == UNDRAWN) & (timeline.since == 0) & (timeline.back == math.inf)
            self._if_occurred = np.where(is_lasting[self.drawn], DOWN, PENDING)
            watches = (timeline.logic.watches.get(name) for name in diagram.events if self.drawn)
            has_delay = any(watch and watch.after_hours for watch in watches)
            from_chains = {variable for group in self._seen_cold for variable in group.seen}
            self.is_approximate = has_delay or not timeline.cold.keys().isdisjoint({*self.drawn} - from_chains)
        self._explaining = self.drawn
        self.drawn = [*self.drawn, *(variable for group in self._seen_cold for variable in group.others)]
        self.hidden_hours = timeline.hidden_hours.copy()
        self.hidden_hours[self.drawn] = 0.0
        # Open-PSA's GLM has a rate, and a chance of being failed from the start.
        is_free = np.array([name not in timeline.pinned for name in timeline.names], np.bool_)
        is_free[self.drawn] = False
        self.failed_at_first = np.flatnonzero((timeline.initial > 0) & ~timeline.is_drawn & is_free)

    def _diagram_of(self, evidence: Formula) -> Diagram:
        timeline = self._timeline
        if solver := _with_old_causes(timeline, evidence):
            diagram = solver.diagram([evidence])
            if Evaluation(diagram, self._chances(diagram)).pair(0)[0]:
                return diagram
        return timeline.solver.diagram([evidence])

    def notes(self) -> list[str]:
        notes = notes_on_observations(self._timeline.situation)
        return [_APPROXIMATE, *notes] if self.is_approximate else notes

    def __getstate__(self) -> dict[str, object]:
        """A worker only draws, and a solver cannot travel."""
        return vars(self) | {"_timeline": None}

    def _chance(self, name: str, lasting_hours: float) -> float:
        """That a variable holds, and has for so long."""
        timeline, plant = self._timeline, self._timeline.logic.plant
        if name in timeline.pinned:
            age = timeline.since[timeline.index[name]] if name in timeline.index else timeline.situation.age(name)
            return float(timeline.pinned[name] and age + JUST_IN_TIME >= lasting_hours)
        if event := plant.events.get(name):
            law, clock = event.law, plant.clock()._replace(averages_tests=True)
            if name in self._not_to_blame:
                return 0.0
            hours = max(lasting_hours, self._leads.get(name, 0.0))
            return law.chance(clock).probability * lasts(process_of(law, clock), hours)
        condition, hours = timeline.logic.watches[name]
        diagram = timeline.solver.diagram([condition])
        spans = lasting_hours, lasting_hours + hours  # Delays in a chain add up.
        holds, lasted = (Evaluation(diagram, self._chances(diagram, own)).pair(0)[0] for own in spans)
        return min(1.0, lasted / holds) if holds else 0.0

    def _chances(self, diagram: Diagram, lasting_hours: float = 0.0) -> Floats:
        chances = np.array([self._chance(name, lasting_hours) for name in diagram.events])
        return np.column_stack([chances, 1 - chances])

    def _is_implied(self, evidence: Formula) -> bool:
        diagram, timeline = self._timeline.solver.diagram([evidence]), self._timeline
        chances, plant = self._chances(diagram), timeline.logic.plant
        for row, name in enumerate(diagram.events):
            event = None if name in timeline.pinned or name in self._leads else plant.events.get(name)
            if event and (process := process_of(event.law, plant.clock())).scale < math.inf:
                if process.repair_law == AT_TEST:  # Its failure would not show, so the observation tells of it.
                    continue
                chances[row] = 0.0, 1.0
        return not Evaluation(diagram, chances).pair(0)[1]

    def proves(self, goal: Formula) -> bool:
        """Whether the observation leaves no doubt that the goal holds."""
        if not self._evidence:
            return False
        diagram = self._timeline.solver.diagram([all_of([negation(goal), *self._evidence])])
        chances = np.array([self._timeline.pinned.get(name, 0.5) for name in diagram.events], float)
        return not Evaluation(diagram, np.column_stack([chances, 1 - chances])).pair(0)[0]

    def draw(self, count: int, draw: np.random.Generator, *, tilted: bool) -> tuple[NDArray[np.int16], Floats]:
        """Values by history and variable, and weights. If `tilted`, half are drawn with failures made likelier."""
        values, weights = np.repeat(self._first[None], count, axis=0), np.ones(count)
        for own in self.failed_at_first:
            usual = self._initial[own]
            raised = max(usual, 0.5 / len(self.failed_at_first)) if tilted else usual
            is_down = draw.random(count) < raised
            values[is_down, own] = PENDING
            weights *= np.where(is_down, usual / raised, (1 - usual) / ((1 - raised) or 1.0))
        if self._diagram:
            states, ratios = (
                self._tilted(count, draw) if tilted else (states_where_true(self._usual, 0, count, draw), 1)
            )
            values[:, self._explaining] = np.where(
                self._by_stated_times(states)[:, self._columns], self._if_occurred, UP
            )
            weights *= ratios
        for group in self._seen_cold:  # Unless a common cause explains what was seen.
            states = group.states[draw.choice(len(group.chances), count, p=group.chances)]
            is_by_themselves = (values[:, group.seen] == PENDING).all(axis=1, keepdims=True)
            values[:, group.others] = np.where(states & is_by_themselves, PENDING, values[:, group.others])
        return values, weights

    def _by_stated_times(self, states: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Where no cause with a rate was drawn, the stated times say how far the delays are, if that is far enough."""
        if not len(self._timers):
            return states
        reset = states.copy()
        reset[:, self._timers] &= self._usual.chances[self._timers, 1] == 0
        is_explained = root_values(self._usual.diagram, np.stack([reset.T, ~reset.T], axis=1).astype(float))[0, 0] > 0
        states[np.ix_(is_explained & ~states[:, self._with_rates].any(axis=1), self._timers)] = False
        return states

    def _tilted(self, count: int, draw: np.random.Generator) -> tuple[NDArray[np.bool_], Floats]:
        usual = self._usual
        chances = usual.chances[:, 0]
        is_open = (chances > 0) & (chances < 1)
        raised = np.where(is_open, np.maximum(chances, min(0.5, 2 / max(1, is_open.sum()))), chances)
        other = Evaluation(usual.diagram, np.column_stack([raised, 1 - raised]))
        both = [states_where_true(own, 0, count, draw) for own in (usual, other)]
        states = np.where(draw.random((count, 1)) < 0.5, both[0], both[1])
        occurred, absent = np.log(other.chances[is_open] / usual.chances[is_open]).T
        logarithms = np.where(states[:, is_open], occurred, absent).sum(axis=1)
        logarithms += math.log(usual.pair(0)[0]) - math.log(other.pair(0)[0])
        return states, 2 * np.exp(-np.logaddexp(0.0, logarithms))
