"""What protection does, found by graph search: how far a fault reaches, what trips, and where a trip's fault may lie.

The production rules in `rules` are the definition. They are too slow for a search that tries thousands of states, and
they cannot be asked backwards, from a trip to its fault. So this module gives the same answers on the graph. It is the
only one that does, and a seeded test holds it to the rules.

- A fault is a short circuit. It spreads through every closed edge but the *barriers*, which are the breakers and fuses
  that work. All that it reaches is *shorted*.
- What a source reaches through closed edges, without entering anything shorted, is *live*.
- A closed switch with a shorted point on one side and a live one on the other has *tripped*.

`GridState` says this for known faults, and `ProtectionScheme` for faults that may come, where a breaker may or may not
work. `GridState.fault_sides` and `area_behind_trips` go backwards.
"""

from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from faultwise._model.grid.search_tree import NO_EDGE, SearchTree
from faultwise._model.grid.wiring import ROOT, Wiring
from faultwise._support.caching import cached_property

# A flow is held against its capacity times this, so that one that equals it does not fail by a rounding error.
TOLERANCE = 1 + 1e-9


def protective_edges(wiring: Wiring, is_stuck: Callable[[str], bool] = lambda _: False) -> set[int]:
    """The barriers: the edges of the breakers and fuses, without those that are stuck and so do not trip."""
    return {
        wiring.edge_of[name] for name, switch in wiring.switches.items() if switch.is_protective and not is_stuck(name)
    }


def sure_barriers(trip_chances: Mapping[int, float]) -> set[int]:
    """The breakers and fuses that cannot fail to trip, given the chance that each one works."""
    return {edge for edge, chance in trip_chances.items() if chance == 1}


def _spreads(closed: Sequence[bool], barriers: Container[int]) -> Callable[[int], bool]:
    """The test of whether a short circuit passes an edge."""
    return lambda edge: closed[edge] and edge not in barriers


def short_circuit(wiring: Wiring, closed: Sequence[bool], faults: Iterable[int], barriers: Container[int]) -> list[int]:
    """The points that faults at these points short, nearest first."""
    return wiring.reach(faults, _spreads(closed, barriers))


def protection_zones(wiring: Wiring, closed: Sequence[bool], barriers: Container[int]) -> list[int]:
    """By point, its protection zone: the block that a fault there shorts."""
    return wiring.blocks(_spreads(closed, barriers))


def restorable_points(wiring: Wiring, faults: Iterable[int]) -> set[int]:
    """The points with a path from a source that avoids the switching zones of these faults, if any switch may move."""
    faulted_zones = {wiring.zones[point] for point in faults}
    is_sound = [zone not in faulted_zones for zone in wiring.zones]
    is_usable = [is_sound[first] and is_sound[second] for first, second in wiring.ends]
    return set(wiring.reach([ROOT], is_usable.__getitem__))


