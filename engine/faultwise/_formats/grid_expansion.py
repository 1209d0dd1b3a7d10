"""Checks a grid once all files are read, and adds its events and rules to the plant."""

from typing import TYPE_CHECKING

from faultwise._model.elements import Event
from faultwise._model.formula import all_of, negation, supplied
from faultwise._model.grid.checks import check_references, warn_of_the_normal_state
from faultwise._model.grid.equipment import Grid, fails_to_close, fails_to_trip, is_open
from faultwise._model.grid.rules import GridRules
from faultwise._model.grid.wiring import Wiring
from faultwise._model.laws.fixed import Constant
from faultwise._wording import listing, suggestion

if TYPE_CHECKING:
    from faultwise._formats.plant_builder import PlantBuilder


def expand_grid(grid: Grid, builder: "PlantBuilder") -> bool:
    """False if it is too faulty to be wired."""
    plant, problems, known = builder.plant, builder.problems, len(builder.problems)
    check_references(grid, list(builder.bad_events), problems)
    for name, gear in grid.switches.items():
        if name in plant.events:
            problems.error(
                gear.source, f"{name} is both a switch and an event ({plant.events[name].source}); rename one"
            )
    if (
        problems.has_errors_since(known)
        or builder.bad_switches
        or (builder.bad_events and problems.has_errors_since(0))
    ):
        return False
    ends = {node for section in grid.sections.values() for node in section[:2]}
    ends.update(grid.infeeds, (node for gear in grid.switches.values() for node in gear.nodes))
    for node, source in builder.described_nodes.items():
        if node not in ends:
            message = f"nothing in the grid meets the node {node}{suggestion(node, ends) if len(problems) < 30 else ''}"
            (problems.error if node in grid.faulty_nodes else problems.warn)(source, message)
    if not ends.issuperset(grid.faulty_nodes):
        return False
    plant.wiring = wiring = Wiring(grid)
    _add_switch_events(wiring, builder)
    rules = GridRules(wiring, wiring.zones, wiring.switches)
    plant.grid_rules = tuple(rules.everything())
    _feed_from_outside(wiring, rules, builder)
    plant.rules.extend(plant.grid_rules)
    if not problems.has_errors_since(0):
        warn_of_the_normal_state(wiring, problems)
    return True


def _add_switch_events(wiring: Wiring, builder: "PlantBuilder") -> None:
    plant = builder.plant
    for name, gear in wiring.switches.items():
        plant.settings[is_open(name)] = gear.is_open
        for event, chance, verb in (
            (fails_to_trip(name), gear.trip_chance, "trip"),
            (fails_to_close(name), gear.close_chance, "close"),
        ):
            if chance < 1:
                figures = Event(Constant(1 - chance), gear.source, f"{gear.label or name} fails to {verb}")
                builder.define(plant.events, event, figures, gear.source)


def _feed_from_outside(wiring: Wiring, rules: GridRules, builder: "PlantBuilder") -> None:
    """A link or a rule that supplies a node of the grid does so like a source, but gives way to a short circuit."""
    plant, points = builder.plant, {supplied(node): point for node, point in wiring.nodes.items()}
    loads = {supplied(name) for name in wiring.grid.loads} - points.keys()
    fed = {}
    for index, rule in enumerate(plant.rules):
        if (point := points.get(rule.conclusion)) is not None:
            condition = all_of([rule.condition, negation(rules.shorted(point))])
            plant.rules[index] = rule._replace(condition=condition, conclusion=rules.live(point))
            fed[wiring.points[point].name] = rule.source
        elif rule.conclusion in loads:
            builder.problems.error(rule.source, f"{rule.conclusion} is about a load of the grid; name its node here")
    if fed:
        plant.is_grid_fed = True
        if plant.sources or not plant.links:
            message = (
                f"supply to {listing(list(fed))} from outside the grid counts in risks, but not in plans or indices"
            )
            builder.problems.warn(next(iter(fed.values())), message)
