"""Where units may be added, and the law of a place once they are."""

from collections.abc import Mapping
from dataclasses import replace

from faultwise._model.elements import Place
from faultwise._model.grid.equipment import fails_to_close, fails_to_trip
from faultwise._model.laws.group import Group
from faultwise._model.laws.law import Law
from faultwise._model.plant import Plant

COST = "cost"
DEFAULT_MOST_UNITS = 8


def open_places(plant: Plant) -> Mapping[str, Place]:
    """With no `redundancy` section, any equipment may have more units, at a cost of 1 each."""
    switches = plant.wiring.switches if plant.wiring else ()
    chances = {event(switch) for switch in switches for event in (fails_to_trip, fails_to_close)}  # not equipment
    return plant.places or {
        name: Place({}, event.source, None, {COST: 1.0})
        for name, event in plant.events.items()
        if event.kind == "equipment" and name not in plant.common_causes and name not in chances
    }


def resources_of(places: Mapping[str, Place]) -> tuple[str, ...]:
    """Cost comes first."""
    named = {resource: None for place in places.values() for uses in place.prices() for resource in uses}
    return tuple(sorted(named, key=lambda resource: resource != COST))


def installed_units(law: Law) -> int:
    return len(law.units) if isinstance(law, Group) else 1


def most_units(law: Law, place: Place) -> int:
    return place.max_units or DEFAULT_MOST_UNITS + (installed_units(law) - 1 if place.keep else 0)


def installed_unit(law: Law) -> Law:
    return law.units[0] if isinstance(law, Group) else law


def filled(law: Law, place: Place, added: tuple[Law, ...]) -> Law:
    """The place with `added` units in parallel, beside the installed ones if those are kept."""
    if place.keep and isinstance(law, Group):
        switch = law.switch or (place.switch.law if place.switch and law.need == 1 else None)
        return replace(law, units=(*law.units, *added), beta=law.beta or place.beta, switch=switch) if added else law
    units = (law, *added) if place.keep else added
    if len(units) == 1:
        return units[0]
    return Group(units, switch=place.switch.law if place.switch else None, beta=place.beta, cold=place.cold)


def with_more_units(law: Law, place: Place, total: int) -> Law:
    return filled(law, place._replace(keep=True), (installed_unit(law),) * (total - installed_units(law)))
