"""Plans for places under a delay. Added units change how long an outage lasts, which the usual search cannot see.

So here every plan that is looked at is solved exactly: all plans if they are few, and else those near the best so far.
"""

import itertools
import math
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes.evaluation import root_values
from faultwise._redundancy.fronts import tidy
from faultwise._redundancy.options import Picks, PlaceOptions
from faultwise._redundancy.problem import BestPicks, PlanTerms, with_tolerance
from faultwise._situation.age_chances import helper_chances
from faultwise._situation.conditions import Conditions

_MOST_TRIED_IN_FULL = 300_000
_BATCH = 4096
# The local search changes up to so many places at once, and looks at so many neighbours of a plan.
_MOST_CHANGED = 3
_MOST_NEIGHBOURS = 100_000


class _Score(NamedTuple):
    """How good a plan is. Less is better, and an earlier field counts first."""

    over_budget: float
    over_limit: float  # the risk if it is above the limit, and else 0
    objective: float  # the cost if there is a limit, and else the risk
    tie_break: float  # the other of the two


class _Candidate(NamedTuple):
    """A plan with its score."""

    score: _Score
    picks: Picks


class DelayedSearch:
    """The search under delays. `is_monotone` says that each place can only raise the risk."""

    def __init__(
        self, conditions: Conditions, diagram: Diagram, options: Sequence[PlaceOptions], is_monotone: bool
    ) -> None:
        self._diagram = diagram
        self._options = options
        self._is_monotone = is_monotone
        self._chances = conditions.chances_in(diagram)
        # By place, and by event of the diagram that it sets: that event's pair under each option.
        self._pairs: list[dict[int, Floats]] = []
        # By place, the options that are worth trying. One that the goal does not rest on takes its cheapest.
        self._choices: list[Sequence[int]] = []
        for place in options:
            by_name = _variables_of(place, conditions)
            pairs = {diagram.event_index[name]: by_name[name] for name in by_name if name in diagram.event_index}
            self._pairs.append(pairs)
            self._choices.append(range(len(place.pairs)) if pairs else [int(place.uses.sum(axis=1).argmin())])

    def solve(self, start: Picks | None, terms: PlanTerms, deadline: float) -> BestPicks:
        """The best plan that is found. `start` is the plan that would be best if outages lasted as they do now."""
        best = self._best_of([start or [choices[0] for choices in self._choices]], terms)
        is_proved = False
        if math.prod(map(len, self._choices)) <= _MOST_TRIED_IN_FULL:
            best, is_proved = self._try_all(best, terms, deadline)
        if not is_proved:
            floor = self._least_risk()
            if terms.limit and floor > with_tolerance(terms.limit):
                return BestPicks(None, is_proved=True, bound=math.inf)
            best = self._improved(best, terms, deadline)
            is_proved = not terms.limit and not best.score.over_budget and best.score.objective <= with_tolerance(floor)
        if best.score.over_budget or best.score.over_limit:
            return BestPicks(None, is_proved, bound=math.inf if is_proved else 0.0)
        return BestPicks(best.picks, is_proved, bound=best.score.objective if is_proved else 0.0)

    def _try_all(self, best: _Candidate, terms: PlanTerms, deadline: float) -> tuple[_Candidate, bool]:
        """The best of all plans, and whether the time was enough for them."""
        for batch in _in_batches(itertools.product(*self._choices)):
            best = min(best, self._best_of(batch, terms))
            if len(batch) == _BATCH and time.monotonic() >= deadline:
                return best, False
        return best, True

    def _least_risk(self) -> float:
        """A floor under the risk: each variable is as unlikely as any option makes it."""
        if not self._is_monotone:
            return 0.0
        chances = self._chances.copy()
        for place_pairs in self._pairs:
            for event, pairs in place_pairs.items():
                chances[event] = pairs[pairs[:, 0].argmin()]
        return float(root_values(self._diagram, chances[:, :, None])[0, 0, 0])

    def _improved(self, best: _Candidate, terms: PlanTerms, deadline: float) -> _Candidate:
        """A local search. It changes one place at a time, and more if that fails: a unit may have to move."""
        changed = 1
        while changed <= _MOST_CHANGED and time.monotonic() < deadline:
            best_neighbour = best
            for batch in _in_batches(itertools.islice(self._neighbours(best.picks, changed), _MOST_NEIGHBOURS)):
                if time.monotonic() >= deadline:
                    break
                best_neighbour = min(best_neighbour, self._best_of(batch, terms))
            if best_neighbour.score < best.score:
                best = best_neighbour
                changed = 1
            else:
                changed += 1
        return best

    def _neighbours(self, picks: Picks, changed: int) -> Iterator[Picks]:
        """The plans that differ from this one in so many places."""
        open_places = [place for place, choices in enumerate(self._choices) if len(choices) > 1]
        for places in itertools.combinations(open_places, changed):
            alternatives = [[pick for pick in self._choices[place] if pick != picks[place]] for place in places]
            for new_picks in itertools.product(*alternatives):
                neighbour = picks.copy()
                for place, pick in zip(places, new_picks, strict=True):
                    neighbour[place] = pick
                yield neighbour

    def _best_of(self, batch: Sequence[Sequence[int]], terms: PlanTerms) -> _Candidate:
        """Solves some plans in one pass, and returns the best."""
        plans = np.array(batch)
        chances = np.repeat(self._chances[:, :, None], len(plans), axis=2)
        uses = np.zeros((len(plans), len(terms.caps)))
        for picks, place, place_pairs in zip(plans.T, self._options, self._pairs, strict=True):
            uses += terms.counted(place.uses[picks])
            for event, pairs in place_pairs.items():
                chances[event] = pairs[picks].T
        uses = tidy(uses)
        costs = uses[:, 0]
        risks = root_values(self._diagram, chances)[0, 0]
        over_budget = np.maximum(uses - terms.caps, 0).sum(axis=1)
        if terms.limit:
            scores = np.array([over_budget, np.where(risks > with_tolerance(terms.limit), risks, 0.0), costs, risks])
        else:
            scores = np.array([over_budget, np.zeros(len(plans)), risks, costs])
        best = np.lexsort(scores[::-1])[0]
        return _Candidate(_Score(*scores[:, best].tolist()), plans[best].tolist())


def _variables_of(place: PlaceOptions, conditions: Conditions) -> dict[str, Floats]:
    """By name, the pair under each option: for the place itself, and for the helpers that tell its outage's age."""
    pairs = {place.name: place.pairs}
    delays = conditions.core.plant.delays
    if delays and place.name in delays.events:
        by_option = []
        for option in range(len(place.pairs)):
            helpers = helper_chances(delays, place.name, place.filling(option).law, conditions.table.clock)
            by_option.append([(chance.probability, chance.complement) for chance in helpers])
        pairs.update(zip(delays.helpers_of(place.name), np.array(by_option).transpose(1, 0, 2), strict=True))
    return pairs


def _in_batches(plans: Iterable[Sequence[int]]) -> Iterator[list[Sequence[int]]]:
    remaining = iter(plans)
    while batch := list(itertools.islice(remaining, _BATCH)):
        yield batch
