"""Faults and stuck breakers that an observation other than a trip points to, without saying which it is."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from faultwise._diagrams.diagram import Floats
from faultwise._model.formula import argument_of, supplied
from faultwise._model.grid.wiring import Wiring
from faultwise._risk.assessment import Assessment
from faultwise._situation.conditions import Conditions

# A place is suspect if the observations more than double its odds, and all such places have this chance together.
_LEAST_CHANCE = 0.01


class Doubt(NamedTuple):
    """The `observations` point to the `faults`, likeliest first. The `area` may be dead, and its `dark` loads are."""

    observations: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    area: frozenset[int] = frozenset()
    dark: frozenset[int] = frozenset()


def telling_observations(conditions: Conditions) -> tuple[str, ...]:
    plant = conditions.core.plant
    names = ((text, plant.observation(text)[0]) for text in conditions.situation.stated.observed)
    return tuple(text for text, name in names if name in plant.rules_for and not argument_of(name, "tripped"))


def likely_faults(conditions: Conditions, posterior: Floats, places: Collection[str]) -> tuple[str, ...]:
    index, causes = conditions.table.index, conditions.core.plant.common_causes

    def chance(rows: Floats, name: str) -> float:
        return sum(float(rows.item(index[event], 0)) for event in (name, *causes.get(name, ())))

    raised = {name: now for name in places if _is_raised(chance(conditions.rows, name), now := chance(posterior, name))}
    return tuple(sorted(raised, key=lambda name: -raised[name])) if sum(raised.values()) > _LEAST_CHANCE else ()


def _is_raised(before: float, now: float) -> bool:
    return now * (1 - before) > 2 * before * (1 - now)


def surely_dead(conditions: Conditions, wiring: Wiring, area: Collection[int]) -> Iterator[int]:
    """Of the points with loads."""
    points = [point for point in wiring.loads_at if point in area]
    assessment = Assessment(conditions, [supplied(wiring.points[point].name) for point in points])
    return (point for index, point in enumerate(points) if not assessment.pair(index)[0])