class GridState:
    """The state after protection, for these switch positions and `faults`, which are points.

    Attributes:
        shorted: The points that the faults reach.
        live: The points that are supplied, and the root.
        tripped: The edges that trip, in order. They are still true in `closed`.
        tree: How the live points are fed from the root.
    """

    def __init__(self, wiring: Wiring, closed: Sequence[bool], faults: Collection[int], barriers: Container[int]):
        self.wiring, self.closed, self.faults, self.barriers = wiring, closed, faults, barriers
        self.shorted = set(short_circuit(wiring, closed, faults, barriers))
        self.tree = self._radial_tree() or SearchTree(self._live_neighbours, [ROOT])
        self.live = self.tree.rank.keys()
        self.tripped = sorted(
            edge
            for point in self.shorted
            for edge, beyond in wiring.neighbours[point]
            if closed[edge] and beyond != ROOT and beyond in self.live
        )

    def _live_neighbours(self, point: int) -> list[tuple[int, int]]:
        closed, shorted = self.closed, self.shorted
        return [(edge, far) for edge, far in self.wiring.neighbours[point] if closed[edge] and far not in shorted]

    def _radial_tree(self) -> SearchTree | None:
        """The tree of the live part, or None if that has a loop. Most states are radial, and this is twice as fast."""
        neighbours, closed, shorted = self.wiring.neighbours, self.closed, self.shorted
        tree = SearchTree(neighbours.__getitem__, starts=())
        rank, fed_by = tree.rank, tree.fed_by
        stack = [(NO_EDGE, ROOT, ROOT)]
        while stack:
            entry, parent, point = stack.pop()
            if point in rank:
                return None
            rank[point] = len(rank)
            fed_by[point] = entry, parent
            for edge, beyond in reversed(neighbours[point]):
                if edge != entry and closed[edge] and beyond not in shorted:
                    stack.append((edge, point, beyond))
        del fed_by[ROOT]
        tree.low_point = rank
        return tree

    def downstream_end(self, edge: int) -> int | None:
        """The end of an edge that faces away from the source. None if it carries no power, or lies in a closed loop."""
        if edge not in self.tree.in_loops:
            first, second = self.wiring.ends[edge]
            if self.tree.fed_by.get(second) == (edge, first):
                return second
            if self.tree.fed_by.get(first) == (edge, second):
                return first
        return None

    def fault_sides(self, edge: int) -> tuple[int, ...]:
        """The ends of a switch at which a short circuit may lie, if it trips in this state.

        A trip needs the other end to stay live. So where the switch is the only way to one end, the fault is at that
        end. Anywhere else it may be at either.
        """
        downstream = self.downstream_end(edge)
        return self.wiring.ends[edge] if downstream is None else (downstream,)

    def path(self, point: int) -> list[int]:
        """The edges from a live point up to the root."""
        edges = []
        while point != ROOT:
            edge, point = self.tree.fed_by[point]
            edges.append(edge)
        return edges

    @cached_property
    def flows_kw(self) -> dict[int, float]:
        """By live edge, from the loads up: the sum of the loads below it. In a closed loop it is not known."""
        below_kw = list(self.wiring.power_kw)
        flows = {}
        for point, (edge, parent) in reversed(self.tree.fed_by.items()):
            below_kw[parent] += below_kw[point]
            if edge not in self.tree.in_loops:
                flows[edge] = below_kw[point]
        return flows

    def overloaded(self, capacities_kw: Sequence[float]) -> list[int]:
        """The edges that carry more than these capacities, from the loads up."""
        return [edge for edge, flow in self.flows_kw.items() if flow > capacities_kw[edge] * TOLERANCE]


def area_behind_trips(state: GridState, trips: Collection[int], trip_chances: Mapping[int, float]) -> set[int]:
    """The points where the faults may lie that have tripped these edges, if the faults of the `state` did not.

    That is the protection zone on the fault's side of each switch, as it may have been at the time of the trip.
    It goes on past each breaker or fuse that may have failed to trip, by `trip_chances`, as far as the grid is dead.
    """
    wiring = state.wiring
    closed = [is_closed and edge not in trips for edge, is_closed in enumerate(state.closed)]
    live = GridState(wiring, closed, state.faults, state.barriers).live
    starts: list[int] = []
    for edge in trips:
        sides = state.fault_sides(edge)
        starts += [side for side in sides if side not in live] or sides
    # A switch that is off normal, with both sides dead, may have been opened only since the trip.
    was_closed = [
        is_closed or (is_normally_closed and first not in live and second not in live)
        for is_closed, is_normally_closed, (first, second) in zip(
            closed, wiring.normally_closed, wiring.ends, strict=True
        )
    ]
    # No switching could keep a source's own busbar dead.
    sources = [wiring.nodes[name] for name in wiring.grid.infeeds]
    at_sources = set(short_circuit(wiring, was_closed, sources, state.barriers))
    zones = set(short_circuit(wiring, was_closed, starts, state.barriers)) - at_sources

    # The trip may also have been back-up protection, for a fault behind a switch that let it through.
    still_live = GridState(wiring, closed, {*state.faults, *zones}, state.barriers).live
    barriers = sure_barriers(trip_chances) | wiring.edges_at(still_live)
    return set(short_circuit(wiring, was_closed, zones, barriers)) - at_sources


