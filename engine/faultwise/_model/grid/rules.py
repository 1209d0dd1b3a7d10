"""A grid as production rules. A short circuit spreads in one loop; supply spreads in a second, which negates it."""

from collections.abc import Iterable, Iterator, Sequence

from faultwise._errors import Source
from faultwise._model.elements import NOWHERE, Rule
from faultwise._model.formula import Formula, all_of, any_of, negation, supplied
from faultwise._model.grid.equipment import Switchgear, fails_to_close, fails_to_trip, is_open
from faultwise._model.grid.wiring import ROOT, Wiring


def tripped(switch: str) -> str:
    return f"tripped({switch})"


def restorable(node: str) -> str:
    return f"restorable({node})"


class GridRules:
    """The points of a block share their conclusions. `blocks` gives each point's block, and `switches` join blocks."""

    def __init__(self, wiring: Wiring, blocks: Sequence[int], switches: Iterable[str]) -> None:
        self._wiring, self._blocks = wiring, blocks
        self._switches = {name: wiring.switches[name] for name in switches}
        self.heads = [point for point, head in enumerate(blocks) if point == head and point]
        self._faults: dict[int, list[str]] = {head: [] for head in self.heads}
        for event, point in wiring.fault_points.items():
            self._faults[blocks[point]].append(event)
        self._shorted, self._live, self._reached = dict[int, str](), dict[int, str](), dict[int, str]()
        for head in (ROOT, *self.heads):
            kind, name = wiring.points[head]
            self._shorted[head] = f"shorted({kind} {name})"
            self._live[head] = supplied(name) if kind == "node" else f"live({kind} {name})"
            self._reached[head] = restorable(name) if kind == "node" else f"reachable({kind} {name})"

    def shorted(self, point: int) -> str:
        return self._shorted[self._blocks[point]]

    def live(self, point: int) -> str:
        return self._live[self._blocks[point]]

    def _reachable(self, point: int) -> str:
        return self._reached[self._blocks[point]]

    def _crossings(self) -> Iterator[tuple[str, Switchgear, int, int]]:
        """Each switch, in each direction."""
        for name, gear in self._switches.items():
            joint = self._wiring.joints[self._wiring.joint_of[name]]
            if self._blocks[joint.first] != self._blocks[joint.second]:
                yield from ((name, gear, joint.first, joint.second), (name, gear, joint.second, joint.first))

    def short_circuit(self, doubtful: Iterable[str]) -> Iterator[Rule]:
        """The `doubtful` breakers and fuses may fail to trip."""
        may_stick = set(doubtful)
        for head, events in self._faults.items():
            yield Rule(any_of(events), self.shorted(head), self._source(head))
        for name, gear, near, far in self._crossings():
            if not gear.protects or name in may_stick:
                passes = [negation(is_open(name)), *[fails_to_trip(name)] * gear.protects]
                yield Rule(all_of([self.shorted(near), *passes]), self.shorted(far), gear.source)

    def supply(self) -> Iterator[Rule]:
        for node, infeed in self._wiring.grid.infeeds.items():
            point = self._wiring.nodes[node]
            yield Rule(negation(self.shorted(point)), self.live(point), infeed.source)
        for name, gear, near, far in self._crossings():
            condition = all_of([self.live(near), negation(is_open(name)), negation(self.shorted(far))])
            yield Rule(condition, self.live(far), gear.source)

    def trips(self) -> Iterator[Rule]:
        for name, gear in self._switches.items():
            if gear.protects:
                ends = self._wiring.joints[self._wiring.joint_of[name]][:2]
                border = any_of(all_of([self.shorted(near), self.live(far)]) for near, far in (ends, ends[::-1]))
                yield Rule(all_of([negation(is_open(name)), border]), tripped(name), gear.source)

    def restoration(self) -> Iterator[Rule]:
        def sound(point: int) -> list[Formula]:
            return [negation(any_of(events))] if (events := self._faults[self._blocks[point]]) else []

        for node, infeed in self._wiring.grid.infeeds.items():
            point = self._wiring.nodes[node]
            yield Rule(all_of(sound(point)), self._reachable(point), infeed.source)
        for name, gear, near, far in self._crossings():
            closes = [negation(all_of([is_open(name), fails_to_close(name)]))] * (gear.close_chance < 1)
            yield Rule(all_of([self._reachable(near), *closes, *sound(far)]), self._reachable(far), gear.source)

    def everything(self) -> list[Rule]:
        """With a name for every node, and for every load that no node shares its name with."""
        wiring = self._wiring
        doubtful = [name for name, gear in self._switches.items() if gear.trip_chance < 1]
        rules = [*self.short_circuit(doubtful), *self.supply(), *self.trips(), *self.restoration()]
        concluded = {rule.conclusion for rule in rules}
        for head in self.heads:
            never = (name for name in (self.live(head), self._reachable(head)) if name not in concluded)
            rules.extend(Rule(False, name, self._source(head)) for name in never)
        loads = {name: wiring.nodes[load.node] for name, load in wiring.grid.loads.items() if name not in wiring.nodes}
        for name, point in (wiring.nodes | loads).items():
            if supplied(name) != self.live(point):
                source = wiring.grid.loads[name].source if name in loads else self._source(point)
                rules.append(Rule(self.live(point), supplied(name), source))
                rules.append(Rule(self._reachable(point), restorable(name), source))
        return rules

    def _source(self, point: int) -> Source:
        return source_of(self._wiring, point)


def source_of(wiring: Wiring, point: int) -> Source:
    """Where a point was written. A node has the line of something that meets it."""
    grid = wiring.grid
    if wiring.points[point].kind == "section":
        return grid.sections[wiring.points[point].name].source
    for number, beyond in wiring.neighbours[point]:
        if switch := wiring.joints[number].switch:
            return grid.switches[switch].source
        if wiring.points[beyond].kind == "section":
            return grid.sections[wiring.points[beyond].name].source
        if not beyond:
            return grid.infeeds[wiring.points[point].name].source
    return NOWHERE
