"""A grid as a graph. Nodes and sections are both points, so that a switch is simply a joint between two points."""

import functools
import itertools
import math
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from typing import Literal, NamedTuple

from faultwise._caching import cached_property
from faultwise._model.grid.equipment import Grid

ROOT = 0  # the point behind all sources


class Point(NamedTuple):
    """A `junction` lies between two switches at one end of a section, and has the name of that nearer the node."""

    kind: Literal["root", "node", "section", "junction"]
    name: str


class Joint(NamedTuple):
    """With no `switch` it is solid. `rated` is the section or source whose capacity it stands for."""

    first: int
    second: int
    switch: str = ""
    rated: str = ""
    capacity_kw: float = math.inf


@functools.lru_cache(maxsize=16384)
def _exact_worth(priority: float, power_kw: float) -> Fraction:
    """Priority × power in the 15 decimal digits that a float holds, so that 0.1 + 0.2 is just 0.3."""
    return Fraction(f"{priority:.15g}") * Fraction(f"{power_kw:.15g}")


class Wiring:
    """Points and joints go by their numbers. Until an offer is `bought`, its place is solid if closed, else apart."""

    def __init__(self, grid: Grid, bought: Collection[str] = ()) -> None:
        self.grid = grid
        self.switches = {name: gear for name, gear in grid.switches.items() if gear.cost is None or name in bought}
        ends = (node for section in grid.sections.values() for node in (section.start, section.end))
        nodes = dict.fromkeys([*grid.infeeds, *ends, *(node for gear in grid.switches.values() for node in gear.nodes)])
        self.points = [Point("root", "")]
        self.nodes = {name: self._point("node", name) for name in nodes}
        self.sections = {name: self._point("section", name) for name in grid.sections}
        self.joints = [Joint(ROOT, self.nodes[name], "", name, own.capacity_kw) for name, own in grid.infeeds.items()]
        self._join()
        self.joint_of = {joint.switch: number for number, joint in enumerate(self.joints) if joint.switch}
        self.neighbours: list[list[tuple[int, int]]] = [[] for _ in self.points]  # each a joint and the point beyond
        for number, joint in enumerate(self.joints):
            self.neighbours[joint.first].append((number, joint.second))
            self.neighbours[joint.second].append((number, joint.first))
        self.fault_points = self.sections | {name: self.nodes[name] for name in grid.faulty_nodes}
        self.loads_at: dict[int, list[str]] = {}
        self.power_kw = [0.0] * len(self.points)
        for name, load in grid.loads.items():
            self.loads_at.setdefault(point := self.nodes[load.node], []).append(name)
            self.power_kw[point] += load.power_kw

    @cached_property
    def worth(self) -> list[int]:
        """By point: Σ priority × power, in a unit that makes each a whole number, so that no sum rounds a load away."""
        loads = self.grid.loads.values()
        exact = [_exact_worth(load.priority, load.power_kw) for load in loads]
        denominator = math.lcm(*(amount.denominator for amount in exact))
        worth = [0] * len(self.points)
        for load, amount in zip(loads, exact, strict=True):
            worth[self.nodes[load.node]] += amount.numerator * denominator // amount.denominator
        return worth

    def _point(self, kind: Literal["node", "section", "junction"], name: str) -> int:
        self.points.append(Point(kind, name))
        return len(self.points) - 1

    def _join(self) -> None:
        at_ends: dict[tuple[str, str], list[str]] = {}
        for name, gear in self.grid.switches.items():
            if gear.section:
                at_ends.setdefault((gear.section, gear.nodes[0]), []).append(name)
            elif name in self.switches or not gear.is_open:
                first, second = (self.nodes[node] for node in gear.nodes)
                self.joints.append(Joint(first, second, name if name in self.switches else ""))
        for name, section in self.grid.sections.items():
            for node in (section.start, section.end):
                stated = at_ends.get((name, node), ())
                built = [switch for switch in stated if switch in self.switches]
                is_apart = any(self.grid.switches[switch].is_open for switch in stated if switch not in built)
                switches = built if is_apart else built or [""]
                # Switches at one end follow each other as written, from the node inwards.
                between = (self._point("junction", switch) for switch in (switches if is_apart else switches[:-1]))
                chain = [self.nodes[node], *between, self.sections[name]]
                for switch, pair in zip(switches, itertools.pairwise(chain), strict=False):
                    self.joints.append(Joint(*pair, switch))
                if node == section.start and not is_apart:  # What passes through a section passes this joint.
                    self.joints[-1] = self.joints[-1]._replace(rated=name, capacity_kw=section.capacity_kw)

    def reach(self, starts: Iterable[int], passes: Callable[[int], object]) -> list[int]:
        """The points that these reach through the joints that pass, nearest first. The root is never entered."""
        found = list(dict.fromkeys(starts))
        seen = {ROOT, *found}
        for point in found:
            for joint, beyond in self.neighbours[point]:
                if beyond not in seen and passes(joint):
                    seen.add(beyond)
                    found.append(beyond)
        return found

    def blocks(self, passes: Callable[[int], object]) -> list[int]:
        """By point: the first point of all that it reaches, which is a node if there is one."""
        heads = [ROOT] * len(self.points)
        for point in range(1, len(self.points)):
            for member in () if heads[point] else self.reach([point], passes):
                heads[member] = point
        return heads

    @cached_property
    def zones(self) -> list[int]:
        """The blocks with every switch open."""
        return self.blocks(lambda joint: not self.joints[joint].switch)

    @cached_property
    def normally_closed(self) -> tuple[bool, ...]:
        return tuple(not (joint.switch and self.switches[joint.switch].is_open) for joint in self.joints)

    @cached_property
    def is_rated(self) -> bool:
        return any(joint.capacity_kw < math.inf for joint in self.joints)

    def loads_among(self, points: Iterable[int]) -> list[str]:
        return [name for point in points for name in self.loads_at.get(point, ())]