class Trip(NamedTuple):
    """What clears a fault: the edges that trip, and the edges of the sources that it reaches and takes out."""

    tripped: tuple[int, ...]
    sources: tuple[int, ...]


class ProtectionScheme:
    """What a further fault would trip, in a state in which nothing is left to trip.

    A `GridState` for each fault would take time in the square of the grid's size. So this works on the graph whose
    points are the protection zones, and looks only at the few around the fault. `trip_chances` has the chance that
    each breaker or fuse works.
    """

    def __init__(self, state: GridState, trip_chances: Mapping[int, float]) -> None:
        wiring = state.wiring
        self._trip_chances = trip_chances
        self._zone_of = protection_zones(wiring, state.closed, state.barriers)
        live_edges = (edge for edge, (_, end) in enumerate(wiring.ends) if state.closed[edge] and end in state.live)
        neighbours = wiring.between_blocks(self._zone_of.__getitem__, live_edges)
        tree = SearchTree(neighbours.__getitem__, [ROOT])
        self._rank = tree.rank
        # By zone: the edges that can lead to a source, each with the zone beyond. No other can trip.
        self._towards_sources = {
            zone: [(edge, beyond) for edge, beyond in neighbours[zone] if edge == entry or edge in tree.in_loops]
            for zone, (entry, _) in tree.fed_by.items()
        }
        self._trips_by_zones: dict[frozenset[int], dict[Trip, float]] = {}

    def trips(self, points: Collection[int]) -> dict[Trip, float]:
        """What a fault that strikes these points at once may trip, each with its chance."""
        zones = frozenset(self._zone_of[point] for point in points if self._zone_of[point] in self._towards_sources)
        if zones not in self._trips_by_zones:
            chances: dict[Trip, float] = {}
            for trip, chance in self._outcomes(zones):
                chances[trip] = chances.get(trip, 0.0) + chance
            self._trips_by_zones[zones] = chances
        return self._trips_by_zones[zones]

    def _outcomes(self, struck: frozenset[int]) -> Iterator[tuple[Trip, float]]:
        """An event tree: each unsure switch that the fault reaches either holds, or lets it into the next zone."""
        branches = [(struck, frozenset[int](), 1.0)]
        while branches:
            shorted, holding, chance = branches.pop()
            fed_through, sources = self._border(shorted)
            unsure = next((edge for edge in fed_through if self._trip_chances[edge] < 1 and edge not in holding), None)
            if unsure is None:
                yield Trip(tuple(sorted(fed_through)), tuple(sorted(sources))), chance
            else:
                branches.append((shorted, holding | {unsure}, chance * self._trip_chances[unsure]))
                branches.append((shorted | {fed_through[unsure]}, holding, chance * (1 - self._trip_chances[unsure])))

    def _border(self, shorted: frozenset[int]) -> tuple[dict[int, int], list[int]]:
        """The edges that feed these zones: those from live zones, each with that zone, and those from the root."""
        fed_through, sources = {}, []
        for zone in sorted(shorted):
            for edge, beyond in self._towards_sources[zone]:
                if beyond == ROOT:
                    sources.append(edge)
                elif beyond not in shorted and self._stays_live(beyond, shorted):
                    fed_through[edge] = beyond
        return fed_through, sources

    def _stays_live(self, start: int, shorted: frozenset[int]) -> bool:
        """Whether a zone has a way to a source that avoids the shorted ones. The search stops as soon as it knows."""
        first_shorted = min(self._rank[zone] for zone in shorted)
        queue, seen = [start], {start, *shorted}
        for zone in queue:
            if self._rank[zone] < first_shorted:  # Then nothing shorted lies on its way up the tree.
                return True
            fresh = {beyond for _, beyond in self._towards_sources[zone]} - seen
            seen |= fresh
            queue.extend(fresh)
        return False
