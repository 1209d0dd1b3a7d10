"""What a switching plan starts from, what it may do, what it costs, and what makes each step safe."""

import itertools
from collections.abc import Collection, Container, Iterable, Sequence

from faultwise._grid.situation import GridSituation
from faultwise._model.grid.protection import GridState
from faultwise._model.grid.wiring import ROOT
from faultwise._support.caching import cached_property

_MOST_STATES_KEPT = 16


class SwitchingProblem:
    """The task of a switching plan. With `may_drop`, even load that is live at the start may be left off.

    Points and edges go by their numbers in the wiring. *Positions* are a list with a truth value for each edge.

    Attributes:
        closed: By edge, whether it is closed at the start, when the tripped switches are open.
        start: The state at those positions.
        faults: The points that have a fault, or may have.
        barriers: The breakers and fuses that are counted on to trip.
        fixed: The edges that may not be operated.
        work_area: The points to be freed for work.
        isolating: The closed edges around the work area, which every plan must open.
        base_closed, base: The positions and the state once those are open. The search for a plan starts there.
        capacities_kw: By edge. One that is `overloaded` at the start may stay so, but gets no more.
        must_live: The points whose loads are live at the start, and must be so at the end.
        must_stay_dead: The faults, the work area, and all that no operation can part from them.
    """

    def __init__(
        self,
        grid: GridSituation,
        closed: Sequence[bool],
        faults: Collection[int],
        fixed: Collection[int],
        barriers: Collection[int],
        work_area: Collection[int] = (),
        *,
        may_drop: bool = False,
    ) -> None:
        self.wiring = wiring = grid.wiring
        self.closed, self.faults, self.barriers = closed, faults, barriers
        self.fixed = {*fixed, *grid.locked}
        self._states: dict[bytes, GridState] = {}
        self.start = self.state_with(closed)

        self.capacities_kw = [edge.capacity_kw for edge in wiring.edges]
        self.overloaded = self.start.overloaded(self.capacities_kw) if wiring.is_rated else []
        for edge in self.overloaded:
            self.capacities_kw[edge] = self.start.flows_kw[edge]

        self.work_area = set(work_area)
        edges_at_work = sorted(wiring.edges_at(work_area))
        self._work_border = [edge for edge in edges_at_work if not self.work_area.issuperset(wiring.ends[edge])]
        self.isolating = [edge for edge in self._work_border if closed[edge]]
        self.base_closed = list(closed)
        for edge in self.isolating:
            self.base_closed[edge] = False
        self.base = self.state_with(self.base_closed) if self.isolating else self.start

        self.must_live = set() if may_drop else wiring.loads_at.keys() & self.base.live & self.start.live
        self.must_stay_dead = self.inseparable_from([*faults, *work_area])

    @classmethod
    def of(cls, grid: GridSituation, work_area: Collection[int] = (), *, may_drop: bool = False) -> "SwitchingProblem":
        """The problem of restoring supply in this situation.

        A switch that may fail to close is planned with, unless it is sure to fail. No switch is operated in an area
        whose supply is under suspicion.
        """
        jammed = {edge for edge, chance in grid.close_chances.items() if chance == 0}
        fixed = jammed | grid.wiring.edges_at(grid.suspicion.area)
        faults = {*grid.faults, *grid.suspects}
        return cls(grid, grid.closed_after_trips, faults, fixed, grid.barriers, work_area, may_drop=may_drop)

    def can_operate(self, edge: int) -> bool:
        """Whether the edge is a switch that a plan may open or close."""
        return bool(self.wiring.edges[edge].switch) and edge not in self.fixed

    def can_carry(self, edge: int) -> bool:
        """Whether power may pass the edge in some plan."""
        can_be_closed = self.base_closed[edge] or self.can_operate(edge)
        return can_be_closed and self.must_stay_dead.isdisjoint(self.wiring.ends[edge])

    def inseparable_from(self, points: Iterable[int]) -> set[int]:
        """These points, and all that no operation can part from them."""
        return set(self.wiring.reach(points, lambda edge: self.base_closed[edge] and not self.can_operate(edge)))

    @cached_property
    def reachable(self) -> set[int]:
        """The points that a source could feed, were there no capacities."""
        return set(self.wiring.reach([ROOT], self.can_carry))

    def worth(self, live: Container[int]) -> int:
        """What a plan gains by having these points live: their priority × power, without the loads that must live."""
        return sum(self.wiring.worth[point] for point in self._loads_at_stake if point in live)

    @cached_property
    def _loads_at_stake(self) -> list[int]:
        return [point for point in self.wiring.loads_at if point not in self.must_live]

    @cached_property
    def operation_cost(self) -> int:
        """The cost of an operation, in units of one switch that is left off normal.

        It is one more than there are such switches, so fewer operations always win, and normality only breaks ties.
        """
        return 1 + sum(map(self.can_operate, self._moved_from_base(self.wiring.normally_closed)))

    def cost(self, edge: int) -> int:
        """The cost of operating this switch, which is one less if that puts it back to normal."""
        if self.base_closed[edge] == self.wiring.normally_closed[edge]:
            return self.operation_cost
        return self.operation_cost - 1

    def cost_of(self, closed: Sequence[bool]) -> int:
        """The cost of getting from the base to these positions."""
        return sum(map(self.cost, self._moved_from_base(closed)))

    def _moved_from_base(self, closed: Sequence[bool]) -> list[int]:
        return [edge for edge, was_closed in enumerate(self.base_closed) if closed[edge] != was_closed]

    def state_with(self, closed: Sequence[bool]) -> GridState:
        """The state at these positions. The latest are kept, since each stage of planning asks for them again."""
        key = bytes(closed)
        if key not in self._states:
            if len(self._states) >= _MOST_STATES_KEPT:
                oldest = next(iter(self._states))
                del self._states[oldest]
            self._states[key] = GridState(self.wiring, closed, self.faults, self.barriers)
        return self._states[key]

    def after_operating(self, before: GridState, edge: int) -> GridState:
        """The state after this switch is opened if it was closed, or closed if it was open."""
        closed = list(before.closed)
        closed[edge] = not closed[edge]
        return self.state_with(closed)

    def states_along(self, moves: Iterable[int]) -> list[GridState]:
        """The state at the start, and after each of these edges is operated in turn."""
        return list(itertools.accumulate(moves, self.after_operating, initial=self.start))

    def is_safe(self, state: GridState) -> bool:
        """Whether no fault is live, no new loop is closed, and nothing is overloaded."""
        if state.tripped or not all(self.closed[edge] for edge in state.tree.in_loops):
            return False
        return not (self.wiring.is_rated and state.overloaded(self.capacities_kw))

    def is_safe_step(self, before: GridState, edge: int, after: GridState) -> bool:
        """Whether operating the edge leads to a safe state, joins no two live parts, and shorts nothing that was live.

        The last can happen with no trip, where no protection parts the fault from the source.
        """
        joins_live_parts = after.closed[edge] and all(end in before.live for end in self.wiring.ends[edge])
        return not joins_live_parts and before.live.isdisjoint(after.shorted) and self.is_safe(after)

    def is_valid_end(self, state: GridState) -> bool:
        """Whether a plan may end in this state: it is safe, the work is isolated, and all that must live does."""
        is_isolated = not any(state.closed[edge] for edge in self._work_border)
        return is_isolated and self.is_safe(state) and all(point in state.live for point in self.must_live)
