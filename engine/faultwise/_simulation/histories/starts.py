"""The states in which histories start: as stated, and drawn from the long run where an observation needs a cause."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats
from faultwise._model.formula import Formula, all_of, negation
from faultwise._model.laws.cold_spares import ColdChain
from faultwise._risk.verdicts.assumptions import notes_on_observations
from faultwise._simulation.histories.observed_causes import ObservedCauses, PriorChances, chance_of_root, evaluated
from faultwise._simulation.histories.timeline import PENDING, Timeline
from faultwise._simulation.histories.units import part_event
from faultwise._wording import Note

_APPROXIMATE = Note.approximation(
    "the observation rests on a delay or a cold spare, so the chances of its causes are rough."
    " State the failed events, and since when, to avoid that."
)


class _SeenColdGroup(NamedTuple):
    """A cold group with units that were `seen` down. A row of `states` says which of the `unseen` are down too."""

    seen: list[int]
    unseen: list[int]
    states: NDArray[np.bool_]
    chances: Floats  # of each row


class Starts:
    """Draws the first value of every variable, for many histories at once.

    With `all_working`, an observation that is only what working order implies is left out.

    Attributes:
        drawn: The variables that the observations bear on.
        failed_at_first: The other variables that have a rate and may also be down from the start, as Open-PSA's GLM.
        hidden_hours: The timeline's, but 0 for what is drawn here.
    """

    def __init__(self, timeline: Timeline, *, all_working: bool) -> None:
        self._timeline = timeline
        self._first_values = timeline.first_values
        self._initial = timeline.initial
        priors = PriorChances(timeline)
        self._evidence = timeline.evidence
        if all_working:
            self._evidence = [formula for formula in self._evidence if not priors.follows_from_working_order(formula)]
        self._causes = ObservedCauses(timeline, priors, self._evidence) if self._evidence else None
        self._cold_groups = list(_seen_cold_groups(timeline))

        self.drawn = list(self._causes.variables) if self._causes else []
        for group in self._cold_groups:
            self.drawn += group.unseen
        self.hidden_hours = timeline.hidden_hours.copy()
        self.hidden_hours[self.drawn] = 0.0
        is_free = np.array([name not in timeline.pinned for name in timeline.names], np.bool_)
        is_free[self.drawn] = False
        self.failed_at_first = np.flatnonzero((timeline.initial > 0) & ~timeline.is_drawn & is_free)

    def __getstate__(self) -> dict[str, object]:
        """Leaves the timeline behind, since its solver cannot be pickled, and a worker only draws."""
        return vars(self) | {"_timeline": None}

    def notes(self) -> list[str]:
        """What the user should know about how the observations were read."""
        notes = notes_on_observations(self._timeline.situation)
        return [_APPROXIMATE, *notes] if self._is_approximate() else notes

    def _is_approximate(self) -> bool:
        if self._causes is None:
            return False
        seen = {variable for group in self._cold_groups for variable in group.seen}
        spares_drawn = self._timeline.cold_spares.keys() & self._causes.variables
        return self._causes.rests_on_delay or bool(spares_drawn - seen)

    def proves(self, goal: Formula) -> bool:
        """Whether the observations leave no doubt that the goal holds."""
        if not self._evidence:
            return False
        counterexamples = self._timeline.solver.diagram([all_of([negation(goal), *self._evidence])])
        chances = np.array([self._timeline.pinned.get(name, 0.5) for name in counterexamples.events], float)
        return not chance_of_root(evaluated(counterexamples, chances))

    def draw(self, count: int, rng: np.random.Generator, *, tilted: bool) -> tuple[NDArray[np.int16], Floats]:
        """The values by history and variable, and each history's weight.

        If `tilted`, failures are made likelier, and the weights make up for that. Otherwise all weights are 1.
        """
        values = np.repeat(self._first_values[None], count, axis=0)
        weights = np.ones(count)
        for variable in self.failed_at_first:
            usual = self._initial[variable]
            raised = max(usual, 0.5 / len(self.failed_at_first)) if tilted else usual
            is_down = rng.random(count) < raised
            values[is_down, variable] = PENDING
            weights *= np.where(is_down, usual / raised, (1 - usual) / ((1 - raised) or 1.0))
        if self._causes:
            causes, cause_weights = self._causes.draw(count, rng, tilted=tilted)
            values[:, self._causes.variables] = causes
            weights *= cause_weights
        for group in self._cold_groups:
            is_down_too = group.states[rng.choice(len(group.chances), count, p=group.chances)]
            # A common cause may explain what was seen, and then says nothing of the other units.
            failed_by_themselves = (values[:, group.seen] == PENDING).all(axis=1, keepdims=True)
            values[:, group.unseen] = np.where(is_down_too & failed_by_themselves, PENDING, values[:, group.unseen])
        return values, weights


def _seen_cold_groups(timeline: Timeline) -> Iterator[_SeenColdGroup]:
    """The cold groups with a unit seen down. A spare can fail only while it runs, so that shows that others were."""
    situation = timeline.situation
    for name, group in situation.degraded.items():
        if not group.cold or situation.pinned.get(name):
            continue
        units = group.cold_units()
        if not any(unit.seen_down for unit in units.values()):
            continue
        chain = ColdChain(list(units.values()), group.need, situation.clock)
        seen, unseen, unseen_places = [], [], []
        for place, (key, unit) in enumerate(units.items()):
            variable = timeline.index.get(part_event(name, key))
            if variable is None:
                continue
            if unit.seen_down:
                seen.append(variable)
            elif unit.seen_down is None:
                unseen.append(variable)
                unseen_places.append(place)
        if total := chain.chances.sum():
            yield _SeenColdGroup(seen, unseen, _units_down(chain)[:, unseen_places], chain.chances / total)


def _units_down(chain: ColdChain) -> NDArray[np.bool_]:
    """By state of the chain and by unit, whether it is down. A state only counts those down among each kind of unit."""
    rows = []
    for state in chain.states:
        row: list[bool] = []
        for (_, count), down in zip(chain.kinds, state, strict=True):
            row += [place < down for place in range(count)]
        rows.append(row)
    return np.array(rows)
