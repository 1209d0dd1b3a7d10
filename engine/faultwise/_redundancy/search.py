"""Joins the places, the diagram and the exact methods."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._errors import InputError
from faultwise._model.spares import open_places, resources_of
from faultwise._redundancy.branch_and_bound import Branching
from faultwise._redundancy.delayed import DelayedSearch
from faultwise._redundancy.fronts import Front, tidy
from faultwise._redundancy.knapsack import Knapsack
from faultwise._redundancy.options import Options
from faultwise._redundancy.problem import Outcome, Problem
from faultwise._redundancy.reduction import Structure
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve
from faultwise._support.caching import cached_property


class Solution(NamedTuple):
    picks: list[int] | None  # the option of each place
    is_proved: bool
    bound: float


class Search:
    def __init__(self, conditions: Conditions, goal: str) -> None:
        if conditions.evidence:
            raise InputError("a plan is for the plant's design, so it cannot rest on an observed conclusion")
        self.conditions, self.goal, plant = conditions, goal, conditions.core.plant
        self.places = {
            name: place for name, place in open_places(plant).items() if name not in conditions.situation.known_events
        }
        conditions.require_figures([plant.goal_formula(goal)])
        self.resources = resources_of(self.places)
        self.options = [
            Options(n, plant.events[n].law, place, self.resources, plant.clock()) for n, place in self.places.items()
        ]
        self.signs = plant.support(plant.goal_formula(goal))
        self._diagram = conditions.core.solver.diagram([plant.goal_formula(goal)])

    def solve(self, limit: float | None, budgets: Mapping[str, float], deadline: float) -> Solution:
        """The cheapest plan under a limit, and of those the safest. With no limit, the safest within the budgets."""
        columns = list(dict.fromkeys([*self.resources[: limit is not None or not budgets], *budgets]))
        caps = np.array([budgets.get(resource, math.inf) for resource in columns] or [math.inf])
        used, delays = [self.resources.index(resource) for resource in columns], self.conditions.core.plant.delays
        if not delays or not any(name in delays.events and name in self.signs for name in self.places):
            return self._solve(limit, used, caps, deadline)
        start = self._solve(limit, used, caps, (time.monotonic() + deadline) / 2).picks
        return Solution(*self._delayed.solve(start, limit, used, caps, deadline))

    @cached_property
    def _delayed(self) -> DelayedSearch:
        is_monotone = all(self.signs.get(name, 1) == 1 for name in self.places)
        return DelayedSearch(self.conditions, self._diagram, self.options, is_monotone)

    def _solve(self, limit: float | None, columns: list[int], caps: np.ndarray, deadline: float) -> Solution:
        fronts = self._fronts(columns, caps)
        if not all(len(front.uses) for front in fronts.values()):
            return Solution(None, True, math.inf)
        structure = Structure(Evaluation(self._diagram, self.conditions.chances_in(self._diagram)), fronts, caps)
        if not all(len(front.uses) for front in structure.fronts.values()):
            return Solution(None, True, math.inf)
        problem = Problem(structure, caps, limit, deadline)
        outcome = _search(problem)
        if outcome.choices is None:
            return Solution(None, outcome.is_proved, outcome.bound)
        picks = [0] * len(self.options)
        for front, choice in zip(problem.fronts, outcome.choices, strict=True):
            for place, option in zip(front.places, front.picks[choice].tolist(), strict=True):
                picks[place] = option
        return Solution(picks, outcome.is_proved, outcome.bound)

    def _fronts(self, columns: list[int], caps: np.ndarray) -> dict[int, Front]:
        index = self._diagram.event_index
        nothing = Front((), np.empty((1, 0), np.intp), np.zeros((1, len(caps))), np.array([[0.5, 0.5]]), 1)
        fronts = {len(index): nothing}  # With it there is always something to choose from.
        for place, options in enumerate(self.options):
            uses = tidy(options.uses[:, columns]) if columns else np.zeros((len(options.uses), 1))
            front = Front((place,), np.arange(len(uses))[:, None], uses, options.pairs, self.signs.get(options.name, 1))
            if options.name in index:
                fronts[index[options.name]] = front.pruned(caps)
            elif not self.places[options.name].keep:
                fronts[len(index) + 1 + place] = front._replace(pairs=np.full_like(front.pairs, 0.5), sign=1).pruned(
                    caps
                )
        return fronts

    def uses(self, picks: list[int]) -> dict[str, float]:
        totals = sum(
            (options.uses[pick] for options, pick in zip(self.options, picks, strict=True)),
            np.zeros(len(self.resources)),
        )
        return dict(zip(self.resources, tidy(totals).tolist(), strict=True))

    def changed(self, picks: list[int]) -> Conditions:
        """The same situation in the plant with these options built."""
        core = self.conditions.core
        events = dict(core.plant.events)
        for options, pick in zip(self.options, picks, strict=True):
            events[options.name] = events[options.name]._replace(law=options.filling(pick).law)
        return resolve(core.with_plant(replace(core.plant, events=events)), self.conditions.situation.stated)


def _search(problem: Problem) -> Outcome:
    quick = Outcome(None, False, 0.0)
    if (found := problem.structure.as_product()) and (quick := Knapsack(problem, *found).solve()).is_proved:
        return quick
    outcome = Branching(problem, quick.choices).solve()
    if not outcome.is_proved or outcome.choices is None or problem.limit is None:
        return outcome._replace(bound=max(outcome.bound, quick.bound))
    same_cost = Problem(problem.structure, np.append(outcome.bound, problem.caps[1:]), None, problem.deadline)
    return outcome._replace(choices=Branching(same_cost, outcome.choices).solve().choices)
