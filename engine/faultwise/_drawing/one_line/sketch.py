"""What there is to draw, of a grid and of a network alike: nodes, and the branches between them."""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from faultwise._model.elements import Link
from faultwise._model.formula import TRUTH, Formula, substitute, supplied, tripped
from faultwise._model.grid.rules import GridRules
from faultwise._model.grid.wiring import Wiring
from faultwise._model.plant import Plant
from faultwise._wording import counted, power

# A grid does not say which sections are transformers, so their names must.
_TRANSFORMER = re.compile(r"trafo|transformer|xfmr|^t[rx][-_.\d]|^t_", re.IGNORECASE)
_NO_TRANSFORMER = re.compile(r"\b(line|cable|tie|spur|breaker|switch|fuse)\b", re.IGNORECASE)
# The ranks of labels. The lower ones get room first, and the last is never seen at full view.
MAJOR, USUAL, MINOR, LEAST = range(4)


@dataclass(eq=False)
class SketchPart:
    """One thing in the diagram.

    Attributes:
        kind: Its `data-kind`, such as "section" or "switch". A part with none is mere wire, and cannot be chosen.
        symbol: The name of its symbol, if it has one.
        rank: How much its label matters.
        live: Conclusions, of which one must hold for it to be live.
        about: The name that `why` explains for it. For a protective switch, that is its trip.
        event: Its own failure.
        remark: Further words for its title.
        point: Its point in a grid's wiring, or 0 if it has none.
        passable: For equipment on a network's link, the condition on which the link conducts.
        is_statable: Whether its `event` can be given as failed, which a conclusion cannot.
        failure: The words for its event, where the label will not do.
    """

    kind: str
    name: str
    label: str = ""
    symbol: str = ""
    rank: int = MINOR
    live: tuple[str, ...] = ()
    about: str = ""
    event: str = ""
    remark: str = ""
    point: int = 0
    passable: Formula = True
    is_statable: bool = True
    failure: str = ""


class SketchBranch(NamedTuple):
    """A line between two nodes, with parts along it.

    Attributes:
        parts: They follow each other from the start.
        wires: The parts that own the wire before, between and after those.
        body_index: Which of the `parts` stands in the middle. The others are gear, and keep to the ends.
        is_open: Whether it is open in the normal state.
    """

    start: str
    end: str
    parts: tuple[SketchPart, ...]
    wires: tuple[SketchPart, ...]
    body_index: int
    is_open: bool = False
    is_one_way: bool = False

    @property
    def ends(self) -> tuple[str, str]:
        return self.start, self.end

    @property
    def body(self) -> SketchPart:
        return self.parts[self.body_index]

    @property
    def cells(self) -> int:
        """The least length, on a lattice whose cells hold one switch each."""
        spare_cells = 2 if self.parts[self.body_index].symbol == "transformer" else 1
        return max(3, len(self.parts) + spare_cells)

    def gear_at(self, node: str) -> tuple[SketchPart, ...]:
        """The parts between one of its ends and the body, from that end."""
        return self.parts[: self.body_index] if node == self.start else self.parts[: self.body_index : -1]

    def beyond(self, node: str) -> str:
        """The other end."""
        return self.end if node == self.start else self.start


