"""The search for the best plan: it turns a plant's places into a problem of choices, and hands that to a method."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._errors import InputError
from faultwise._model.laws.law import Law
from faultwise._model.redundancy_places import open_places, resources_of
from faultwise._redundancy.branch_and_bound import BranchAndBound
from faultwise._redundancy.delayed import DelayedSearch
from faultwise._redundancy.fronts import Front, tidy
from faultwise._redundancy.knapsack import Knapsack
from faultwise._redundancy.options import Picks, PlaceOptions
from faultwise._redundancy.problem import BestChoices, BestPicks, ChoiceProblem, PlanTerms
from faultwise._redundancy.reduction import ReducedGoal
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve
from faultwise._support.caching import cached_property

_NO_PLAN = BestPicks(None, is_proved=True, bound=math.inf)
# The pair of a variable that the diagram does not test. Any would do.
_IRRELEVANT = (0.5, 0.5)


class RedundancySearch:
    """The places of a plant and their options, for one goal under some conditions.

    Attributes:
        places: By name, the events that may get further units.
        options: The options of each place, in the same order.
        resources: The names of all that is priced, with cost first.
        signs: By event that the goal rests on: 1 if it can only raise the risk, -1 if only lower it, 0 if either.
    """

    def __init__(self, conditions: Conditions, goal: str) -> None:
        if conditions.evidence:
            raise InputError("a plan is for the plant's design, so it cannot rest on an observed conclusion")
        plant = conditions.core.plant
        self.conditions = conditions
        self.goal = goal
        self.formula = plant.goal_formula(goal)
        stated = conditions.situation.known_events
        self.places = {name: place for name, place in open_places(plant).items() if name not in stated}
        conditions.require_figures([self.formula])
        self.resources = resources_of(self.places)
        self.options = [
            PlaceOptions(name, plant.events[name].law, place, self.resources, plant.clock())
            for name, place in self.places.items()
        ]
        self.signs = plant.support(self.formula)
        self._diagram = conditions.core.solver.diagram([self.formula])

    def solve(self, limit: float | None, budgets: Mapping[str, float], deadline: float) -> BestPicks:
        """The cheapest plan under a limit, and of those the safest. With no limit, the safest within the budgets."""
        terms = self._terms(limit, budgets)
        delays = self.conditions.core.plant.delays
        if not delays or not any(name in delays.events and name in self.signs for name in self.places):
            return self._solve_without_delays(terms, deadline)
        halfway = (time.monotonic() + deadline) / 2
        start = self._solve_without_delays(terms, halfway).picks
        return self._delayed_search.solve(start, terms, deadline)

    def uses(self, picks: Picks) -> dict[str, float]:
        """By resource, the amount that these picks take."""
        totals = np.zeros(len(self.resources))
        for options, pick in zip(self.options, picks, strict=True):
            totals += options.uses[pick]
        return dict(zip(self.resources, tidy(totals).tolist(), strict=True))

    def least_amount(self, resource: str) -> float:
        """The least of one resource that any plan takes."""
        column = self.resources.index(resource)
        return sum(float(options.uses[:, column].min()) for options in self.options)

    def conditions_with(self, picks: Picks) -> Conditions:
        """The same situation, in the plant with these picks built."""
        picked = zip(self.options, picks, strict=True)
        return self.conditions_with_laws({options.name: options.filling(pick).law for options, pick in picked})

    def conditions_with_laws(self, laws: Mapping[str, Law]) -> Conditions:
        """The same situation, in the plant in which some events have these laws."""
        core = self.conditions.core
        events = core.plant.events | {name: core.plant.events[name]._replace(law=law) for name, law in laws.items()}
        return resolve(core.with_plant(replace(core.plant, events=events)), self.conditions.situation.stated)

    def _terms(self, limit: float | None, budgets: Mapping[str, float]) -> PlanTerms:
        """The resources that count are those with a budget, after cost if that is what is to be saved."""
        counted = list(budgets)
        if limit is not None or not budgets:
            counted = list(dict.fromkeys([*self.resources[:1], *budgets]))
        caps = np.array([budgets.get(resource, math.inf) for resource in counted] or [math.inf])
        return PlanTerms(limit, [self.resources.index(resource) for resource in counted], caps)

    @cached_property
    def _delayed_search(self) -> DelayedSearch:
        is_monotone = all(self.signs.get(name, 1) == 1 for name in self.places)
        return DelayedSearch(self.conditions, self._diagram, self.options, is_monotone)

    def _solve_without_delays(self, terms: PlanTerms, deadline: float) -> BestPicks:
        """The best plan if added units change only each place's probability, and not how long its outages last."""
        fronts = self._fronts(terms)
        if any(front.is_empty for front in fronts.values()):
            return _NO_PLAN
        goal = ReducedGoal(Evaluation(self._diagram, self.conditions.chances_in(self._diagram)), fronts, terms.caps)
        if any(front.is_empty for front in goal.fronts.values()):
            return _NO_PLAN
        problem = ChoiceProblem(goal, terms.caps, terms.limit, deadline)
        best = _best_choices(problem)
        if best.choices is None:
            return BestPicks(None, best.is_proved, best.bound)
        picks = [0] * len(self.options)
        for front, choice in zip(problem.fronts, best.choices, strict=True):
            for place, pick in zip(front.places, front.picks[choice].tolist(), strict=True):
                picks[place] = pick
        return BestPicks(picks, best.is_proved, best.bound)

    def _fronts(self, terms: PlanTerms) -> dict[int, Front]:
        """The front of each place, by its source in the diagram. Sources beyond its events are made up.

        A place that the diagram does not test needs a front only if it must be filled, which has a price. One front
        of no place is added, so that there is always something to choose from.
        """
        event_index = self._diagram.event_index
        made_up = len(event_index)
        fronts = {made_up: Front.of_no_place(np.array(_IRRELEVANT), len(terms.caps), sign=1)}
        for place, options in enumerate(self.options):
            uses = tidy(terms.counted(options.uses))
            if options.name in event_index:
                front = Front.of_place(place, uses, options.pairs, self.signs.get(options.name, 1))
                fronts[event_index[options.name]] = front.pruned(terms.caps)
            elif not self.places[options.name].keep:
                pairs = np.full_like(options.pairs, _IRRELEVANT)
                fronts[made_up + 1 + place] = Front.of_place(place, uses, pairs, sign=1).pruned(terms.caps)
        return fronts


def _best_choices(problem: ChoiceProblem) -> BestChoices:
    """Tries the knapsack where the structure allows it, and then branch and bound, from what the knapsack has found."""
    start = BestChoices(None, is_proved=False, bound=0.0)
    if product := problem.goal.as_product():
        start = Knapsack(problem, product).solve()
        if start.is_proved:
            return start
    best = BranchAndBound(problem, start.choices).solve()
    if not best.is_proved or best.choices is None or problem.limit is None:
        return best._replace(bound=max(best.bound, start.bound))
    # The least cost is known, and a second search finds the safest plan at that cost.
    at_least_cost = ChoiceProblem(problem.goal, np.append(best.bound, problem.caps[1:]), None, problem.deadline)
    return best._replace(choices=BranchAndBound(at_least_cost, best.choices).solve().choices)
