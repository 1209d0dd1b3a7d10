"""What there is to draw, of a grid and of a network alike: nodes, and the branches between them."""

import itertools
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from faultwise._model.elements import Link
from faultwise._model.formula import TRUTH, Formula, substitute, supplied
from faultwise._model.grid.rules import GridRules, tripped
from faultwise._model.grid.wiring import Wiring
from faultwise._model.plant import Plant
from faultwise._wording import counted, power

# A grid does not say which sections are transformers, so their names must.
_TRANSFORMER = re.compile(r"trafo|transformer|xfmr|^t[rx][-_.\d]|^t_", re.IGNORECASE)
_NO_TRANSFORMER = re.compile(r"\b(line|cable|tie|spur|breaker|switch|fuse)\b", re.IGNORECASE)
MAJOR, USUAL, MINOR, LEAST = range(4)  # ranks of labels; the last is never seen at full view


@dataclass(eq=False)
class SketchPart:
    """It is live if one of `live` holds. `about` is what `why` explains, and `event` is its own failure.

    A part with no `kind` is mere wire, and cannot be chosen.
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
    point: int = 0  # in the wiring
    passable: Formula = True
    is_statable: bool = True  # false if its `event` is a conclusion
    failure: str = ""  # the words for its event, where the label will not do


class SketchBranch(NamedTuple):
    """`parts` follow each other from the start, and `wires` own what lies before, between and after them.

    The `body` is the index of the part that stands in the middle. The others keep to the ends.
    """

    start: str
    end: str
    parts: tuple[SketchPart, ...]
    wires: tuple[SketchPart, ...]
    body: int
    is_open: bool = False
    is_one_way: bool = False

    def gear_at(self, node: str) -> tuple[SketchPart, ...]:
        return self.parts[: self.body] if node == self.start else self.parts[: self.body : -1]

    def beyond(self, node: str) -> str:
        return self.end if node == self.start else self.start

    @property
    def cells(self) -> int:
        """The least length, on a lattice whose cells hold one switch each."""
        return max(3, len(self.parts) + 1 + (self.parts[self.body].symbol == "transformer"))


@dataclass(eq=False)
class Sketch:
    nodes: dict[str, SketchPart] = field(default_factory=dict)
    branches: list[SketchBranch] = field(default_factory=list)
    loads: dict[str, list[SketchPart]] = field(default_factory=dict)  # by node
    places: dict[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def sources(self) -> list[str]:
        return [name for name, part in self.nodes.items() if part.kind == "source"]


def sketch_of(plant: Plant, normal: Mapping[str, bool]) -> Sketch:
    sketch = Sketch()
    if plant.wiring:
        _add_grid(sketch, plant, plant.wiring)
    _add_network(sketch, plant, normal)
    return sketch


def _node(plant: Plant, name: str, *, is_source: bool) -> SketchPart:
    kind, rank = ("source", MAJOR) if is_source else ("node", USUAL if name in plant.node_labels else MINOR)
    return SketchPart(kind, name, plant.node_labels.get(name) or name, "", rank, (supplied(name),), supplied(name))


def _add_grid(sketch: Sketch, plant: Plant, wiring: Wiring) -> None:
    grid, live, nodes = wiring.grid, GridRules(wiring, wiring.zones, ()).live, sketch.nodes
    sketch.places = grid.places
    for name, point in wiring.nodes.items():
        nodes[name] = _node(plant, name, is_source=name in grid.infeeds)
        nodes[name].point, nodes[name].event = point, name if name in wiring.fault_points else ""
    for name, load in grid.loads.items():
        at, size = nodes[load.node], f"{power(load.power_kw)}, {counted(load.customers, 'customer')}"
        about = at.about if name in nodes else supplied(name)
        part = SketchPart(
            "load", name, plant.load_label(name), "load", USUAL, at.live, about, remark=size, point=at.point
        )
        sketch.loads.setdefault(load.node, []).append(part)
        if at.kind == "node" and part.label in (at.label, at.name):
            at.rank = LEAST
    at_ends: dict[tuple[str, str], list[str]] = {}
    for name, gear in grid.switches.items():
        if gear.section:
            at_ends.setdefault((gear.section, gear.nodes[0]), []).append(name)
        elif name in wiring.switches or not gear.is_open:
            start, end = gear.nodes
            part = _switch(plant, wiring, live, name) if name in wiring.switches else SketchPart("", name)
            wires = tuple(SketchPart("", node, live=nodes[node].live, point=nodes[node].point) for node in gear.nodes)
            sketch.branches.append(SketchBranch(start, end, (part,), wires, 0, gear.is_open))
    junctions = {name: point for point, (kind, name) in enumerate(wiring.points) if kind == "junction"}

    def inwards(section: str, node: str) -> Iterator[tuple[SketchPart, SketchPart]]:
        """Each switch, with the owner of the wire before it. An open switch that is only on offer leaves a gap."""
        wire = nodes[node]
        for name in (stated := at_ends.get((section, node), [])):
            if name in wiring.switches:
                yield _switch(plant, wiring, live, name), wire
                if point := junctions.get(name):
                    wire = SketchPart("", name, live=(live(point),), point=point)
        if any(grid.switches[name].is_open for name in stated if name not in wiring.switches):
            yield SketchPart("", section, symbol="gap"), wire

    for name, (start, end, *_) in grid.sections.items():
        point, label = wiring.sections[name], plant.label(name)
        is_open = any(grid.switches[own].is_open for node in (start, end) for own in at_ends.get((name, node), ()))
        symbol = "transformer" * _is_transformer(name, label)
        body = SketchPart("section", name, label, symbol, live=(live(point),), about=name, event=name, point=point)
        head, tail = list(inwards(name, start)), list(inwards(name, end))[::-1]
        parts, wires = ((*(p[i] for p in head), *[body] * (i + 1), *(p[i] for p in tail)) for i in (0, 1))
        sketch.branches.append(SketchBranch(start, end, parts, wires, len(head), is_open))


def _switch(plant: Plant, wiring: Wiring, live: Callable[[int], str], name: str) -> SketchPart:
    gear, joint = wiring.switches[name], wiring.joints[wiring.joint_of[name]]
    rank = MAJOR if gear.kind == "breaker" or gear.is_open else MINOR
    sides, about = (live(joint.first), live(joint.second)), tripped(name) if gear.protects else ""
    return SketchPart("switch", name, plant.switch_label(name), gear.kind, rank, sides, about, remark=gear.kind)


def _add_network(sketch: Sketch, plant: Plant, normal: Mapping[str, bool]) -> None:
    arriving: dict[str, list[Link]] = {}
    for link in plant.links:
        for node in (link.start, link.end):
            if node not in sketch.nodes:
                sketch.nodes[node] = _node(plant, node, is_source=node in plant.sources)
                sketch.nodes[node].rank = min(sketch.nodes[node].rank, USUAL)
        for node in (link.end, link.start)[: 1 + link.both_ways]:
            arriving.setdefault(node, []).append(link)
    for node, links in arriving.items():
        # Equipment on every way into a node is the busbar itself.
        own = [name for name in links[0].via if name in plant.events and all(name in link.via for link in links)]
        own = [name for name in own if plant.events[name].kind == "equipment"]
        part = sketch.nodes[node]
        if not part.event and part.kind == "node" and (node in own or (own and len(links) > 1)):
            part.event = node if node in own else own[0]
            part.failure = part.remark = plant.label(part.event)
    blocks = _block_labels(plant)
    for link in plant.links:
        start, end = sketch.nodes[link.start], sketch.nodes[link.end]
        busbars, live = (start.event, end.event), start.live + end.live * link.both_ways
        parts = [_equipment(plant, name, blocks) for name in link.via if name not in busbars]
        parts = parts or [SketchPart("section", f"{link.start} – {link.end}", f"{start.label} – {end.label}")]
        passable = substitute(link.passable, lambda name, own=busbars: name not in own and name)  # type: ignore[misc]
        for part in parts:
            part.live, part.passable = live, passable
        body = (len(parts) - 1) // 2
        wires, is_open = (parts[body],) * (len(parts) + 1), not TRUTH.evaluate(passable, normal)
        sketch.branches.append(
            SketchBranch(link.start, link.end, tuple(parts), wires, body, is_open, not link.both_ways)
        )


def _block_labels(plant: Plant) -> dict[str, str]:
    """By the name of each included block: the words with which all its labels begin."""
    labels: dict[str, list[list[str]]] = {}
    for name in (*plant.events, *plant.labels):
        if "." in name and plant.label(name) != name:
            labels.setdefault(name.rpartition(".")[0], []).append(plant.label(name).split())
    found = {}
    for block, own in labels.items():
        shared = itertools.takewhile(lambda words: len(words) > 1 == len(set(words)), zip(*own, strict=False))
        found[block] = " ".join(words[0] for words in shared).rstrip(":")
    return found


def _equipment(plant: Plant, name: str, blocks: Mapping[str, str]) -> SketchPart:
    """A conclusion's label tells of a failure, so it would mislead beside equipment that works."""
    failure, event = plant.label(name), plant.events.get(name)
    label = failure if event else blocks.get(name.rpartition(".")[0]) or name
    symbol = "transformer" if _is_transformer(name, label) else "equipment"
    symbol = "disconnector" if event and event.kind == "switch" else symbol
    return SketchPart("event", name, label, symbol, about=name, event=name, is_statable=bool(event), failure=failure)


def _is_transformer(name: str, label: str) -> bool:
    return any(map(_TRANSFORMER.search, (name, label))) and not _NO_TRANSFORMER.search(label)
