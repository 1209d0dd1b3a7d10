"""Facts about the plant's design. They do not depend on the situation, so they are found once."""

import functools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from faultwise._advice.rules.facts import Facts
from faultwise._analyses.voting import vote
from faultwise._diagrams.passes.all_roots import weighted_birnbaum
from faultwise._errors import FaultwiseError
from faultwise._loading import Model
from faultwise._model.elements import Place
from faultwise._model.laws.group import Group
from faultwise._model.plant import Plant
from faultwise._model.spares import installed_units, most_units, open_places, with_more_units
from faultwise._result import rank
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.bounds import is_within
from faultwise._risk.supports import Supports
from faultwise._risk.verdicts.assumptions import CHECKED_BY_VERDICTS, Assumptions
from faultwise._situation.age_chances import helper_chances
from faultwise._wording import listing

_WEAKEST, _MOST_ELEMENTS, _MOST_PLANS = 3, 12, 3
_WEIGHT_OVER_LIMIT = 10.0
_PLANNING_SECONDS = 1.0


def _places(plant: Plant) -> dict[str, Place]:
    """Those that may have more units. A second cable beside a section would not stop its short circuit."""
    places = open_places(plant).items()
    return {name: place for name, place in places if place.installed_uses is not None and name not in plant.grid_events}


def weak_elements(usual: Assessment, goals: Sequence[str]) -> Iterator[Facts]:
    """The equipment with the largest shares of each goal's risk, among the dozen with the most in all the goals."""
    plant, table = usual.conditions.core.plant, usual.conditions.table
    if not ((places := _places(plant)) and goals):
        return
    risks, weights = [usual.pair(index)[0] for index in range(len(goals))], np.zeros(len(usual.formulas))
    for index, (goal, risk) in enumerate(zip(goals, risks, strict=True)):
        if risk > 1e-300:
            weights[index] = (_WEIGHT_OVER_LIMIT if is_within(risk, plant.limit(goal)) is False else 1.0) / risk
    shares = (usual.as_it_stands.chances[:, 0] * weighted_birnbaum(usual.as_it_stands, weights)).tolist()
    ranked = sorted(
        (-rank(share), table.index[name])
        for name, share in zip(usual.as_it_stands.diagram.events, shares, strict=True)
        if name in places and share > 0
    )
    rows = sorted(row for _, row in ranked[:_MOST_ELEMENTS])
    names = [table.names[row] for row in rows]
    given = usual.both_ways(names)[..., 0]
    gains = (table.usual[rows, :1] * (given[:, 0] - given[:, 1])).T.tolist()

    @functools.cache
    def risks_with(own: int, units: int) -> list[float]:
        """By goal. It is linear in each event's probability, unless how long an outage lasts counts too."""
        name, delays = names[own], plant.delays
        law = with_more_units(plant.events[name].law, places[name], units)
        chance = law.chance(table.clock)
        if not delays or name not in delays.events:
            return list((given[own, 0] * chance[0] + given[own, 1] * chance[1]).tolist())
        changed = table.usual.copy()
        variables = [table.index[variable] for variable in (name, *delays.helpers_of(name))]
        changed[variables] = [one[:4] for one in (chance, *helper_chances(delays, name, law, table.clock))]
        after = Assessment(usual.conditions.with_rows(changed), usual.formulas)
        return [after.pair(index)[0] for index in range(len(goals))]

    for index, (goal, risk) in enumerate(zip(goals, risks, strict=True)):
        largest = sorted((-rank(gain), own) for own, gain in enumerate(gains[index]) if gain > 1e-12 * risk > 0)
        for _, own in largest[:_WEAKEST]:
            name, share = names[own], gains[index][own] / risk
            facts = _with_more_units(plant, name, places[name], functools.partial(risks_with, own), index, goal, risk)
            if facts["units_needed"] and Assumptions(usual.conditions, [usual.formulas[index]]).of_kind(
                CHECKED_BY_VERDICTS
            ):
                # The figures alone do not show that a limit is met. The planner tests its plans.
                facts = {**facts, "units_needed": None, "probability_with_units": None}
            perfect = given.item(own, 1, index)
            yield {"goal": (goal,), "element": (name,), "share": share, "probability_if_perfect": perfect, **facts}


def _with_more_units(
    plant: Plant, name: str, place: Place, risks: Callable[[int], list[float]], index: int, goal: str, risk: float
) -> Facts:
    law, limit = plant.events[name].law, plant.limit(goal)

    def solved(units: int) -> float:
        return risks(units)[index]

    installed = installed_units(law)
    counts = range(installed + 1, most_units(law, place) + 1)
    needed = (
        None if is_within(risk, limit) is not False else next((n for n in counts if is_within(solved(n), limit)), None)
    )
    return {
        "probability": risk,
        "limit": limit,
        "units": installed,
        "probability_with_spare": solved(installed + 1) if counts else None,
        "units_needed": needed,
        "probability_with_units": needed and solved(needed),
    }


def plans(usual: Assessment, goals: Sequence[str]) -> Iterator[Facts]:
    """The planner's answer for the few goals that are furthest over their limits by design."""
    core = usual.conditions.core
    limits = [(goal, core.plant.limit(goal), usual.pair(index)[0]) for index, goal in enumerate(goals)]
    over = [(goal, limit, risk / limit) for goal, limit, risk in limits if limit and not is_within(risk, limit)]
    for goal, limit, _ in sorted(over, key=lambda own: -own[2])[:_MOST_PLANS]:
        if not core.plant.places and any(name in core.plant.grid_events for name in core.once(Supports).of(goal)):
            continue
        from faultwise._redundancy.plan import plan

        try:
            found = plan(Model(core), goal=goal, seconds=_PLANNING_SECONDS)
        except FaultwiseError:  # `redundancy plan` says why; the dispatcher's advice must not fail for it.
            continue
        if not found.feasible and found.after is not None and is_within(found.after, limit):
            continue  # Its verdict is withheld, so the limit is neither met nor out of reach.
        yield {
            "goal": (goal,),
            "probability": found.before,
            "limit": limit,
            "feasible": found.feasible,
            "optimal": found.optimal,
            "changes": listing([f"{core.plant.describe(c.event)}: {c.text}" for c in found.changes], most=12),
            "cost": (found.uses or {}).get("cost"),
            "probability_after": found.after,
            "obstacles": tuple(obstacle.event for obstacle in found.obstacles),
        }


def voted_groups(plant: Plant) -> Iterator[Facts]:
    clock = plant.clock()
    for name, event in plant.events.items():
        group = event.law
        if isinstance(group, Group) and 1 < group.need < len(group.units) and len(set(group.units)) == 1:
            element = group.units[0].chance(clock).complement
            voter = group.voter.chance(clock).complement if group.voter else 1.0
            result = vote(element, voter, len(group.units), group.need)
            yield {
                "group": (name,),
                "units": result.units,
                "need": result.need,
                "element_reliability": element,
                "voter_reliability": voter,
                "has_voter": group.voter is not None,
                "reliability": group.chance(clock).complement,
                "threshold": result.voter_threshold,
                "lower": result.lower,
                "upper": result.upper,
            }
