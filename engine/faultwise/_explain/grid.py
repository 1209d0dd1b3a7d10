"""Says why a part of a grid is live, dead, tripped or restorable.

The grid's rules go one switching zone at a time, which would make a long and dull chain. So this reads what they have
concluded, and tells it in one sentence, by faults, trips and open switches. Whether something holds always comes from
the rules; the graph is searched only for what to name.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from faultwise._explain.causes import deciding_names
from faultwise._loaded_model.core import Core
from faultwise._model.formula import call_in, names_in, tripped
from faultwise._model.grid.equipment import fails_to_close, fails_to_trip, is_open
from faultwise._model.grid.protection import protective_edges, short_circuit
from faultwise._model.grid.wiring import ROOT
from faultwise._situation.trips import grid_names
from faultwise._support.caching import cached_property
from faultwise._wording import listing, mid_sentence


class Reason(NamedTuple):
    """The `words` that follow "because", and the names of the events, positions and trips that they mention."""

    words: str
    causes: tuple[str, ...] = ()

    def because(self, cause: "Reason") -> "Reason":
        """This reason, followed by its own."""
        return Reason(f"{self.words}, because {cause.words}", (*self.causes, *cause.causes))


_NOT_LOCATED = Reason("there is a fault that is not yet located")


class GridStory:
    """Explains the conclusions of a grid's rules in one situation.

    `truth` has every name's value. `holds` is the same, but also knows a member of a common-cause group by the causes
    that it shares. `unlocated` are the switches that were seen to trip with no known fault.
    """

    def __init__(self, core: Core, holds: Callable[[str], bool], truth: Mapping[str, bool], unlocated: Collection[str]):
        self._plant, self._names = core.plant, core.once(grid_names)
        self._wiring = self._names.wiring
        self._holds, self._truth, self._unlocated = holds, truth, unlocated
        self._closed = self._wiring.positions(lambda switch: truth[is_open(switch)])
        # All the points of an area share their reason, so it is worked out once.
        self._reasons_shorted: dict[int, Reason] = {}
        self._reasons_dead: dict[int, Reason] = {}
        self._reasons_cut_off: dict[int, Reason] = {}

    def reason(self, name: str) -> Reason:
        """Why a conclusion `tripped(...)`, `supplied(...)` or `restorable(...)` holds, or does not."""
        function, argument = call_in(name) or ("", "")
        if function == "tripped":
            return self._why_tripped(argument) if self._truth[name] else self._why_not_tripped(argument)
        point = self._names.point_of(argument)
        if function == "supplied":
            return self._why_live(point) if self._truth[name] else self._why_dead(point)
        return self._why_restorable(point) if self._truth[name] else self._why_cut_off(point)

    # Trips

    def _why_tripped(self, switch: str) -> Reason:
        shorted_ends = self._shorted_ends(switch)
        if switch in self._unlocated or not shorted_ends:
            return _NOT_LOCATED
        return self._why_shorted(shorted_ends[0])

    def _why_not_tripped(self, switch: str) -> Reason:
        if self._truth[is_open(switch)]:
            return Reason("it is open", (is_open(switch),))
        if not self._shorted_ends(switch):
            return Reason("no fault has reached it")
        if self._has_occurred(fails_to_trip(switch)):
            return Reason("it failed to", (fails_to_trip(switch),))
        return Reason("neither side of it is live")

    def _why_shorted(self, point: int) -> Reason:
        """Names the faults that share a short circuit with this point, and the stuck breakers that let it through."""
        if point not in self._reasons_shorted:
            area = short_circuit(self._wiring, self._closed, [point], self._barriers)
            closed_switches = [switch for switch, edge in self._switches_at(area).items() if self._closed[edge]]
            stuck = filter(self._has_occurred, map(fails_to_trip, closed_switches))
            faults = self._faults_at(area)
            reason = self._stating([*faults, *stuck]) if faults else _NOT_LOCATED
            self._reasons_shorted |= dict.fromkeys(area, reason)
        return self._reasons_shorted[point]

    @cached_property
    def _barriers(self) -> set[int]:
        return protective_edges(self._wiring, is_stuck=lambda switch: self._has_occurred(fails_to_trip(switch)))

    # Supply

    def _why_live(self, point: int) -> Reason:
        """Names the source, and the ties on the way from it."""
        source, switches = self._way_from_a_source(point, self._closed.__getitem__, self._is_live)
        if source is None:
            area = self._area(point, self._closed.__getitem__, self._is_live)
            infeeds = sorted(self._names.fed_from_outside.keys() & area)
            causes = [name for infeed in infeeds for name in self._outside_causes(infeed)]
            return self._stating(causes) if causes else Reason("it is fed from outside the grid")
        if source == point:
            return Reason(f"no fault has reached the source {self._source_label(source)}")
        ties = [switch for switch in switches if self._wiring.switches[switch].is_open]
        through = f", through {self._switch_labels(ties)}" if ties else ""
        return Reason(f"it is fed from {self._source_label(source)}{through}", tuple(map(is_open, ties)))

    def _why_dead(self, point: int) -> Reason:
        if point not in self._reasons_dead:
            area = self._area(point, self._closed.__getitem__, lambda other: not self._is_live(other))
            reasons = self._lost_infeeds(area) or self._openings_and_faults(area)
            words = ", and ".join(dict.fromkeys(reason.words for reason in reasons))
            causes = tuple(dict.fromkeys(cause for reason in reasons for cause in reason.causes))
            self._reasons_dead |= dict.fromkeys(area, Reason(words, causes))
        return self._reasons_dead[point]

    def _lost_infeeds(self, area: Sequence[int]) -> list[Reason]:
        """A reason for each way into a dead area that has failed: a trip, a source, or a supply from outside."""
        reasons = []
        for switch in self._switches_at(area):
            if self._truth.get(tripped(switch)):
                reasons.append(self._stating([tripped(switch)]).because(self._why_tripped(switch)))
        for point in sorted(self._names.source_at.keys() & area):
            reasons.append(Reason(f"the source {self._source_label(point)} is out").because(self._why_shorted(point)))
        for point in sorted(self._names.fed_from_outside.keys() & area):
            if self._is_shorted(point):
                reasons.append(self._why_shorted(point))
            elif causes := self._outside_causes(point):
                reasons.append(self._stating(causes))
        return reasons

    def _openings_and_faults(self, area: Sequence[int]) -> list[Reason]:
        """The reason for a dead area that has no closed way in."""
        causes = [*map(is_open, self._switches_that_cut_off(area)), *self._faults_at(area)]
        return [self._stating(causes) if causes else Reason("nothing joins it to a source")]

    def _switches_that_cut_off(self, area: Sequence[int]) -> list[str]:
        """The open switches through which the area is normally fed. Failing that, those at live parts, or else all."""
        open_switches = {switch: edge for switch, edge in self._switches_at(area).items() if not self._closed[edge]}
        inside, fed_by = set(area), self._names.normal.tree.fed_by
        feeds = (fed_by[point] for point in area if point in fed_by)
        normal_entries = {edge for edge, parent in feeds if parent not in inside}
        if at_entries := [switch for switch, edge in open_switches.items() if edge in normal_entries]:
            return at_entries
        ends = self._wiring.ends
        at_live_parts = [switch for switch, edge in open_switches.items() if any(map(self._is_live, ends[edge]))]
        return at_live_parts or list(open_switches)

    def _outside_causes(self, point: int) -> list[str]:
        """The names that decide whether this point is supplied from outside the grid."""
        conditions = self._names.fed_from_outside[point]
        known = {name: self._holds(name) for condition in conditions for name in names_in(condition)}
        return list(dict.fromkeys(name for condition in conditions for name in deciding_names(condition, known)))

    # Restoration by switching

    def _why_restorable(self, point: int) -> Reason:
        """Names a source, and the switches that would have to be closed on the way from it."""
        source, switches = self._way_from_a_source(point, self._can_be_closed, self._is_sound)
        label = "a source" if source is None else self._source_label(source)
        ties = [switch for switch in switches if self._truth[is_open(switch)]]
        through = f" through {self._switch_labels(ties)}" if ties else ""
        return Reason(f"a path from {label}{through} avoids every known fault")

    def _why_cut_off(self, point: int) -> Reason:
        if faults := self._faults_by_zone.get(self._wiring.zones[point]):
            return Reason(f"{self._stating(faults).words}, and no switch lies between", tuple(faults))
        if point not in self._reasons_cut_off:
            area = set(self._area(point, self._can_be_closed, self._is_sound))
            reason = Reason("nothing leads to it")
            if obstacles := self._obstacles_around(area):
                reason = Reason(f"{self._stating(obstacles).words}, and no other path leads to it", tuple(obstacles))
            self._reasons_cut_off |= dict.fromkeys(area, reason)
        return self._reasons_cut_off[point]

    def _obstacles_around(self, area: set[int]) -> list[str]:
        """The faults, and the switches that fail to close, between an area and the sources."""
        wiring = self._wiring
        # A fault that lies only beyond the area is not in the way.
        source_side = set(wiring.reach([ROOT], lambda edge: area.isdisjoint(wiring.ends[edge]))) - {ROOT}
        obstacles: list[str] = []
        for point in sorted(area):
            for edge, beyond in wiring.neighbours[point]:
                if beyond in source_side:
                    faults = self._faults_by_zone.get(wiring.zones[beyond])
                    obstacles += faults or [fails_to_close(wiring.edges[edge].switch)]
        return list(dict.fromkeys(obstacles))

    @cached_property
    def _faults_by_zone(self) -> dict[int, list[str]]:
        faults: dict[int, list[str]] = {}
        for name in self._faults_at(self._names.fault_at):
            faults.setdefault(self._wiring.zones[self._wiring.fault_points[name]], []).append(name)
        return faults

    def _can_be_closed(self, edge: int) -> bool:
        return self._closed[edge] or not self._has_occurred(fails_to_close(self._wiring.edges[edge].switch))

    def _is_sound(self, point: int) -> bool:
        return self._wiring.zones[point] not in self._faults_by_zone

    # Looking up what the rules concluded

    def _is_live(self, point: int) -> bool:
        return point == ROOT or self._truth[self._names.live[point]]

    def _is_shorted(self, point: int) -> bool:
        return point != ROOT and self._truth[self._names.shorted[point]]

    def _shorted_ends(self, switch: str) -> list[int]:
        return [point for point in self._wiring.ends[self._wiring.edge_of[switch]] if self._is_shorted(point)]

    def _has_occurred(self, failure: str) -> bool:
        """A switch that never fails in some way has no event for it."""
        return failure in self._truth and self._holds(failure)

    def _faults_at(self, points: Iterable[int]) -> list[str]:
        fault_at = self._names.fault_at
        return [fault_at[point] for point in sorted(points) if point in fault_at and self._holds(fault_at[point])]

    def _switches_at(self, points: Iterable[int]) -> dict[str, int]:
        """By name, the edges of the switches in and around these points."""
        wiring = self._wiring
        return {switch: wiring.edge_of[switch] for switch in wiring.switches_on(sorted(wiring.edges_at(points)))}

    def _area(self, point: int, passes: Callable[[int], bool], belongs: Callable[[int], bool]) -> list[int]:
        """All that a point reaches over the edges that pass, among the points that belong."""
        ends = self._wiring.ends
        return self._wiring.reach([point], lambda edge: passes(edge) and all(map(belongs, ends[edge])))

    def _way_from_a_source(
        self, point: int, passes: Callable[[int], bool], belongs: Callable[[int], bool]
    ) -> tuple[int | None, list[str]]:
        """The source in that area with the fewest open switches on the way, or None, and all the switches from there.

        It is a breadth-first search from the point, in which what lies behind an open switch waits for the next round.
        """
        wiring = self._wiring
        this_round: list[tuple[int, tuple[int, int] | None]] = [(point, None)]
        came_by: dict[int, tuple[int, int] | None] = {}  # by point: the edge and the point from which it was reached
        while this_round:
            next_round: list[tuple[int, tuple[int, int] | None]] = []
            for here, step in this_round:
                if here in came_by:
                    continue
                came_by[here] = step
                if here in self._names.source_at:
                    return here, wiring.switches_on(_edges_back(came_by, here))
                for edge, beyond in wiring.neighbours[here]:
                    if passes(edge) and belongs(here) and belongs(beyond):
                        queue = this_round if self._closed[edge] else next_round
                        queue.append((beyond, (edge, here)))
            this_round = next_round
        return None, []

    # Words

    def _stating(self, names: Sequence[str]) -> Reason:
        """The reason that these names are as they are."""
        phrases = [mid_sentence(self._plant.phrase(name, self._holds(name))) for name in names]
        return Reason(listing(phrases), tuple(names))

    def _source_label(self, point: int) -> str:
        return mid_sentence(self._plant.node_label(self._names.source_at[point]))

    def _switch_labels(self, switches: Iterable[str]) -> str:
        return listing([self._plant.switch_label(switch) for switch in switches])


def _edges_back(came_by: Mapping[int, tuple[int, int] | None], point: int) -> list[int]:
    """The edges from a point back to where the search started."""
    edges = []
    while step := came_by[point]:
        edge, point = step
        edges.append(edge)
    return edges
