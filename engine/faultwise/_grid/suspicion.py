"""Faults and stuck breakers that an observation other than a trip points to, without saying which it is.

An example is a load that is seen to be dead while no fault is known. No plan may rest on what is then suspect.
"""

from collections.abc import Collection
from typing import NamedTuple

from faultwise._diagrams.diagram import Floats
from faultwise._model.formula import argument_of, supplied
from faultwise._model.grid.wiring import Wiring
from faultwise._risk.assessment import Assessment
from faultwise._situation.conditions import Conditions

# An event is suspect if the observations multiply its odds by more than this,
_LEAST_ODDS_RATIO = 2
# and if all such events together have more than this chance.
_LEAST_CHANCE = 0.01


class Suspicion(NamedTuple):
    """The `observations` point to the `events`, likeliest first.

    `area` has the points that would be dead if all those had occurred. `dead` has the points with loads among them that
    are dead whichever it is.
    """

    observations: tuple[str, ...] = ()
    events: tuple[str, ...] = ()
    area: frozenset[int] = frozenset()
    dead: frozenset[int] = frozenset()


def observed_conclusions(conditions: Conditions) -> tuple[str, ...]:
    """The observations, as they were stated, that are about conclusions other than trips."""
    plant = conditions.core.plant
    observations = []
    for text in conditions.situation.stated.observed:
        name, _ = plant.observation(text)
        if name in plant.rules_for and not argument_of(name, "tripped"):
            observations.append(text)
    return tuple(observations)


def suspected_events(conditions: Conditions, posterior: Floats, events: Collection[str]) -> tuple[str, ...]:
    """Those of the events that the observations make suspect, likeliest first."""
    row_of, common_causes = conditions.table.index, conditions.core.plant.common_causes

    def chance(chances: Floats, event: str) -> float:
        return sum(float(chances.item(row_of[name], 0)) for name in (event, *common_causes.get(event, ())))

    suspects = {}
    for event in events:
        before, now = chance(conditions.rows, event), chance(posterior, event)
        if now * (1 - before) > _LEAST_ODDS_RATIO * before * (1 - now):
            suspects[event] = now
    if sum(suspects.values()) <= _LEAST_CHANCE:
        return ()
    return tuple(sorted(suspects, key=lambda event: -suspects[event]))


def surely_dead_loads(conditions: Conditions, wiring: Wiring, area: Collection[int]) -> frozenset[int]:
    """The points with loads in this area that have no chance of being supplied, given the observations."""
    points = [point for point in wiring.loads_at if point in area]
    assessment = Assessment(conditions, [supplied(wiring.points[point].name) for point in points])
    chances = map(assessment.pair, range(len(points)))
    return frozenset(point for point, (chance_supplied, _) in zip(points, chances, strict=True) if chance_supplied == 0)
