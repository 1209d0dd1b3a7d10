"""The facts about the plant's design: weak elements, plans of redundancy, and voted groups.

They are for the plant with everything in service, so they are found once for a model.
"""

import functools
from collections.abc import Container, Iterator, Sequence

import numpy as np

from faultwise._advice.facts import Facts, Subject
from faultwise._diagrams.passes.all_roots import weighted_birnbaum
from faultwise._errors import FaultwiseError
from faultwise._loaded_model.model import Model
from faultwise._model.elements import Place
from faultwise._model.laws.group import Group
from faultwise._model.plant import Plant
from faultwise._model.redundancy_places import installed_units, most_units, open_places, with_more_units
from faultwise._redundancy.voting import vote
from faultwise._result import rank
from faultwise._risk.assessment import Assessment
from faultwise._risk.figures import is_within
from faultwise._risk.supports import Supports
from faultwise._risk.verdicts.assumptions import CHECKED_BY_VERDICTS, Assumptions
from faultwise._situation.age_chances import helper_chances
from faultwise._wording import listing

DESIGN_KINDS = ("weak_element", "plan", "voted_group")

_MOST_ELEMENTS = 12  # in the whole plant
_MOST_ELEMENTS_PER_GOAL = 3
_WEIGHT_OF_A_GOAL_OVER_ITS_LIMIT = 10.0
_LEAST_RISK_TO_DIVIDE_BY = 1e-300
_LEAST_SHARE = 1e-12  # Less is a rounding error.
_MOST_PLANS = 3
_MOST_CHANGES_NAMED = 12
_PLANNING_SECONDS = 1.0


def design_subjects(usual: Assessment, goals: Sequence[str], kinds: Container[str]) -> list[Subject]:
    """The subjects of these kinds. `usual` assesses the goals, in their order, with nothing stated."""
    subjects = []
    if "weak_element" in kinds:
        subjects += [Subject("weak_element", facts) for facts in _weak_element_facts(usual, goals)]
    if "plan" in kinds:
        subjects += [Subject("plan", facts) for facts in _plan_facts(usual, goals)]
    if "voted_group" in kinds:
        subjects += [Subject("voted_group", facts) for facts in _voted_group_facts(usual.conditions.core.plant)]
    return subjects


def _risks(assessment: Assessment, goals: Sequence[str]) -> list[float]:
    return [holds for holds, _ in map(assessment.pair, range(len(goals)))]


def _weak_element_facts(usual: Assessment, goals: Sequence[str]) -> Iterator[Facts]:
    plant = usual.conditions.core.plant
    # A second cable beside a section of a grid would not stop its short circuit.
    places = {
        name: place
        for name, place in open_places(plant).items()
        if place.installed_uses is not None and name not in plant.grid_events
    }
    if places and goals:
        yield from _WeakElements(usual, goals, places).facts()


