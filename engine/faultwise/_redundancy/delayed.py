"""Plans for places under a delay. Added units change how long an outage lasts, which the usual search cannot see."""

import itertools
import math
import time
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes.evaluation import root_values
from faultwise._redundancy.fronts import tidy
from faultwise._redundancy.options import Options
from faultwise._situation.age_chances import helper_chances
from faultwise._situation.conditions import Conditions

_MOST_TRIED_IN_FULL, _BATCH = 300_000, 4096
_MOST_CHANGED, _MOST_NEAR = 3, 100_000
_Key = tuple[float, ...]


class DelayedSearch:
    """Every plan is solved exactly: all of them if they are few, or else those near the best so far."""

    def __init__(self, conditions: Conditions, diagram: Diagram, options: Sequence[Options], is_monotone: bool) -> None:
        self._is_monotone = is_monotone
        self._diagram, self._options, self._chances = diagram, options, conditions.chances_in(diagram)
        self._pairs: list[dict[str, Floats]] = []  # by place and variable: the pair under each option
        delays, clock = conditions.core.plant.delays, conditions.table.clock
        for own in options:
            pairs = {own.name: own.pairs}
            if delays and own.name in delays.events:
                laws = (own.filling(pick).law for pick in range(len(own.pairs)))
                ages = np.array(
                    [[chance[:2] for chance in helper_chances(delays, own.name, law, clock)] for law in laws]
                )
                pairs |= dict(zip(delays.helpers_of(own.name), ages.transpose(1, 0, 2), strict=True))
            self._pairs.append({name: pair for name, pair in pairs.items() if name in diagram.event_index})

    def solve(
        self, start: list[int] | None, limit: float | None, columns: list[int], caps: Floats, deadline: float
    ) -> tuple[list[int] | None, bool, float]:
        """As a `Solution`. `start` is the plan that is best if outages last as they do now."""
        choices = [
            range(len(own.pairs)) if pairs else [int(own.uses.sum(axis=1).argmin())]
            for own, pairs in zip(self._options, self._pairs, strict=True)
        ]
        best = self._best(np.array([start or [own[0] for own in choices]]), limit, columns, caps)
        is_proved = math.prod(map(len, choices)) <= _MOST_TRIED_IN_FULL
        plans = itertools.product(*choices) if is_proved else iter(())
        while is_proved and (batch := list(itertools.islice(plans, _BATCH))):
            best = min(best, self._best(np.array(batch), limit, columns, caps))
            is_proved = len(batch) < _BATCH or time.monotonic() < deadline
        if not is_proved:
            floor = self._least_risk()
            if limit and floor > limit * (1 + 1e-12):
                return None, True, math.inf
            best = self._improved(best, choices, (limit, columns, caps), deadline)
            is_proved = not limit and not best[0][0] and best[0][2] <= floor * (1 + 1e-12)
        (over_budget, over_limit, value, _), picks = best
        if over_budget or over_limit:
            return None, is_proved, math.inf if is_proved else 0.0
        return picks, is_proved, value if is_proved else 0.0

    def _least_risk(self) -> float:
        """A lower bound: each variable is as unlikely as any option makes it."""
        if not self._is_monotone:
            return 0.0
        chances = self._chances.copy()
        for name, pair in (item for pairs in self._pairs for item in pairs.items()):
            chances[self._diagram.event_index[name]] = pair[pair[:, 0].argmin()]
        return float(root_values(self._diagram, chances[:, :, None])[0, 0, 0])

    def _improved(
        self,
        best: tuple[_Key, list[int]],
        choices: Sequence[Sequence[int]],
        terms: tuple[float | None, list[int], Floats],
        deadline: float,
    ) -> tuple[_Key, list[int]]:
        """Changes one place at a time, and two or three where that no longer helps: a unit may have to move."""
        size = 1
        while size <= _MOST_CHANGED and time.monotonic() < deadline:
            found, plans = best, itertools.islice(_near(best[1], choices, size), _MOST_NEAR)
            while time.monotonic() < deadline and (batch := list(itertools.islice(plans, _BATCH))):
                found = min(found, self._best(np.array(batch), *terms))
            best, size = (found, 1) if found[0] < best[0] else (best, size + 1)
        return best

    def _best(
        self, plans: NDArray[np.intp], limit: float | None, columns: list[int], caps: Floats
    ) -> tuple[_Key, list[int]]:
        chances = np.repeat(self._chances[:, :, None], len(plans), axis=2)
        uses = np.zeros((len(plans), len(caps)))
        for picks, own, pairs in zip(plans.T, self._options, self._pairs, strict=True):
            uses += own.uses[picks][:, columns] if columns else 0.0
            for name, pair in pairs.items():
                chances[self._diagram.event_index[name]] = pair[picks].T
        risks, uses = root_values(self._diagram, chances)[0, 0], tidy(uses)
        over_limit = np.where(risks > limit * (1 + 1e-12), risks, 0.0) if limit else np.zeros(len(plans))
        aims = (uses[:, 0], risks) if limit else (risks, uses[:, 0])
        keys = np.array([np.maximum(uses - caps, 0).sum(axis=1), over_limit, *aims])
        first = np.lexsort(keys[::-1])[0]
        return tuple(keys[:, first].tolist()), plans[first].tolist()


def _near(picks: list[int], choices: Sequence[Sequence[int]], size: int) -> Iterator[list[int]]:
    """The plans that differ in so many places."""
    for places in itertools.combinations([at for at, own in enumerate(choices) if len(own) > 1], size):
        for others in itertools.product(*([pick for pick in choices[at] if pick != picks[at]] for at in places)):
            plan = picks.copy()
            for at, pick in zip(places, others, strict=True):
                plan[at] = pick
            yield plan
