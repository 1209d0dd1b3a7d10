"""What a switching plan starts from, and what makes a state safe."""

from collections.abc import Collection, Container, Iterable, Sequence

from faultwise._caching import cached_property
from faultwise._grid.situation import GridSituation
from faultwise._model.grid.protection import GridState
from faultwise._model.grid.wiring import ROOT

_MOST_STATES = 16


class SwitchingProblem:
    """The state after protection, with the tripped switches open.

    `faults` are points that must stay dead. The `fixed` joints may not be operated. The `isolating` ones must be
    opened, to free the `freed` points for work. The loads at the `kept` points must be live at the end.
    """

    def __init__(
        self,
        standing: GridSituation,
        closed: Sequence[bool],
        faults: Collection[int],
        fixed: Collection[int],
        barriers: Collection[int],
        freed: Collection[int] = (),
        *,
        may_drop: bool = False,
    ) -> None:
        self.wiring = wiring = standing.wiring
        self.closed, self.faults, self.barriers, self.freed = closed, faults, barriers, set(freed)
        self.fixed = {*fixed, *standing.locked}
        self._states: dict[bytes, GridState] = {}
        self.start = self.supply_with(closed)
        # What is overloaded already may stay so, but gets no more.
        self.capacities_kw = [joint.capacity_kw for joint in wiring.edges]
        self.overloaded = self.start.overloaded(self.capacities_kw) if wiring.is_rated else []
        for joint in self.overloaded:
            self.capacities_kw[joint] = self.start.flows_kw[joint]
        border = (pair for point in self.freed for pair in wiring.neighbours[point])
        self._border = sorted(joint for joint, beyond in border if beyond not in self.freed)
        self.isolating = [joint for joint in self._border if closed[joint]]
        # The search starts once they are open.
        self.isolated = list(closed)
        for joint in self.isolating:
            self.isolated[joint] = False
        self.remaining = self.supply_with(self.isolated) if self.isolating else self.start
        self.kept = set() if may_drop else wiring.loads_at.keys() & self.remaining.live & self.start.live
        self.barred = self.tied_to([*faults, *freed])

    @classmethod
    def of(cls, standing: GridSituation, freed: Collection[int] = (), *, may_drop: bool = False) -> "SwitchingProblem":
        """A switch that may not close is planned with, unless it is sure not to. Where supply is in doubt, none is."""
        closed = list(standing.closed)
        for joint in (*standing.supply.tripped, *standing.protected.tripped, *standing.unlocated):
            closed[joint] = False
        jammed = [joint for joint, chance in standing.close_chances.items() if not chance]
        jammed += [joint for point in standing.doubt.area for joint, _ in standing.wiring.neighbours[point]]
        faults = {*standing.faults, *standing.suspects}
        return cls(standing, closed, faults, jammed, standing.barriers, freed, may_drop=may_drop)

    def can_move(self, joint: int) -> bool:
        return bool(self.wiring.edges[joint].switch) and joint not in self.fixed

    def can_carry(self, joint: int) -> bool:
        first, second, *_ = self.wiring.edges[joint]
        return (self.isolated[joint] or self.can_move(joint)) and not (first in self.barred or second in self.barred)

    def tied_to(self, points: Iterable[int]) -> set[int]:
        """All that no operation can part from them."""
        return set(self.wiring.reach(points, lambda joint: self.isolated[joint] and not self.can_move(joint)))

    @cached_property
    def reachable(self) -> set[int]:
        """The points that a source could feed, were there no capacities."""
        return set(self.wiring.reach([ROOT], self.can_carry))

    def worth(self, live: Container[int]) -> int:
        """What there is to gain: the worth of these points, without the loads that must be kept."""
        return sum(self.wiring.worth[point] for point in self._at_stake if point in live)

    @cached_property
    def _at_stake(self) -> list[int]:
        return [point for point in self.wiring.loads_at if point not in self.kept]

    @cached_property
    def operation_cost(self) -> int:
        """One operation outweighs all that could be put back to normal."""
        return 1 + sum(map(self.can_move, self._differing(self.wiring.normally_closed)))

    def cost(self, joint: int) -> int:
        return self.operation_cost - (self.isolated[joint] != self.wiring.normally_closed[joint])

    def cost_of(self, closed: Sequence[bool]) -> int:
        return sum(map(self.cost, self._differing(closed)))

    def _differing(self, closed: Sequence[bool]) -> list[int]:
        return [joint for joint, was in enumerate(self.isolated) if closed[joint] != was]

    def supply_with(self, closed: Sequence[bool]) -> GridState:
        """The latest states are kept, since a plan's are asked for again when it is ordered, checked and worded."""
        if (key := bytes(closed)) not in self._states:
            if len(self._states) >= _MOST_STATES:
                del self._states[next(iter(self._states))]
            self._states[key] = GridState(self.wiring, closed, self.faults, self.barriers)
        return self._states[key]

    def after(self, before: GridState, joint: int) -> GridState:
        closed = list(before.closed)
        closed[joint] = not closed[joint]
        return self.supply_with(closed)

    def is_safe(self, supply: GridState) -> bool:
        """No fault is live, no new loop is closed, and nothing is overloaded."""
        if supply.tripped or not all(self.closed[joint] for joint in supply.tree.in_loops):
            return False
        return not (self.wiring.is_rated and supply.overloaded(self.capacities_kw))

    def is_safe_step(self, before: GridState, joint: int, after: GridState) -> bool:
        """Nor does it join two live parts, or close onto a fault that no protection parts from the source."""
        joins = after.closed[joint] and all(end in before.live for end in self.wiring.edges[joint][:2])
        return not joins and before.live.isdisjoint(after.shorted) and self.is_safe(after)

    def is_an_end(self, supply: GridState) -> bool:
        is_freed = not any(supply.closed[joint] for joint in self._border)
        return is_freed and self.is_safe(supply) and all(point in supply.live for point in self.kept)