class _WeakElements:
    """The equipment with the largest shares of each goal's risk, and what more units of it would do.

    With many goals, finding every share in every goal is too much work. So one pass finds the dozen elements with the
    most in all the goals together, and only those are tried. Goals go by their positions.
    """

    def __init__(self, usual: Assessment, goals: Sequence[str], places: dict[str, Place]) -> None:
        self._usual = usual
        self._goals = goals
        self._places = places
        self._plant = usual.conditions.core.plant
        self._table = usual.conditions.table
        self._risks = _risks(usual, goals)
        self._elements = self._largest_contributors()
        # By element: each goal's risk if it has failed, and if it is perfect.
        risks = usual.both_ways(self._elements)[..., 0]
        self._if_failed = dict(zip(self._elements, risks[:, 0], strict=True))
        self._if_perfect = dict(zip(self._elements, risks[:, 1], strict=True))
        self._risks_with = functools.cache(self._solve_with)

    def _largest_contributors(self) -> list[str]:
        """The elements with the largest sum of criticalities over the goals, in the order of the plant."""
        weights = np.zeros(len(self._usual.formulas))
        for goal, risk in enumerate(self._risks):
            if risk > _LEAST_RISK_TO_DIVIDE_BY:
                is_over = is_within(risk, self._plant.limit(self._goals[goal])) is False
                weights[goal] = (_WEIGHT_OF_A_GOAL_OVER_ITS_LIMIT if is_over else 1.0) / risk
        solved = self._usual.settled_evaluation
        sums = solved.chances[:, 0] * weighted_birnbaum(solved, weights)
        shares = dict(zip(solved.diagram.events, sums.tolist(), strict=True))
        row_of = self._table.index
        elements = [name for name, share in shares.items() if name in self._places and share > 0]
        elements.sort(key=lambda name: (-rank(shares[name]), row_of[name]))
        return sorted(elements[:_MOST_ELEMENTS], key=row_of.__getitem__)

    def facts(self) -> Iterator[Facts]:
        # By element and goal: the risk that would go if the element were perfect.
        gains = {}
        for name in self._elements:
            probability = self._table.usual[self._table.index[name], 0]
            gains[name] = (probability * (self._if_failed[name] - self._if_perfect[name])).tolist()
        for goal, risk in enumerate(self._risks):
            gain_of = {name: gains[name][goal] for name in gains if gains[name][goal] > _LEAST_SHARE * risk > 0}
            largest_first = sorted(gain_of.items(), key=lambda item: -rank(item[1]))
            for name, gain in largest_first[:_MOST_ELEMENTS_PER_GOAL]:
                yield self._facts_of(name, goal, share=gain / risk)

    def _facts_of(self, element: str, goal: int, share: float) -> Facts:
        law = self._plant.events[element].law
        installed = installed_units(law)
        larger_counts = range(installed + 1, most_units(law, self._places[element]) + 1)
        needed = self._units_needed(element, goal, larger_counts)
        return {
            "goal": (self._goals[goal],),
            "element": (element,),
            "share": share,
            "probability": self._risks[goal],
            "limit": self._plant.limit(self._goals[goal]),
            "units": installed,
            "probability_with_spare": self._risks_with(element, installed + 1)[goal] if larger_counts else None,
            "units_needed": needed,
            "probability_with_units": self._risks_with(element, needed)[goal] if needed else None,
            "probability_if_perfect": self._if_perfect[element].item(goal),
        }

    def _units_needed(self, element: str, goal: int, counts: range) -> int | None:
        """The fewest units that bring a goal back within its limit. None if it is within, or if none are shown to."""
        limit = self._plant.limit(self._goals[goal])
        if is_within(self._risks[goal], limit) is not False:
            return None
        needed = next((units for units in counts if is_within(self._risks_with(element, units)[goal], limit)), None)
        if needed and Assumptions(self._usual.conditions, [self._usual.formulas[goal]]).of_kind(CHECKED_BY_VERDICTS):
            return None  # The figures alone do not show that the limit is met. The planner tests its plans.
        return needed

    def _solve_with(self, element: str, units: int) -> list[float]:
        """Each goal's risk with so many units of the element."""
        table, delays = self._table, self._plant.delays
        law = with_more_units(self._plant.events[element].law, self._places[element], units)
        chance = law.chance(table.clock)
        if not delays or element not in delays.events:  # Then a risk is linear in the element's probability.
            risks = self._if_failed[element] * chance.probability + self._if_perfect[element] * chance.complement
            return list(risks.tolist())
        # How long an outage lasts counts too, so the rows of the delays' helpers change with the element's.
        rows = table.usual.copy()
        variables = (element, *delays.helpers_of(element))
        chances = (chance, *helper_chances(delays, element, law, table.clock))
        for variable, new in zip(variables, chances, strict=True):
            rows[table.index[variable]] = new.probability, new.complement, new.failures_per_hour, new.repairs_per_hour
        return _risks(Assessment(self._usual.conditions.with_rows(rows), self._usual.formulas), self._goals)


def _plan_facts(usual: Assessment, goals: Sequence[str]) -> Iterator[Facts]:
    """The planner's answer for the few goals that are furthest over their limits by design."""
    core = usual.conditions.core
    plant = core.plant
    times_the_limit = {}
    for goal, risk in zip(goals, _risks(usual, goals), strict=True):
        limit = plant.limit(goal)
        if limit and not is_within(risk, limit):
            times_the_limit[goal] = risk / limit
    for goal in sorted(times_the_limit, key=lambda goal: -times_the_limit[goal])[:_MOST_PLANS]:
        rests_on_the_grid = any(name in plant.grid_events for name in core.once(Supports).of(goal))
        if rests_on_the_grid and not plant.places:
            continue
        if facts := _facts_of_a_plan(Model(core), plant, goal):
            yield facts


def _facts_of_a_plan(model: Model, plant: Plant, goal: str) -> Facts | None:
    """None where the planner has no answer."""
    from faultwise._redundancy.plan import plan  # Most plants keep their limits, and start faster without it.

    limit = plant.limit(goal)
    try:
        best = plan(model, goal=goal, seconds=_PLANNING_SECONDS)
    except FaultwiseError:  # `redundancy plan` says why. The dispatcher's advice must not fail for it.
        return None
    if not best.feasible and best.after is not None and is_within(best.after, limit):
        return None  # Its verdict is withheld, so the limit is neither met nor out of reach.
    changes = [f"{plant.describe(change.event)}: {change.text}" for change in best.changes]
    return {
        "goal": (goal,),
        "probability": best.before,
        "limit": limit,
        "feasible": best.feasible,
        "optimal": best.optimal,
        "changes": listing(changes, most=_MOST_CHANGES_NAMED),
        "cost": (best.uses or {}).get("cost"),
        "probability_after": best.after,
        "obstacles": tuple(obstacle.event for obstacle in best.obstacles),
    }


def _voted_group_facts(plant: Plant) -> Iterator[Facts]:
    """For each group of like units that needs several of them, but not all."""
    clock = plant.clock()
    for name, event in plant.events.items():
        group = event.law
        if not (isinstance(group, Group) and 1 < group.need < len(group.units) and len(set(group.units)) == 1):
            continue
        element_reliability = group.units[0].chance(clock).complement
        voter_reliability = group.voter.chance(clock).complement if group.voter else 1.0
        majority = vote(element_reliability, voter_reliability, len(group.units), group.need)
        yield {
            "group": (name,),
            "units": majority.units,
            "need": majority.need,
            "element_reliability": element_reliability,
            "voter_reliability": voter_reliability,
            "has_voter": group.voter is not None,
            "reliability": group.chance(clock).complement,
            "threshold": majority.voter_threshold,
            "lower": majority.lower,
            "upper": majority.upper,
        }
