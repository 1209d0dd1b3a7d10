"""What people get wrong in a grid."""

from collections.abc import Sequence

from faultwise._errors import Problems, Source
from faultwise._model.grid.equipment import Grid
from faultwise._model.grid.protection import GridState
from faultwise._model.grid.rules import source_of
from faultwise._model.grid.wiring import ROOT, Wiring
from faultwise._wording import listing, power, suggestion

_MOST_OF_A_KIND = 10


def check_references(grid: Grid, unreadable: Sequence[str], problems: Problems) -> None:
    """These must pass before the grid can be wired. Naming an `unreadable` section is no further error."""
    nodes = {*grid.infeeds, *(node for section in grid.sections.values() for node in (section.start, section.end))}
    nodes.update(node for gear in grid.switches.values() if not gear.section for node in gear.nodes)
    for name, gear in grid.switches.items():
        if gear.section and gear.section not in grid.sections and gear.section not in unreadable:
            hint = suggestion(gear.section, grid.sections)
            problems.error(gear.source, f"the switch {name} is on the unknown section {gear.section}{hint}")
        elif (section := grid.sections.get(gear.section)) and gear.nodes[0] not in section[:2]:
            problems.error(
                gear.source,
                f"the switch {name} is at {gear.nodes[0]}, which its section {gear.section} does not touch;"
                f" put it at {section.start} or {section.end}",
            )
    for name, load in () if unreadable else grid.loads.items():
        if load.node not in nodes:
            hint = suggestion(load.node, nodes) if len(problems) < _MOST_OF_A_KIND else ""
            problems.error(load.source, f"the load {name} has no source: no section leads to {load.node}{hint}")


def warn_of_the_normal_state(wiring: Wiring, problems: Problems) -> None:
    normal = GridState(wiring, wiring.normally_closed, (), ())
    for found in (_dead_loads(normal), _unprotected(wiring), _loops(normal), _overloads(normal)):
        for source, message in found[:_MOST_OF_A_KIND]:
            problems.warn(source, message)
        if rest := found[_MOST_OF_A_KIND:]:
            problems.warn(
                rest[0][0], f"{rest[0][1]}; and {len(rest) - 1} more of this kind" if rest[1:] else rest[0][1]
            )


def _dead_loads(normal: GridState) -> list[tuple[Source, str]]:
    wiring = normal.wiring
    connected = set(wiring.reach([ROOT], lambda _: True))
    return [
        (
            load.source,
            f"the load {name} has no source in the normal state; is a switch marked as open by mistake?"
            if wiring.nodes[load.node] in connected
            else f"the load {name} has no source: nothing connects {load.node} to one",
        )
        for name, load in wiring.grid.loads.items()
        if wiring.nodes[load.node] not in normal.live
    ]


def _unprotected(wiring: Wiring) -> list[tuple[Source, str]]:
    def passes(joint: int) -> bool:
        switch = wiring.joints[joint].switch
        return wiring.normally_closed[joint] and not (switch and wiring.switches[switch].protects)

    found = []
    for node in wiring.grid.infeeds:
        points = [wiring.points[point] for point in wiring.reach([wiring.nodes[node]], passes)]
        if sections := [name for kind, name in points if kind == "section"]:
            message = (
                f"the feeder has no protection: a fault on {listing(sections, 'or', 3)} takes the source {node} out;"
                " put a breaker or a fuse at its start"
            )
            found.append((wiring.grid.sections[sections[0]].source, message))
    return found


def _loops(normal: GridState) -> list[tuple[Source, str]]:
    wiring, found = normal.wiring, []
    for joint in sorted(normal.sweep.in_loops - {joint for joint, _ in normal.sweep.fed_by.values()}):
        first, second = (normal.path(point) for point in wiring.joints[joint][:2])
        shared = set(first) & set(second)
        ring = [wiring.joints[number] for number in (*first[::-1], joint, *second) if number not in shared]
        points = dict.fromkeys(wiring.points[point] for own in ring for point in own[:2])
        names = [name for kind, name in points if kind == "section"] or [own.switch or own.rated for own in ring]
        switches = [own.switch for own in ring if own.switch]
        message = f"a closed loop runs through {listing(names)}, so flows there are unknown and capacity is not checked"
        hint = f"; should one of {listing(switches, 'or', 4)} have `open: true`?" if switches else ""
        found.append((source_of(wiring, wiring.joints[joint].second), message + hint))
    return found


def _overloads(normal: GridState) -> list[tuple[Source, str]]:
    wiring, found = normal.wiring, []
    for number in reversed(normal.overloaded([joint.capacity_kw for joint in wiring.joints])):
        joint = wiring.joints[number]
        rated = wiring.grid.infeeds[joint.rated] if joint.first == ROOT else wiring.grid.sections[joint.rated]
        message = (
            f"{joint.rated} is overloaded in the normal state: it carries {power(normal.flows_kw[number])},"
            f" and its capacity is {power(joint.capacity_kw)}"
        )
        found.append((rated.source, message))
    return found
