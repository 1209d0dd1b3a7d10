"""Where a plan may add units, and the law of a place once they are added."""

from collections.abc import Mapping
from dataclasses import replace

from faultwise._model.elements import Place
from faultwise._model.laws.group import Group
from faultwise._model.laws.law import Law
from faultwise._model.plant import Plant

COST = "cost"  # the resource that a price is in, unless it names others
DEFAULT_MOST_UNITS = 8


def open_places(plant: Plant) -> Mapping[str, Place]:
    """The places of the `redundancy` section. With none, any equipment may have more units, at a cost of 1 each."""
    if plant.places:
        return plant.places
    failures_of_switches = plant.grid_events.difference(plant.grid_faults)  # These are chances, and not equipment.
    return {
        name: Place(kinds={}, source=event.source, max_units=None, installed_uses={COST: 1.0})
        for name, event in plant.events.items()
        if event.kind == "equipment" and name not in plant.common_causes and name not in failures_of_switches
    }


def resources_of(places: Mapping[str, Place]) -> tuple[str, ...]:
    """The resources that the prices at these places name, with cost first."""
    named = dict.fromkeys(resource for place in places.values() for uses in place.prices() for resource in uses)
    return tuple(sorted(named, key=lambda resource: resource != COST))


def installed_units(law: Law) -> int:
    """How many units an event with this law has."""
    return len(law.units) if isinstance(law, Group) else 1


def installed_unit(law: Law) -> Law:
    """The law of its first unit, which is what "another like it" means."""
    return law.units[0] if isinstance(law, Group) else law


def most_units(law: Law, place: Place) -> int:
    """How many units may stand at a place. By default, a group that is kept may grow as much as a single unit may."""
    if place.max_units:
        return place.max_units
    return DEFAULT_MOST_UNITS + installed_units(law) - 1 if place.keep else DEFAULT_MOST_UNITS


def filled(law: Law, place: Place, added: tuple[Law, ...]) -> Law:
    """The law of the place with the `added` units in parallel, beside the installed ones if those are kept."""
    switch = place.switch.law if place.switch else None
    if place.keep and isinstance(law, Group):
        if not added:
            return law
        if law.switch or law.need > 1:  # It keeps its arrangement.
            switch = law.switch
        return replace(law, units=(*law.units, *added), beta=law.beta or place.beta, switch=switch)
    units = (law, *added) if place.keep else added
    if len(units) == 1:
        return units[0]
    return Group(units, switch=switch, beta=place.beta, cold=place.cold)


def with_more_units(law: Law, place: Place, total: int) -> Law:
    """The law with more units like the first, so that there are `total` in all."""
    return filled(law, place._replace(keep=True), (installed_unit(law),) * (total - installed_units(law)))
