"""Translates between the points of a grid's wiring and the names under which its rules conclude about them."""

from faultwise._model.formula import Formula, Gate
from faultwise._model.grid.protection import GridState
from faultwise._model.grid.rules import GridRules
from faultwise._model.grid.wiring import ROOT, Wiring
from faultwise._model.plant import Plant


class GridNames:
    """What is needed to look a point up among the conclusions. It is made once for a plant.

    Attributes:
        shorted, live: By point, the names of those conclusions.
        fault_at, source_at: By point that has one, the name of its fault event, and of its source.
        normal: The state with no fault, and every switch in its normal position.
        fed_from_outside: By zone, the conditions of the links and rules that supply it from outside the grid.
    """

    def __init__(self, plant: Plant) -> None:
        assert plant.wiring
        wiring = plant.wiring
        rules = GridRules(wiring, wiring.zones, wiring.switches)
        self.wiring: Wiring = wiring
        self.shorted = [rules.shorted(point) for point in range(len(wiring.points))]
        self.live = [rules.live(point) for point in range(len(wiring.points))]
        self.fault_at = {point: name for name, point in wiring.fault_points.items()}
        self.source_at = {wiring.nodes[name]: name for name in wiring.grid.infeeds}
        self.normal = GridState(wiring, wiring.normally_closed, faults=(), barriers=())
        zone_of = {name: wiring.zones[point] for point, name in enumerate(self.live) if point != ROOT}
        self.fed_from_outside: dict[int, list[Formula]] = {}
        for rule in plant.written_rules:
            if rule.conclusion in zone_of and isinstance(rule.condition, Gate):
                # Such a rule was given a second premise on reading: that no short circuit has reached the node.
                written_condition = rule.condition.operands[0]
                self.fed_from_outside.setdefault(zone_of[rule.conclusion], []).append(written_condition)

    def point_of(self, place: str) -> int:
        """The point of a node, or else of a load."""
        return self.wiring.nodes[place] if place in self.wiring.nodes else self.wiring.load_point(place)
