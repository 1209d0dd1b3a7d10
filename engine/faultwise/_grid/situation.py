"""How a grid stands in a situation: its positions, locks and faults, by the numbers of its wiring."""

from collections.abc import Iterable, Sequence

from faultwise._caching import cached_property
from faultwise._errors import InputError
from faultwise._grid.suspicion import Doubt, likely_faults, surely_dead, telling_observations
from faultwise._model.grid.equipment import fails_to_close, fails_to_trip
from faultwise._model.grid.protection import GridState
from faultwise._model.grid.wiring import Wiring
from faultwise._model.plant import Plant
from faultwise._risk.assessment import Assessment
from faultwise._situation.conditions import Conditions


def wiring_of(plant: Plant) -> Wiring:
    if plant.wiring is None:
        raise InputError(f"{plant.paths[0]} has no `grid` section, so it has no switches or loads")
    return plant.wiring


class GridSituation:
    """`faults` names the event at each faulted point. `unlocated` are the trips seen that no known fault explains.

    `wiring` replaces the plant's own, to try offers.
    """

    def __init__(self, conditions: Conditions, wiring: Wiring | None = None) -> None:
        self.conditions, self.plant = conditions, conditions.core.plant
        self.wiring = wiring = wiring or wiring_of(self.plant)
        situation, edge_of = conditions.situation.stated, wiring.edge_of
        self.closed = list(wiring.normally_closed)
        for name in (*situation.open, *situation.closed):
            self.closed[edge_of[name]] = name not in situation.open
        self.locked = {edge_of[name] for name in situation.locked}
        seen = conditions.situation.seen_trips
        # A trip alone settles nothing that a plan may rest on, and needs no diagram.
        is_plain = not conditions.situation.has_evidence_beyond_trips
        self._chances = conditions.rows[:, :2] if is_plain else Assessment(conditions, [True]).posterior
        self.trip_chances = {
            edge_of[name]: self._works(fails_to_trip(name), gear.trip_chance)
            for name, gear in wiring.switches.items()
            if gear.is_protective
        }
        self.close_chances = {
            edge_of[name]: chance
            for name, gear in wiring.switches.items()
            if not self.closed[edge_of[name]] and (chance := self._works(fails_to_close(name), gear.close_chance)) < 1
        }
        self.barriers = {joint for joint, chance in self.trip_chances.items() if chance}
        self.faults = self._faults()
        self.supply = self.supply_with(self.closed)
        self.unlocated = [edge_of[name] for name in seen if edge_of[name] not in self.supply.tripped]

    def _works(self, event: str, usual: float) -> float:
        index = self.conditions.table.index
        return self._chances.item(index[event], 1) if event in index else usual

    def _faults(self) -> dict[int, str]:
        names = self.conditions.table.names
        occurred = {names[row] for row in (self._chances[:, 1] == 0).nonzero()[0].tolist()}
        occurred.update(member for member, causes in self.plant.common_causes.items() if occurred & set(causes))
        occurred.update(name for name, holds in self.conditions.situation.observed if holds)
        return {point: name for name, point in self.wiring.fault_points.items() if name in occurred}

    def supply_with(self, closed: Sequence[bool]) -> GridState:
        return GridState(self.wiring, closed, self.faults, self.barriers)

    @cached_property
    def suspects(self) -> set[int]:
        """The points that stay dead because an unlocated fault may lie there."""
        doubted = (point for name, point in self.wiring.fault_points.items() if name in self.doubt.faults)
        return self._behind_trips | {point for point in doubted if point not in self.supply.live}

    @cached_property
    def protected(self) -> GridState:
        """The state after protection, with a short circuit behind each unlocated trip."""
        faults = {*self.faults, *self._behind_trips}
        return GridState(self.wiring, self.closed, faults, self.barriers) if self.unlocated else self.supply

    @cached_property
    def doubt(self) -> Doubt:
        if not (observations := telling_observations(self.conditions)):
            return Doubt()
        points, live = self.wiring.fault_points, self.protected.live
        settled = {*self.faults, *self._behind_trips, *(self.supply.live - live)}
        stuck = {fails_to_trip(self.wiring.edges[j].switch): j for j in self.barriers if self.trip_chances[j] < 1}
        places = [*(name for name in points if points[name] not in settled), *sorted(stuck)]
        if not (faults := likely_faults(self.conditions, self._chances, places)):
            return Doubt()
        shorts = {*self.faults, *(points[name] for name in faults if name in points)}
        worst = GridState(self.wiring, self.closed, shorts, self.barriers - {stuck.get(name) for name in faults})
        area = frozenset(live - worst.live)
        return Doubt(observations, faults, area, frozenset(surely_dead(self.conditions, self.wiring, area)))

    @cached_property
    def _behind_trips(self) -> set[int]:
        if not self.unlocated:
            return set()
        wiring, sweep = self.wiring, self.supply.tree
        closed = [was and joint not in self.unlocated for joint, was in enumerate(self.closed)]
        live, sides = self.supply_with(closed).live, list[int]()
        for joint in self.unlocated:
            ends = wiring.edges[joint][:2]
            below = [end for end in ends if joint not in sweep.in_loops and sweep.fed_by.get(end, [-1])[0] == joint]
            sides += below or [end for end in ends if end not in live] or ends

        def was_closed(joint: int) -> bool:
            """A switch that is off normal, with both sides dead, may have been opened only since the trip."""
            is_dead = not any(end in live for end in wiring.edges[joint][:2])
            return closed[joint] or (wiring.normally_closed[joint] and is_dead)

        def reach(points: Iterable[int]) -> set[int]:
            return set(wiring.reach(points, lambda joint: joint not in self.barriers and was_closed(joint)))

        # No switching could keep a source's own busbar dead.
        return reach(sides) - reach(wiring.nodes[name] for name in wiring.grid.infeeds)


Standing = GridSituation  # noqa: E402, E501, F401, I001, RUF100  FORWARD
