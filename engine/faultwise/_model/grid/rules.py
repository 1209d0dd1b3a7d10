"""A grid as production rules. They define what a fault does; `protection` must agree with them.

There are four families of rules, with one rule for each switch and direction:

- `shorted`: a short circuit spreads from a fault, through closed switches that do not trip.
- `live`, or `supplied` for a node: supply spreads from the sources, through closed switches, to what is not shorted.
- `tripped`: a closed breaker or fuse has a short circuit on one side, and a live part on the other.
- `reachable`, or `restorable` for a node: a path from a source avoids the zones of the faults.

Each spreading is a loop that is fired to its least fixed point, so it is exact for meshes and for any number of faults.
"""

from collections.abc import Iterable, Iterator, Sequence

from faultwise._errors import Source
from faultwise._model.elements import NOWHERE, Rule
from faultwise._model.formula import Formula, all_of, any_of, negation, supplied, tripped
from faultwise._model.grid.equipment import Switchgear, fails_to_close, fails_to_trip, is_open
from faultwise._model.grid.wiring import ROOT, Wiring


def restorable(node: str) -> str:
    """The name of the conclusion that switching could supply a node."""
    return f"restorable({node})"


class GridRules:
    """Writes the rules for a grid that is divided into blocks, whose points share their conclusions.

    `block_of` gives each point's block, as `Wiring.blocks` does, and `switches` are those that join blocks.
    """

    def __init__(self, wiring: Wiring, block_of: Sequence[int], switches: Iterable[str]) -> None:
        self._wiring, self._block_of = wiring, block_of
        self._switches = {name: wiring.switches[name] for name in switches}
        self.blocks = [point for point, block in enumerate(block_of) if point == block and point != ROOT]
        self._faults: dict[int, list[str]] = {block: [] for block in self.blocks}
        for event, point in wiring.fault_points.items():
            self._faults[block_of[point]].append(event)
        self._shorted_names: dict[int, str] = {}
        self._live_names: dict[int, str] = {}
        self._reachable_names: dict[int, str] = {}
        for block in (ROOT, *self.blocks):
            kind, name = wiring.points[block]
            self._shorted_names[block] = f"shorted({kind} {name})"
            self._live_names[block] = supplied(name) if kind == "node" else f"live({kind} {name})"
            self._reachable_names[block] = restorable(name) if kind == "node" else f"reachable({kind} {name})"

    def shorted(self, point: int) -> str:
        """The name of the conclusion that a short circuit has reached this point."""
        return self._shorted_names[self._block_of[point]]

    def live(self, point: int) -> str:
        """The name of the conclusion that this point is supplied."""
        return self._live_names[self._block_of[point]]

    def _reachable(self, point: int) -> str:
        return self._reachable_names[self._block_of[point]]

    def _crossings(self) -> Iterator[tuple[str, Switchgear, int, int]]:
        """Each switch between two blocks, once in each direction, with its near point and its far one."""
        for name, switch in self._switches.items():
            first, second = self._wiring.ends[self._wiring.edge_of[name]]
            if self._block_of[first] != self._block_of[second]:
                yield name, switch, first, second
                yield name, switch, second, first

    def short_circuit(self, may_stick: Iterable[str]) -> Iterator[Rule]:
        """The rules for `shorted`. Only the breakers and fuses that `may_stick` can let a short circuit through."""
        may_stick = set(may_stick)
        for block, events in self._faults.items():
            yield Rule(any_of(events), self.shorted(block), source_of(self._wiring, block))
        for name, switch, near, far in self._crossings():
            if switch.is_protective and name not in may_stick:
                continue
            premises = [self.shorted(near), negation(is_open(name))]
            if switch.is_protective:
                premises.append(fails_to_trip(name))
            yield Rule(all_of(premises), self.shorted(far), switch.source)

    def supply(self) -> Iterator[Rule]:
        """The rules for `live` and `supplied`."""
        for node, infeed in self._wiring.grid.infeeds.items():
            point = self._wiring.nodes[node]
            yield Rule(negation(self.shorted(point)), self.live(point), infeed.source)
        for name, switch, near, far in self._crossings():
            condition = all_of([self.live(near), negation(is_open(name)), negation(self.shorted(far))])
            yield Rule(condition, self.live(far), switch.source)

    def trips(self) -> Iterator[Rule]:
        """The rules for `tripped`."""
        for name, switch in self._switches.items():
            if switch.is_protective:
                first, second = self._wiring.ends[self._wiring.edge_of[name]]
                fault_at_first = all_of([self.shorted(first), self.live(second)])
                fault_at_second = all_of([self.shorted(second), self.live(first)])
                condition = all_of([negation(is_open(name)), any_of([fault_at_first, fault_at_second])])
                yield Rule(condition, tripped(name), switch.source)

    def restoration(self) -> Iterator[Rule]:
        """The rules for `reachable` and `restorable`."""
        for node, infeed in self._wiring.grid.infeeds.items():
            point = self._wiring.nodes[node]
            yield Rule(all_of(self._has_no_fault(point)), self._reachable(point), infeed.source)
        for name, switch, near, far in self._crossings():
            premises: list[Formula] = [self._reachable(near)]
            if switch.close_chance < 1:
                premises.append(negation(all_of([is_open(name), fails_to_close(name)])))
            yield Rule(all_of(premises + self._has_no_fault(far)), self._reachable(far), switch.source)

    def _has_no_fault(self, point: int) -> list[Formula]:
        """The premise that the point's block is sound, or none if nothing in it can fail."""
        events = self._faults[self._block_of[point]]
        return [negation(any_of(events))] if events else []

    def everything(self) -> list[Rule]:
        """All four families, with `supplied` and `restorable` defined for every node and load."""
        may_stick = [name for name, switch in self._switches.items() if switch.trip_chance < 1]
        rules = [*self.short_circuit(may_stick), *self.supply(), *self.trips(), *self.restoration()]
        concluded = {rule.conclusion for rule in rules}
        for block in self.blocks:
            for name in (self.live(block), self._reachable(block)):
                if name not in concluded:  # Nothing leads to this block.
                    rules.append(Rule(False, name, source_of(self._wiring, block)))
        return [*rules, *self._aliases()]

    def _aliases(self) -> Iterator[Rule]:
        """Rules that give a block's conclusions to its other nodes, and to each load that is not named like a node."""
        wiring = self._wiring
        loads = {name: wiring.load_point(name) for name in wiring.grid.loads if name not in wiring.nodes}
        for name, point in (wiring.nodes | loads).items():
            if supplied(name) != self.live(point):
                source = wiring.grid.loads[name].source if name in loads else source_of(wiring, point)
                yield Rule(self.live(point), supplied(name), source)
                yield Rule(self._reachable(point), restorable(name), source)


def source_of(wiring: Wiring, point: int) -> Source:
    """The file and line at which a point is written. A node has the line of something that meets it."""
    grid = wiring.grid
    if wiring.points[point].kind == "section":
        return grid.sections[wiring.points[point].name].source
    for edge, beyond in wiring.neighbours[point]:
        if switch := wiring.edges[edge].switch:
            return grid.switches[switch].source
        if wiring.points[beyond].kind == "section":
            return grid.sections[wiring.points[beyond].name].source
        if beyond == ROOT:
            return grid.infeeds[wiring.points[point].name].source
    return NOWHERE
