"""Protection by graph search, held to the grid's production rules on random grids."""

import random
from collections import defaultdict
from typing import NamedTuple

import pytest

from faultwise import Situation
from faultwise._grid.situation import GridSituation
from faultwise._loaded_model.model import core_of
from faultwise._model.grid.protection import (
    GridState,
    ProtectionScheme,
    Trip,
    area_behind_trips,
    protective_edges,
    restorable_points,
)
from faultwise._model.grid.wiring import ROOT
from faultwise._model.grid_names import GridNames
from faultwise._risk.plant_state import PlantState
from faultwise._situation.resolve import resolve
from grid_oracle import PlainGrid, random_grid, rule_base
from oracle import seeds

pytestmark = pytest.mark.parametrize("seed", seeds(range(100), quick=12))


class Concluded(NamedTuple):
    """What the rules conclude, by points and edges."""

    shorted: set
    live: set
    tripped: list
    restorable_nodes: set


class RandomCase:
    """A random grid, with some switches off normal and some that may fail to trip."""

    def __init__(self, seed, load):
        self.rng = random.Random(seed)
        equipment = random_grid(self.rng, loops=seed % 2 == 1, doubts=True)
        for switch in equipment["switches"].values():
            switch.pop("close_chance", None)
        self.plain = PlainGrid(equipment)
        self.closed_switches = self.plain.normal ^ {name for name in self.plain.switches if self.rng.random() < 0.1}
        self.core = core_of(load(rule_base(equipment)))
        self.names = GridNames(self.core.plant)
        self.grid = GridSituation(self.conditions())
        self.wiring = self.grid.wiring

    def conditions(self, failed=()):
        closed, normal = self.closed_switches, self.plain.normal
        return resolve(self.core, Situation(failed=failed, open=normal - closed, closed=closed - normal))

    def stuck_sets(self):
        """Each set of closed breakers and fuses that may be stuck, with its chance."""
        return list(self.plain.chances("trip_chance", self.closed_switches))

    def by_rules(self, faults, stuck):
        truth = PlantState(self.conditions([*faults, *(f"{name}.fails_to_trip" for name in stuck)])).truth
        wiring, points = self.wiring, range(1, len(self.wiring.points))
        return Concluded(
            shorted={point for point in points if truth[self.names.shorted[point]]},
            live={point for point in points if truth[self.names.live[point]]},
            tripped=sorted(edge for name, edge in wiring.edge_of.items() if truth.get(f"tripped({name})")),
            restorable_nodes={point for name, point in wiring.nodes.items() if truth[f"restorable({name})"]},
        )

    def single_faults(self):
        """For each fault on a live point and each set of stuck switches: the point, the chance, and the outcome."""
        for fault, point in self.wiring.fault_points.items():
            if point in self.grid.state.live:
                for stuck, chance in self.stuck_sets():
                    yield point, chance, self.by_rules([fault], stuck)

    def sources_taken_out(self, concluded):
        return tuple(edge for edge, node in self.wiring.neighbours[ROOT] if node in concluded.shorted)


def test_the_state_after_any_faults_is_as_the_rules_conclude(seed, load):
    case = RandomCase(seed, load)
    wiring = case.wiring
    for fault_count in (0, 1, 1, 2, 2, 3):
        faults = case.rng.sample(sorted(wiring.fault_points), fault_count)
        stuck, _ = case.rng.choice(case.stuck_sets())
        points = [wiring.fault_points[name] for name in faults]
        state = GridState(wiring, case.grid.closed, points, protective_edges(wiring, stuck.__contains__))
        restorable_nodes = restorable_points(wiring, points) & set(wiring.nodes.values())
        assert (state.shorted, state.live - {ROOT}, state.tripped, restorable_nodes) == case.by_rules(faults, stuck)


def test_a_further_fault_trips_what_the_rules_say_with_the_same_chances(seed, load):
    case = RandomCase(seed, load)
    expected = defaultdict(lambda: defaultdict(float))
    for point, chance, concluded in case.single_faults():
        expected[point][Trip(tuple(concluded.tripped), case.sources_taken_out(concluded))] += chance
    scheme = ProtectionScheme(case.grid.state, case.grid.trip_chances)
    for point, chances in expected.items():
        assert scheme.trips([point]) == pytest.approx(chances)


def test_a_fault_lies_on_the_side_and_in_the_area_that_its_trips_point_to(seed, load):
    case = RandomCase(seed, load)
    state = case.grid.state
    for point, _, concluded in case.single_faults():
        for edge in concluded.tripped:
            assert not concluded.shorted.isdisjoint(state.fault_sides(edge))
        if not case.sources_taken_out(concluded):
            assert point in area_behind_trips(state, concluded.tripped, case.grid.trip_chances)
