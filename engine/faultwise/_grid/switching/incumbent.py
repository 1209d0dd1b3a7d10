"""The best plan so far. Every method proposes switch positions to it, and it checks them itself."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from faultwise._grid.switching.order import in_order
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.grid.protection import GridState


class Violation(NamedTuple):
    """A quantity, such as a drop of voltage, whose `value` is above what is `allowed`.

    `parts` has what each edge adds to the value, along a path from the root. It is empty if that is not known.
    """

    parts: Mapping[int, float]
    value: float
    allowed: float


# A further check, such as a power flow, of a state that is safe by connection and capacity.
StateCheck: TypeAlias = Callable[[GridState], Violation | None]


class CandidatePlan(NamedTuple):
    """The edges to operate, in order, with the state that they lead to, the worth restored, and their cost."""

    moves: Sequence[int]
    end: GridState
    worth: int
    cost: float


class Incumbent:
    """Keeps the best of the plans that are proposed.

    With `loads_only`, the caller asks only which loads come back. The moves are then not listed, and need not be few.

    Attributes:
        best: The best plan. Until there is one, it has no moves and an infinite cost.
        violations: What the `check` has found, each with the state in which it did.
        may_have_missed: Whether positions were turned down that another order of operations might have reached.
    """

    def __init__(self, problem: SwitchingProblem, check: StateCheck | None, *, loads_only: bool) -> None:
        self.problem, self.check, self.loads_only = problem, check, loads_only
        self.best = CandidatePlan(moves=(), end=problem.start, worth=-1, cost=math.inf)
        self.violations: list[tuple[Violation, GridState]] = []
        self.may_have_missed = False
        self._most_worth = problem.worth(problem.reachable)

    @property
    def restores_all(self) -> bool:
        """Whether the best plan restores all that a source can reach."""
        return self.best.worth >= self._most_worth

    def consider(self, closed: Sequence[bool]) -> bool:
        """Makes these positions the best plan, if they are better and can be reached safely.

        Returns False if they fail a check. Positions that are no better are checked only for connection and capacity.
        """
        problem, best = self.problem, self.best
        end = problem.state_with(closed)
        if not problem.is_valid_end(end):
            return False
        worth, cost = problem.worth(end.live), problem.cost_of(closed)
        if worth < best.worth or (worth == best.worth and cost >= best.cost):
            return True
        violation = self._violation_in(end)
        if violation:
            self.violations.append((violation, end))
            return False
        moves = () if self.loads_only else in_order(problem, end, lambda state: not self._violation_in(state))
        if moves is None:
            self.may_have_missed = True
            return False
        self.best = CandidatePlan(moves, end, worth, cost)
        return True

    def _violation_in(self, state: GridState) -> Violation | None:
        return self.check(state) if self.check else None
