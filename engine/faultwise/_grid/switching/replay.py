"""Replays a plan through the grid's production rules, since the search on the graph is never trusted by itself.

One run of experta takes all the states of the plan at once. Each name's value is an integer with a bit for each state,
the earliest lowest. So `value << 1` says what held one step before.
"""

from collections.abc import Iterable, Mapping, Sequence

from faultwise._grid.situation import GridSituation
from faultwise._inference.deduction import Deduction, Program
from faultwise._model.formula import MANY_STATES, tripped
from faultwise._model.grid.equipment import fails_to_trip, is_open
from faultwise._model.grid.protection import GridState
from faultwise._model.grid.rules import GridRules
from faultwise._model.strata import Stratum

_BEFORE_PROTECTION = 1  # the bit of the first state, in which the tripped switches are still closed


def rules_confirm(grid: GridSituation, states: Sequence[GridState]) -> bool:
    """Whether the rules bear out a plan, given its states before each step and after the last.

    They must find the same trips at first and none after, and the same points live in each state. And no step may join
    two live parts, or short a live one.
    """
    replay = _Replay(grid, [grid.state, *states])
    return (
        replay.agrees_on_trips()
        and replay.agrees_on_supply()
        and not replay.joins_live_parts()
        and not replay.shorts_a_live_part()
    )


class _Replay:
    """What the rules conclude in each of these states."""

    def __init__(self, grid: GridSituation, states: Sequence[GridState]) -> None:
        self._grid, self._wiring, self._states = grid, grid.wiring, states
        self._always = (1 << len(states)) - 1
        edges = self._edges_that_matter()
        self._switches = {self._wiring.edges[edge].switch: edge for edge in sorted(edges)}
        # Any other closed switch is written in as solid. That could only spread a short further, and fail the replay.
        block_of = self._wiring.blocks(lambda edge: grid.closed[edge] and edge not in edges)
        self._rules = GridRules(self._wiring, block_of, self._switches)
        self._open = {name: _bits(not state.closed[edge] for state in states) for name, edge in self._switches.items()}
        self._concluded = self._fire_rules()

    def _edges_that_matter(self) -> set[int]:
        """The switches that move, and the closed breakers and fuses that a short circuit touches."""
        grid = self._grid
        moved = {
            edge
            for state in self._states
            for edge, was_closed in enumerate(grid.closed)
            if state.closed[edge] != was_closed
        }
        touched = self._wiring.edges_at({point for state in self._states for point in state.shorted})
        return moved | {edge for edge in touched if edge in grid.trip_chances and grid.closed[edge]}

    def _fire_rules(self) -> Mapping[str, int]:
        grid, rules = self._grid, self._rules
        stuck = [name for name, edge in self._switches.items() if edge not in grid.barriers]
        strata = [
            Stratum(tuple(map(rules.shorted, rules.blocks)), tuple(rules.short_circuit(stuck)), is_loop=True),
            Stratum(tuple(map(rules.live, rules.blocks)), tuple(rules.supply()), is_loop=True),
            Stratum((), tuple(rules.trips()), is_loop=False),
        ]
        program = Program(strata)
        given = dict.fromkeys(self._wiring.fault_points, 0)
        given |= dict.fromkeys([*grid.faults.values(), *map(fails_to_trip, stuck)], self._always)
        given |= {is_open(name): states for name, states in self._open.items()}
        used = {name: states for name, states in given.items() if name in program.last_use}
        return Deduction(program, MANY_STATES).derive(used)

    def _holds(self, conclusion: str) -> int:
        return self._concluded[conclusion] & self._always

    def _was_live(self, point: int) -> int:
        """The states before whose step the point was live."""
        return self._holds(self._rules.live(point)) << 1

    def agrees_on_trips(self) -> bool:
        for name, edge in self._switches.items():
            expected = _BEFORE_PROTECTION if edge in self._grid.state.tripped else 0
            if self._concluded.get(tripped(name), 0) & self._always != expected:
                return False
        return True

    def agrees_on_supply(self) -> bool:
        return all(
            self._holds(self._rules.live(point)) == _bits(point in state.live for state in self._states)
            for point in {*self._rules.blocks, *self._wiring.loads_at}
        )

    def joins_live_parts(self) -> bool:
        for name, edge in self._switches.items():
            just_closed = (self._open[name] << 1) & ~self._open[name] & self._always
            first, second = self._wiring.ends[edge]
            if just_closed & self._was_live(first) & self._was_live(second):
                return True
        return False

    def shorts_a_live_part(self) -> bool:
        return any(self._was_live(block) & self._holds(self._rules.shorted(block)) for block in self._rules.blocks)


def _bits(truths: Iterable[bool]) -> int:
    return sum(1 << place for place, is_true in enumerate(truths) if is_true)
