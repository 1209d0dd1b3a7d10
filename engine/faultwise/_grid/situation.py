"""A situation as the grid's searches need it: positions, locks, faults and trips, by the numbers of the wiring."""

import copy
from collections.abc import Sequence

from faultwise._errors import InputError
from faultwise._grid.suspicion import Suspicion, observed_conclusions, surely_dead_loads, suspected_events
from faultwise._model.grid.equipment import fails_to_close, fails_to_trip
from faultwise._model.grid.protection import GridState, area_behind_trips, protective_edges
from faultwise._model.grid.wiring import Wiring
from faultwise._model.plant import Plant
from faultwise._risk.assessment import Assessment
from faultwise._situation.conditions import Conditions
from faultwise._support.caching import cached_property

_NOT_OCCURRED = 1  # the column of an event's chances that holds the chance that it has not occurred


def wiring_of(plant: Plant) -> Wiring:
    """The wiring of the plant's grid. Raises `InputError` if it has none."""
    if plant.wiring is None:
        raise InputError(f"{plant.paths[0]} has no `grid` section, so it has no switches or loads")
    return plant.wiring


class GridSituation:
    """How a grid stands under these conditions. A `wiring` that is given replaces the plant's own, to try offers.

    Attributes:
        closed: By edge, the position as stated. A switch that trips is still closed here.
        locked: The edges that must not be operated.
        trip_chances: By breaker or fuse, the chance that it trips when it should.
        close_chances: By open switch that may fail to close, the chance that it does close.
        barriers: The breakers and fuses that are not known to be stuck.
        faults: By point, the fault that is known to lie there.
        state: The state after protection has cleared those faults.
        unlocated_trips: The edges that were seen to trip, though no known fault trips them.
    """

    def __init__(self, conditions: Conditions, wiring: Wiring | None = None) -> None:
        self.conditions = conditions
        self.plant = conditions.core.plant
        self.wiring = wiring or wiring_of(self.plant)
        situation, edge_of = conditions.situation, self.wiring.edge_of
        self.closed = list(self.wiring.normally_closed)
        for name in (*situation.stated.open, *situation.stated.closed):
            self.closed[edge_of[name]] = name not in situation.stated.open
        self.locked = {edge_of[name] for name in situation.stated.locked}

        # A trip alone settles nothing that a plan may rest on, and so needs no diagram.
        if situation.has_evidence_beyond_trips:
            self._chances = Assessment(conditions, [True]).posterior
        else:
            self._chances = conditions.rows[:, :2]
        self.trip_chances = self._trip_chances()
        self.close_chances = self._close_chances()
        self.barriers = {edge for edge, chance in self.trip_chances.items() if chance > 0}
        self.faults = self._known_faults()
        self.state = self.state_with(self.closed)
        seen_trips = [edge_of[name] for name in situation.seen_trips]
        self.unlocated_trips = [edge for edge in seen_trips if edge not in self.state.tripped]

    def _chance_to_work(self, failure: str, usual_chance: float) -> float:
        """A switch has no event for a failure that it never has, nor while it is only on offer."""
        row = self.conditions.table.index.get(failure)
        return usual_chance if row is None else self._chances.item(row, _NOT_OCCURRED)

    def _trip_chances(self) -> dict[int, float]:
        chances = {}
        for edge in protective_edges(self.wiring):
            name = self.wiring.edges[edge].switch
            chances[edge] = self._chance_to_work(fails_to_trip(name), self.wiring.switches[name].trip_chance)
        return chances

    def _close_chances(self) -> dict[int, float]:
        chances = {}
        for name, switch in self.wiring.switches.items():
            edge = self.wiring.edge_of[name]
            if not self.closed[edge]:
                chances[edge] = self._chance_to_work(fails_to_close(name), switch.close_chance)
        return {edge: chance for edge, chance in chances.items() if chance < 1}

    def _known_faults(self) -> dict[int, str]:
        (certain_rows,) = (self._chances[:, _NOT_OCCURRED] == 0).nonzero()
        occurred = {self.conditions.table.names[row] for row in certain_rows.tolist()}
        occurred.update(member for member, causes in self.plant.common_causes.items() if occurred & set(causes))
        occurred.update(name for name, holds in self.conditions.situation.observed if holds)
        return {point: name for name, point in self.wiring.fault_points.items() if name in occurred}

    def state_with(self, closed: Sequence[bool]) -> GridState:
        """The state after protection with the known faults, at other switch positions."""
        return GridState(self.wiring, closed, self.faults, self.barriers)

    def with_locked(self, edges: set[int]) -> "GridSituation":
        """A copy in which just these edges are locked."""
        other = copy.copy(self)
        other.locked = edges
        return other

    @property
    def has_unlocated_fault(self) -> bool:
        """Whether a trip or another observation shows a fault whose place is not known."""
        return bool(self.unlocated_trips or self.suspicion.events)

    @cached_property
    def closed_after_trips(self) -> list[bool]:
        """The positions with every switch open that has tripped, or must have. Switching starts from these."""
        closed = list(self.closed)
        for edge in (*self.state.tripped, *self._state_with_unlocated_faults.tripped, *self.unlocated_trips):
            closed[edge] = False
        return closed

    @cached_property
    def suspects(self) -> set[int]:
        """The points that must stay dead because an unlocated fault may lie there."""
        suspected = [point for name, point in self.wiring.fault_points.items() if name in self.suspicion.events]
        return self._behind_trips | {point for point in suspected if point not in self.state.live}

    @cached_property
    def _behind_trips(self) -> set[int]:
        if not self.unlocated_trips:
            return set()
        area = area_behind_trips(self.state, self.unlocated_trips, self.trip_chances)
        return area | self._struck_together_with(area)

    def _struck_together_with(self, area: set[int]) -> set[int]:
        """The switching zones that a common cause may have struck along with this area.

        A cause is ruled out if one of its sections is still live, since that would have tripped something too.
        """
        wiring = self.wiring
        points_by_cause: dict[str, set[int]] = {}
        for name, point in wiring.fault_points.items():
            for cause in self.plant.common_causes.get(name, ()):
                points_by_cause.setdefault(cause, set()).add(point)
        if not points_by_cause:
            return set()
        live = GridState(wiring, self.closed, {*self.faults, *area}, self.barriers).live
        possible = [points for points in points_by_cause.values() if points & area and live.isdisjoint(points)]
        zones = {wiring.zones[point] for points in possible for point in points}
        return {point for point, zone in enumerate(wiring.zones) if zone in zones}

    @cached_property
    def _state_with_unlocated_faults(self) -> GridState:
        """The state after protection, with a short circuit behind each unlocated trip as well."""
        if not self.unlocated_trips:
            return self.state
        return GridState(self.wiring, self.closed, {*self.faults, *self._behind_trips}, self.barriers)

    @cached_property
    def suspicion(self) -> Suspicion:
        """The faults and stuck breakers that observations other than trips point to."""
        observations = observed_conclusions(self.conditions)
        if not observations:
            return Suspicion()
        wiring, live = self.wiring, self._state_with_unlocated_faults.live
        accounted_for = {*self.faults, *self._behind_trips, *(self.state.live - live)}
        faults = {name: point for name, point in wiring.fault_points.items() if point not in accounted_for}
        may_stick = {
            fails_to_trip(wiring.edges[edge].switch): edge for edge in self.barriers if self.trip_chances[edge] < 1
        }
        events = suspected_events(self.conditions, self._chances, [*faults, *sorted(may_stick)])
        if not events:
            return Suspicion()
        all_faults = {*self.faults, *(faults[name] for name in events if name in faults)}
        holding = self.barriers - {may_stick.get(name) for name in events}
        area = frozenset(live - GridState(wiring, self.closed, all_faults, holding).live)
        return Suspicion(observations, events, area, surely_dead_loads(self.conditions, wiring, area))
