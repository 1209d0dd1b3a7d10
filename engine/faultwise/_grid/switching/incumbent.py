"""Checks the switch positions that a method proposes, and keeps the best."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from faultwise._grid.switching.order import in_order
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.grid.protection import GridState


class Objection(NamedTuple):
    """A quantity that was `found` above what is `allowed`, such as a drop of voltage.

    `parts` has what each joint adds to it, along a path from the root, and is empty if that is not known.
    """

    parts: Mapping[int, float]
    found: float
    allowed: float


# Looks at a state that is safe by connection and capacity.
Judge: TypeAlias = Callable[[GridState], Objection | None]


class Found(NamedTuple):
    """`moves` are the joints to operate, in order."""

    moves: Sequence[int]
    end: GridState
    worth: int
    cost: float


class Candidates:
    """With `any_order`, moves are not put in order. Until a plan is found, the `best` has infinite cost."""

    def __init__(self, problem: SwitchingProblem, judge: Judge | None, *, any_order: bool) -> None:
        self.problem, self.judge, self.any_order = problem, judge, any_order
        self.best = Found((), problem.start, -1, math.inf)
        self.objections: list[tuple[Objection, GridState]] = []
        # False once positions were turned down that another order of operations might have reached.
        self.is_fair = True
        self._most_worth = problem.worth(problem.reachable)

    @property
    def has_all(self) -> bool:
        return self.best.worth >= self._most_worth

    def consider(self, closed: Sequence[bool]) -> bool:
        """Whether these positions can be reached safely. If so, they become the best unless that is better."""
        problem, best = self.problem, self.best
        end = problem.supply_with(closed)
        if not problem.is_an_end(end):
            return False
        worth, cost = problem.worth(end.live), problem.cost_of(closed)
        if worth < best.worth or (worth == best.worth and cost >= best.cost):
            return True
        if self.judge and (objection := self.judge(end)):
            self.objections.append((objection, end))
            return False
        if (moves := () if self.any_order else in_order(problem, end, self._passes)) is None:
            self.is_fair = False
            return False
        self.best = Found(moves, end, worth, cost)
        return True

    def _passes(self, state: GridState) -> bool:
        return not (self.judge and self.judge(state))
