"""Checks of a grid: errors that keep it from being wired, and warnings about its normal state."""

from collections.abc import Iterator, Sequence

from faultwise._errors import Problems, Source
from faultwise._model.grid.equipment import Grid
from faultwise._model.grid.protection import GridState, protective_edges, short_circuit
from faultwise._model.grid.rules import source_of
from faultwise._model.grid.wiring import ROOT, Wiring
from faultwise._wording import listing, power, suggestion

_MOST_OF_A_KIND = 10


def check_references(grid: Grid, unreadable: Sequence[str], problems: Problems) -> None:
    """Reports the switches and loads that stand at no known place.

    The `unreadable` sections have an error already, so what may only follow from that is not reported.
    """
    for name, switch in grid.switches.items():
        section = grid.sections.get(switch.section)
        if section is None and switch.section and switch.section not in unreadable:
            hint = suggestion(switch.section, grid.sections)
            problems.error(switch.source, f"the switch {name} is on the unknown section {switch.section}{hint}")
        elif section is not None and switch.nodes[0] not in (section.start, section.end):
            problems.error(
                switch.source,
                f"the switch {name} is at {switch.nodes[0]}, which its section {switch.section} does not touch;"
                f" put it at {section.start} or {section.end}",
            )
    if not unreadable:
        _check_loads(grid, problems)


def _check_loads(grid: Grid, problems: Problems) -> None:
    nodes = {*grid.infeeds, *grid.section_ends()}
    nodes.update(node for switch in grid.switches.values() if not switch.section for node in switch.nodes)
    for name, load in grid.loads.items():
        if load.node not in nodes:
            hint = suggestion(load.node, nodes) if len(problems) < _MOST_OF_A_KIND else ""
            problems.error(load.source, f"the load {name} has no source: no section leads to {load.node}{hint}")


def warn_of_the_normal_state(wiring: Wiring, problems: Problems) -> None:
    """Warns of dead loads, feeders with no protection, closed loops and overloads. Of many alike, some are counted."""
    normal = GridState(wiring, wiring.normally_closed, faults=(), barriers=())
    for check in (_dead_loads, _unprotected_feeders, _closed_loops, _overloads):
        warnings = list(check(normal))
        left_out = len(warnings) - _MOST_OF_A_KIND - 1
        if left_out > 0:
            source, message = warnings[_MOST_OF_A_KIND]
            warnings[_MOST_OF_A_KIND:] = [(source, f"{message}; and {left_out} more of this kind")]
        for source, message in warnings:
            problems.warn(source, message)


def _dead_loads(normal: GridState) -> Iterator[tuple[Source, str]]:
    wiring = normal.wiring
    connected = set(wiring.reach([ROOT], lambda _: True))
    for name, load in wiring.grid.loads.items():
        point = wiring.nodes[load.node]
        if point not in connected:
            yield load.source, f"the load {name} has no source: nothing connects {load.node} to one"
        elif point not in normal.live:
            question = "is a switch marked as open by mistake?"
            yield load.source, f"the load {name} has no source in the normal state; {question}"


def _unprotected_feeders(normal: GridState) -> Iterator[tuple[Source, str]]:
    wiring = normal.wiring
    barriers = protective_edges(wiring)
    for node in wiring.grid.infeeds:
        zone = short_circuit(wiring, normal.closed, [wiring.nodes[node]], barriers)
        if sections := _sections_among(wiring, zone):
            message = (
                f"the feeder has no protection: a fault on {listing(sections, 'or', 3)} takes the source {node} out;"
                " put a breaker or a fuse at its start"
            )
            yield wiring.grid.sections[sections[0]].source, message


def _closed_loops(normal: GridState) -> Iterator[tuple[Source, str]]:
    """Each edge outside the search tree closes one loop, together with the paths from its ends to where they meet."""
    wiring = normal.wiring
    for closing_edge in sorted(normal.tree.in_loops - normal.tree.feeding_edges()):
        first_path, second_path = (normal.path(point) for point in wiring.ends[closing_edge])
        shared = set(first_path) & set(second_path)
        ring = [edge for edge in (*reversed(first_path), closing_edge, *second_path) if edge not in shared]
        names = _sections_among(wiring, [point for edge in ring for point in wiring.ends[edge]])
        if not names:
            names = [wiring.edges[edge].switch or wiring.edges[edge].rated for edge in ring]
        message = f"a closed loop runs through {listing(names)}, so flows there are unknown and capacity is not checked"
        if switches := wiring.switches_on(ring):
            message += f"; should one of {listing(switches, 'or', 4)} have `open: true`?"
        yield source_of(wiring, wiring.edges[closing_edge].second), message


def _overloads(normal: GridState) -> Iterator[tuple[Source, str]]:
    wiring = normal.wiring
    for number in reversed(normal.overloaded([edge.capacity_kw for edge in wiring.edges])):
        edge = wiring.edges[number]
        rated = wiring.grid.infeeds[edge.rated] if edge.first == ROOT else wiring.grid.sections[edge.rated]
        message = (
            f"{edge.rated} is overloaded in the normal state: it carries {power(normal.flows_kw[number])},"
            f" and its capacity is {power(edge.capacity_kw)}"
        )
        yield rated.source, message


def _sections_among(wiring: Wiring, points: Sequence[int]) -> list[str]:
    """The names of those of the points that are sections, each once."""
    return [wiring.points[point].name for point in dict.fromkeys(points) if wiring.points[point].kind == "section"]
