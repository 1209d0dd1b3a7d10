"""The states in which histories start: as stated, and drawn from the long run where an observation needs a cause."""

import math

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes import Evaluation, root_values
from faultwise._diagrams.sampling import states_where_true
from faultwise._errors import InputError
from faultwise._model.formula import Formula, all_of, negation
from faultwise._simulation.processes import lasts, process_of
from faultwise._simulation.timeline import DOWN, PENDING, UNDRAWN, UP, Timeline
from faultwise._wording import listing

APPROXIMATE_START = (
    "Approximate: the observation rests on a delay or a cold spare, so the chances of its causes are rough."
    " State the failed events, and since when, to avoid that."
)


class Starts:
    """With `all_working`, an observation that is only what working order implies is left out."""

    def __init__(self, timeline: Timeline, *, all_working: bool) -> None:
        self._timeline = timeline
        self._first, self._initial = timeline.first, timeline.initial
        self._evidence = [own for own in timeline.evidence if not (all_working and self._is_implied(own))]
        self._diagram = timeline.solver.diagram([all_of(self._evidence)]) if self._evidence else None
        self.drawn: list[int] = []  # the variables that the observation bears on
        self.is_approximate = False
        if diagram := self._diagram:
            self._usual = Evaluation(diagram, self._chances(diagram))
            if not self._usual.pair(0)[0]:
                raise InputError(
                    f"the observation is impossible: {listing(timeline.situation.observed)} cannot hold in this"
                    " situation; check what is marked as failed or working, and since when"
                )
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
            self.is_approximate = has_delay or any(own in timeline.cold for own in self.drawn)
        # Open-PSA's GLM has a rate, and a chance of being failed from the start.
        is_free = np.array([name not in timeline.pinned for name in timeline.names], np.bool_)
        is_free[self.drawn] = False
        self.failed_at_first = np.flatnonzero((timeline.initial > 0) & ~timeline.is_drawn & is_free)

    def __getstate__(self) -> dict[str, object]:
        """A worker only draws, and a solver cannot travel."""
        return vars(self) | {"_timeline": None}

    def _chance(self, name: str, lasting_hours: float) -> float:
        """That a variable holds, and has for so long."""
        timeline, plant = self._timeline, self._timeline.logic.plant
        if name in timeline.pinned:
            stated = (
                timeline.since[timeline.index[name]] if name in timeline.index else timeline.situation.since.get(name)
            )
            return float(timeline.pinned[name] and (stated or 0.0) >= lasting_hours)
        if event := plant.events.get(name):
            law, clock = event.law, plant.clock()
            return law.chance(clock).probability * lasts(process_of(law, clock), lasting_hours)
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
            event = None if name in timeline.pinned else plant.events.get(name)
            if event and process_of(event.law, plant.clock()).scale < math.inf:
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
            values[:, self.drawn] = np.where(self._by_stated_times(states)[:, self._columns], self._if_occurred, UP)
            weights *= ratios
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
