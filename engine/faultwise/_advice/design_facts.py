"""Facts about the plant's design. They do not depend on the situation, so they are found once."""

from collections.abc import Iterator

import numpy as np

from faultwise._advice.consultation import Facts
from faultwise._analyses.analysis import is_within
from faultwise._analyses.assessment import Assessment
from faultwise._analyses.voting import vote
from faultwise._errors import FaultwiseError
from faultwise._loading import Model
from faultwise._model.laws import Group
from faultwise._model.plant import Plant
from faultwise._model.spares import installed_units, most_units, open_places, with_more_units
from faultwise._result import rank
from faultwise._wording import listing

_WEAKEST = 3
_PLANNING_SECONDS = 1.0


def weak_elements(usual: Assessment) -> Iterator[Facts]:
    """The equipment with the largest shares of each goal's risk, among that which may be given more units."""
    plant, table = usual.conditions.core.plant, usual.conditions.table
    places = {name for name, place in open_places(plant).items() if place.installed_uses is not None}
    for index, goal in enumerate(plant.goals):
        gains = table.usual[:, 0] * usual.birnbaum(index)
        rows = [row for row in np.flatnonzero(gains > 0).tolist() if table.names[row] in places]
        for row in sorted(rows, key=lambda row: -rank(gains.item(row)))[:_WEAKEST]:
            yield _weak_element(usual, index, goal, row)


def _weak_element(usual: Assessment, index: int, goal: str, row: int) -> Facts:
    plant, table = usual.conditions.core.plant, usual.conditions.table
    name, probability, limit = table.names[row], usual.pair(index)[0], plant.limit(goal)
    law, place = plant.events[name].law, open_places(plant)[name]
    given = usual.given(index)[row, :, 0]

    def solved(units: int) -> float:
        """A goal is linear in each event's probability, so this is the changed plant's exact value."""
        return float(given @ with_more_units(law, place, units).chance(plant.clock())[:2])

    installed = installed_units(law)
    counts = range(installed + 1, most_units(law, place) + 1)
    needed = None if is_within(probability, limit) else next((n for n in counts if is_within(solved(n), limit)), None)
    return {
        "goal": (goal,),
        "element": (name,),
        "share": float(table.usual[row, 0] * usual.birnbaum(index)[row] / probability),
        "probability": probability,
        "limit": limit,
        "units": installed,
        "probability_with_spare": solved(installed + 1) if counts else None,
        "units_needed": needed,
        "probability_with_units": needed and solved(needed),
        "probability_if_perfect": float(given[1]),
    }


def plans(usual: Assessment) -> Iterator[Facts]:
    """The planner's answer for each goal that is over its limit by design."""
    core = usual.conditions.core
    for index, goal in enumerate(core.plant.goals):
        limit = core.plant.limit(goal)
        if not limit or is_within(usual.pair(index)[0], limit):
            continue
        from faultwise._planning.plan import plan

        try:
            found = plan(Model(core), goal=goal, seconds=_PLANNING_SECONDS)
        except FaultwiseError:  # `redundancy plan` says why; the dispatcher's advice must not fail for it.
            continue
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