@dataclass(eq=False)
class Sketch:
    """All that there is to draw. Branches go by their numbers. `loads` and the coordinates in `places` are by node."""

    nodes: dict[str, SketchPart] = field(default_factory=dict)
    branches: list[SketchBranch] = field(default_factory=list)
    loads: dict[str, list[SketchPart]] = field(default_factory=dict)
    places: dict[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def sources(self) -> list[str]:
        return [name for name, part in self.nodes.items() if part.kind == "source"]


def sketch_of(plant: Plant, normal: Mapping[str, bool]) -> Sketch:
    """The sketch of a plant's grid and network. `normal` has the truth of each name in the normal state."""
    sketch = Sketch()
    if plant.wiring:
        _GridSketcher(sketch, plant, plant.wiring).add_all()
    _add_network(sketch, plant, normal)
    return sketch


def _node(plant: Plant, name: str, *, is_source: bool) -> SketchPart:
    label = plant.node_labels.get(name) or name
    if is_source:
        kind, rank = "source", MAJOR
    else:
        kind, rank = "node", USUAL if name in plant.node_labels else MINOR
    return SketchPart(kind, name, label, rank=rank, live=(supplied(name),), about=supplied(name))


def _is_transformer(name: str, label: str) -> bool:
    return any(map(_TRANSFORMER.search, (name, label))) and not _NO_TRANSFORMER.search(label)


class _GridSketcher:
    """Adds a grid to a sketch. A switch that is only on offer is not in the wiring, and has no symbol."""

    def __init__(self, sketch: Sketch, plant: Plant, wiring: Wiring) -> None:
        self._sketch = sketch
        self._plant = plant
        self._wiring = wiring
        self._grid = wiring.grid
        self._live_at = GridRules(wiring, wiring.zones, ()).live  # from a point to its conclusion
        self._junctions = {name: point for point, (kind, name) in enumerate(wiring.points) if kind == "junction"}
        self._switches_at: dict[tuple[str, str], list[str]] = {}  # by section and node
        for name, switch in self._grid.switches.items():
            if switch.section:
                self._switches_at.setdefault((switch.section, switch.nodes[0]), []).append(name)

    def add_all(self) -> None:
        self._sketch.places = self._grid.places
        for name, point in self._wiring.nodes.items():
            self._sketch.nodes[name] = node = _node(self._plant, name, is_source=name in self._grid.infeeds)
            node.point = point
            if name in self._wiring.fault_points:
                node.event = name
        for name in self._grid.loads:
            self._add_load(name)
        for name, switch in self._grid.switches.items():
            if not switch.section and (name in self._wiring.switches or not switch.is_open):
                self._add_switch_between_nodes(name)
        for name in self._grid.sections:
            self._add_section(name)

    def _add_load(self, name: str) -> None:
        load = self._grid.loads[name]
        node = self._sketch.nodes[load.node]
        part = SketchPart(
            "load",
            name,
            self._plant.load_label(name),
            symbol="load",
            rank=USUAL,
            live=node.live,
            about=node.about if name in self._sketch.nodes else supplied(name),
            remark=f"{power(load.power_kw)}, {counted(load.customers, 'customer')}",
            point=node.point,
        )
        self._sketch.loads.setdefault(load.node, []).append(part)
        if node.kind == "node" and part.label in (node.label, node.name):  # One label will do for both.
            node.rank = LEAST

    def _add_switch_between_nodes(self, name: str) -> None:
        switch = self._grid.switches[name]
        start, end = (self._sketch.nodes[node] for node in switch.nodes)
        part = self._switch(name) if name in self._wiring.switches else SketchPart("", name)
        wires = tuple(SketchPart("", node.name, live=node.live, point=node.point) for node in (start, end))
        self._sketch.branches.append(SketchBranch(start.name, end.name, (part,), wires, 0, switch.is_open))

    def _add_section(self, name: str) -> None:
        start, end = self._grid.sections[name].start, self._grid.sections[name].end
        point, label = self._wiring.sections[name], self._plant.label(name)
        symbol = "transformer" if _is_transformer(name, label) else ""
        live = (self._live_at(point),)
        body = SketchPart("section", name, label, symbol, live=live, about=name, event=name, point=point)
        head = list(self._gear_inwards(name, start))
        tail = list(self._gear_inwards(name, end))[::-1]
        parts = (*(part for part, _ in head), body, *(part for part, _ in tail))
        wires = (*(wire for _, wire in head), body, body, *(wire for _, wire in tail))
        switches = [*self._switches_at.get((name, start), ()), *self._switches_at.get((name, end), ())]
        is_open = any(self._grid.switches[switch].is_open for switch in switches)
        self._sketch.branches.append(SketchBranch(start, end, parts, wires, len(head), is_open))

    def _gear_inwards(self, section: str, node: str) -> Iterator[tuple[SketchPart, SketchPart]]:
        """Each switch at one end of a section, with the owner of the wire before it."""
        wire = self._sketch.nodes[node]
        has_gap = False
        for name in self._switches_at.get((section, node), ()):
            if name in self._wiring.switches:
                yield self._switch(name), wire
                if point := self._junctions.get(name):
                    wire = SketchPart("", name, live=(self._live_at(point),), point=point)
            elif self._grid.switches[name].is_open:
                has_gap = True
        if has_gap:
            yield SketchPart("", section, symbol="gap"), wire

    def _switch(self, name: str) -> SketchPart:
        switch = self._wiring.switches[name]
        return SketchPart(
            "switch",
            name,
            self._plant.switch_label(name),
            symbol=switch.kind,
            rank=MAJOR if switch.kind == "breaker" or switch.is_open else MINOR,
            live=tuple(map(self._live_at, self._wiring.ends[self._wiring.edge_of[name]])),
            about=tripped(name) if switch.is_protective else "",
            remark=switch.kind,
        )


def _add_network(sketch: Sketch, plant: Plant, normal: Mapping[str, bool]) -> None:
    links_into: dict[str, list[Link]] = {}
    for link in plant.links:
        for name in (link.start, link.end):
            if name not in sketch.nodes:
                sketch.nodes[name] = node = _node(plant, name, is_source=name in plant.sources)
                node.rank = min(node.rank, USUAL)
        links_into.setdefault(link.end, []).append(link)
        if link.both_ways:
            links_into.setdefault(link.start, []).append(link)
    for name, links in links_into.items():
        node = sketch.nodes[name]
        event = _busbar_event(plant, name, links)
        if event and node.kind == "node" and not node.event:
            node.event = event
            node.failure = node.remark = plant.label(event)
    block_labels = _block_labels(plant)
    for link in plant.links:
        sketch.branches.append(_link_branch(sketch, plant, link, block_labels, normal))


def _busbar_event(plant: Plant, node: str, links_into: list[Link]) -> str | None:
    """The equipment that is the busbar itself. It lies on every way in, and has the node's name or several ways."""
    on_every_way = [name for name in links_into[0].via if all(name in link.via for link in links_into)]
    equipment = [name for name in on_every_way if name in plant.events and plant.events[name].kind == "equipment"]
    if node in equipment:
        return node
    return equipment[0] if equipment and len(links_into) > 1 else None


def _link_branch(
    sketch: Sketch, plant: Plant, link: Link, block_labels: Mapping[str, str], normal: Mapping[str, bool]
) -> SketchBranch:
    """A link's branch. The busbars' own events are drawn at the nodes, and so are left out of it."""
    start, end = sketch.nodes[link.start], sketch.nodes[link.end]
    busbar_events = (start.event, end.event)
    parts = [_equipment(plant, name, block_labels) for name in link.via if name not in busbar_events]
    if not parts:
        parts = [SketchPart("section", f"{link.start} – {link.end}", f"{start.label} – {end.label}")]
    passable = substitute(link.passable, lambda name: False if name in busbar_events else name)
    for part in parts:
        part.live = start.live + end.live if link.both_ways else start.live
        part.passable = passable
    middle = (len(parts) - 1) // 2
    return SketchBranch(
        link.start,
        link.end,
        tuple(parts),
        wires=(parts[middle],) * (len(parts) + 1),
        body_index=middle,
        is_open=not TRUTH.evaluate(passable, normal),
        is_one_way=not link.both_ways,
    )


def _equipment(plant: Plant, name: str, block_labels: Mapping[str, str]) -> SketchPart:
    """The part for a name on a link.

    A conclusion's label tells of a failure, and would mislead beside equipment that works. So its block's is used.
    """
    event = plant.events.get(name)
    failure = plant.label(name)
    label = failure if event else block_labels.get(_block_of(name)) or name
    if event and event.kind == "switch":
        symbol = "disconnector"
    else:
        symbol = "transformer" if _is_transformer(name, label) else "equipment"
    return SketchPart("event", name, label, symbol, about=name, event=name, is_statable=bool(event), failure=failure)


def _block_labels(plant: Plant) -> dict[str, str]:
    """By the name of each included block that has several labels: the words with which they all begin."""
    labels_by_block: dict[str, list[list[str]]] = {}
    for name in (*plant.events, *plant.labels):
        if "." in name and plant.label(name) != name:
            labels_by_block.setdefault(_block_of(name), []).append(plant.label(name).split())
    return {block: _common_start(labels) for block, labels in labels_by_block.items() if len(labels) > 1}


def _common_start(labels: list[list[str]]) -> str:
    shared = itertools.takewhile(lambda words: len(set(words)) == 1, zip(*labels, strict=False))
    return " ".join(word for word, *_ in shared).rstrip(":")


def _block_of(name: str) -> str:
    block, _, _ = name.rpartition(".")
    return block
