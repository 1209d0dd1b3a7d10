"""Checks a grid once all files are read, and adds its events and rules to the plant."""

from faultwise._formats.plant_builder import PlantBuilder
from faultwise._model.checks.validation import MOST_HINTS
from faultwise._model.elements import Event
from faultwise._model.formula import all_of, negation, node_of, supplied
from faultwise._model.grid.checks import check_references, warn_of_the_normal_state
from faultwise._model.grid.equipment import Grid, fails_to_close, fails_to_trip, is_open
from faultwise._model.grid.rules import GridRules
from faultwise._model.grid.wiring import Wiring
from faultwise._model.laws.fixed import Constant
from faultwise._wording import listing, suggestion


def expand_grid(grid: Grid, builder: PlantBuilder) -> None:
    """Give the plant its wiring, the events of its switches, and the rules that the grid expands into.

    A grid that is too faulty to be wired raises its errors at once, since all its names would seem unknown.
    """
    plant, problems = builder.plant, builder.problems
    _require_a_source(grid, builder)
    _settle_switching_time(grid, builder.switching_times)
    if not (_has_sound_references(grid, builder) and _has_its_faulty_nodes(grid, builder)):
        problems.raise_errors()
        return
    plant.wiring = wiring = Wiring(grid)
    _add_switch_events(wiring, builder)
    rules = GridRules(wiring, wiring.zones, wiring.switches)
    plant.grid_rules = tuple(rules.everything())
    _feed_from_outside(wiring, rules, builder)
    plant.rules.extend(plant.grid_rules)
    if not problems.has_errors_since(0):
        warn_of_the_normal_state(wiring, problems)


def _require_a_source(grid: Grid, builder: PlantBuilder) -> None:
    is_fed = grid.infeeds or any(node_of(rule.conclusion) for rule in builder.plant.rules)
    if grid.sections and not is_fed:
        first = next(iter(grid.sections.values()))
        builder.problems.error(first.source, "the grid has no `sources`; list the nodes that have power there")
        builder.problems.raise_errors()


def _settle_switching_time(grid: Grid, switching_times: list[tuple[bool, float]]) -> None:
    """A file's own switches have its time already. The file that includes is read last, and sets the rest."""
    if outer := [hours for is_instance, hours in switching_times if not is_instance]:
        grid.switching_hours = outer[-1]
    elif switching_times:  # An instance's time counts for sources, but not for the switches of other files.
        for name, switch in grid.switches.items():
            grid.switches[name] = switch._replace(operating_hours=grid.operating_hours(name))
        grid.switching_hours = max(hours for _, hours in switching_times)


def _has_sound_references(grid: Grid, builder: PlantBuilder) -> bool:
    """Check the names that the equipment has and uses, and tell whether all of it could be read."""
    events, problems = builder.plant.events, builder.problems
    known_problems = len(problems)
    check_references(grid, list(builder.bad_events), problems)
    for name, switch in grid.switches.items():
        if name in events:
            problems.error(switch.source, f"{name} is both a switch and an event ({events[name].source}); rename one")
    if problems.has_errors_since(known_problems) or builder.bad_switches:
        return False
    return not (builder.bad_events and problems.has_errors_since(0))


def _has_its_faulty_nodes(grid: Grid, builder: PlantBuilder) -> bool:
    """Check that some equipment meets each node under `nodes`. For one with figures, it is an error if none does."""
    problems = builder.problems
    met = set(grid.section_ends())
    met.update(grid.infeeds, (node for switch in grid.switches.values() for node in switch.nodes))
    for node, source in builder.described_nodes.items():
        if node not in met:
            hint = suggestion(node, met) if len(problems) < MOST_HINTS else ""
            report = problems.error if node in grid.faulty_nodes else problems.warn
            report(source, f"nothing in the grid meets the node {node}{hint}")
    return met.issuperset(grid.faulty_nodes)


def _add_switch_events(wiring: Wiring, builder: PlantBuilder) -> None:
    """Each switch's position becomes a setting, and each way in which it can fail an event."""
    plant = builder.plant
    for name, switch in wiring.switches.items():
        plant.settings[is_open(name)] = switch.is_open
        for failure, success_chance, verb in (
            (fails_to_trip(name), switch.trip_chance, "trip"),
            (fails_to_close(name), switch.close_chance, "close"),
        ):
            if success_chance < 1:
                event = Event(Constant(1 - success_chance), switch.source, f"{switch.label or name} fails to {verb}")
                builder.define(plant.events, failure, event, switch.source)


def _feed_from_outside(wiring: Wiring, rules: GridRules, builder: PlantBuilder) -> None:
    """A link or a rule that supplies a node of the grid does so like a source, but gives way to a short circuit."""
    plant = builder.plant
    point_of = {supplied(node): point for node, point in wiring.nodes.items()}
    about_loads = {supplied(name) for name in wiring.grid.loads} - point_of.keys()
    fed_nodes = {}
    for index, rule in enumerate(plant.rules):
        if rule.conclusion in point_of:
            point = point_of[rule.conclusion]
            condition = all_of([rule.condition, negation(rules.shorted(point))])
            plant.rules[index] = rule._replace(condition=condition, conclusion=rules.live(point))
            fed_nodes[wiring.points[point].name] = rule.source
        elif rule.conclusion in about_loads:
            builder.problems.error(rule.source, f"{rule.conclusion} is about a load of the grid; name its node here")
    if not fed_nodes:
        return
    plant.is_grid_fed = True
    if plant.sources or not plant.links:
        builder.problems.warn(
            next(iter(fed_nodes.values())),
            f"supply to {listing(list(fed_nodes))} from outside the grid counts in risks, but not in plans or indices",
        )
