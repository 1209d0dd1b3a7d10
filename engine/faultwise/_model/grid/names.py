"""The names under which a grid's rules conclude about its points."""

from faultwise._model.formula import Formula, Gate
from faultwise._model.grid.protection import GridState
from faultwise._model.grid.rules import GridRules
from faultwise._model.grid.wiring import Wiring
from faultwise._model.plant import Plant


class GridNames:
    """By point: the names under which the rules conclude about it."""

    def __init__(self, plant: Plant) -> None:
        assert plant.wiring
        self.wiring: Wiring = plant.wiring
        wiring, points = self.wiring, range(len(self.wiring.points))
        rules = GridRules(wiring, wiring.zones, wiring.switches)
        self.shorted, self.live = list(map(rules.shorted, points)), list(map(rules.live, points))
        self.fault_at = {point: name for name, point in wiring.fault_points.items()}
        self.source_at = {wiring.nodes[name]: name for name in wiring.grid.infeeds}
        self.usual = GridState(wiring, wiring.normally_closed, (), ())
        heads = {name: wiring.zones[point] for point, name in enumerate(self.live) if point}
        # Such a rule was given a second premise: that no short circuit has reached the node.
        self.fed_from_outside: dict[int, list[Formula]] = {}
        for rule in plant.written_rules:
            if rule.conclusion in heads and isinstance(rule.condition, Gate):
                self.fed_from_outside.setdefault(heads[rule.conclusion], []).append(rule.condition.operands[0])

    def point_of(self, place: str) -> int:
        nodes = self.wiring.nodes
        return nodes[place] if place in nodes else nodes[self.wiring.grid.loads[place].node]
