"""Finds the best switch positions: the most worth restored, then the fewest operations, then nearest to normal."""

import math
import time
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from faultwise._grid.switching.first_plan import Tree, first_plan, least_cost
from faultwise._grid.switching.order import in_order
from faultwise._grid.switching.problem import Problem
from faultwise._grid.switching.programme import Answer, Programme, TooLargeError
from faultwise._grid.switching.relaxation import Relaxation
from faultwise._grid.switching.skeleton import Skeleton, Span
from faultwise._model.grid.supply import TOLERANCE, Supply
from faultwise._progress import report_progress

# Looks at a safe end state. If it objects, it returns live joints that must not all carry power.
Judge: TypeAlias = Callable[[Supply], Collection[int] | None]
# Plans of equal worth may restore different loads. Only in a small problem is it cheap to tell which is shortest.
_MOST_HUBS_FOR_TIES = 40


class Found(NamedTuple):
    """`moves` are the joints to operate, in order."""

    moves: Sequence[int]
    end: Supply
    worth: float
    cost: int


class Search:
    """With `any_order`, only the worth matters: the plan need not be short, and its moves are not put in order."""

    def __init__(
        self, problem: Problem, seconds: float, memory_mb: float, judge: Judge | None = None, *, any_order: bool = False
    ) -> None:
        self._problem, self._memory_mb, self._judge, self._any_order = problem, memory_mb, judge, any_order
        self._deadline = time.monotonic() + seconds
        self._vetoes: list[Collection[int]] = []
        wiring = problem.wiring
        self._whole = Skeleton(problem, restore_all=True, rated=wiring.is_rated or judge is not None)
        usable = wiring.reach(
            [0],
            lambda j: (problem.isolated[j] or problem.can_move(j)) and problem.barred.isdisjoint(wiring.joints[j][:2]),
        )
        self.reachable = set(usable)
        self._most_worth = self._worth(self.reachable)
        self.best = Found(problem.isolating, problem.remaining, self._worth(problem.remaining.live), 0)
        self.is_proved = self._has_all(self.best) or self._run()

    def _worth(self, live: Collection[int]) -> float:
        wiring = self._problem.wiring
        return sum(
            wiring.worth[point] for point in wiring.loads_at if point in live and point not in self._problem.kept
        )

    def _has_all(self, found: Found) -> bool:
        return found.worth * TOLERANCE >= self._most_worth

    def _run(self) -> bool:
        whole = self._whole
        self._consider(whole, first_plan(whole))
        if self._has_all(self.best) and (self._any_order or self.best.cost <= sum(least_cost(whole)[:2])):
            return True
        try:
            is_proved = self._restore_all(whole)
            if self._has_all(self.best):
                return is_proved and (self._any_order or not whole.has_frozen_loops or self._needs_no_loop_opened())
            shedding = Skeleton(self._problem, restore_all=False, rated=True)
            return self._restore_most(shedding) and not shedding.has_frozen_loops
        except TooLargeError:
            return False

    def _needs_no_loop_opened(self) -> bool:
        """Opening a closed loop could help only to keep a capacity."""
        skeleton = Skeleton(self._problem, restore_all=True, rated=False)
        answer = self._programme(skeleton, skeleton.spans()).least_cost(0, self.best.cost - 1)
        return answer.is_proved and answer.tree is None

    def _programme(self, skeleton: Skeleton, ties: Collection[Span]) -> Programme:
        report_progress("Searching for a switching plan")
        programme = Programme(skeleton, set(ties), self._memory_mb, self._deadline)
        for veto in self._vetoes:
            programme.forbid_together(veto)
        return programme

    def _restore_all(self, skeleton: Skeleton) -> bool:
        """Whether it was settled if all can be restored, and at what least cost."""
        relaxation, tried = Relaxation(skeleton, self._deadline), None
        while time.monotonic() < self._deadline:
            lead = relaxation.lead(tried, 0)
            to_beat = math.inf if not self._has_all(self.best) else 0 if self._any_order else self.best.cost
            if lead.cost > to_beat - 1 or lead.cost == math.inf:
                return True
            tried = {*(tried or ()), *lead.ties}
            programme = self._programme(skeleton, tried)
            if not self._accepted(skeleton, programme, partial(programme.least_cost, 0, to_beat - 1)).is_proved:
                break
        return False

    def _restore_most(self, skeleton: Skeleton) -> bool:
        """First on the fewest ties that could carry the most, which gives a good plan soon. Then on ever more."""
        self._consider(skeleton, first_plan(skeleton))
        relaxation, tried = Relaxation(skeleton, self._deadline), None
        # Hubs that must live have absorbed some dead load, which every plan restores.
        sure = sum(hub.worth for hub in skeleton.hubs.values() if hub.must_live or hub is skeleton.hubs[0])
        sure -= sum(self._problem.wiring.worth[point] for point in self._problem.kept)
        most = relaxation.most_worth() / TOLERANCE**10
        step = min((hub.worth for hub in skeleton.hubs.values() if hub.worth), default=1) * 1e-5
        while time.monotonic() < self._deadline:
            is_most = self.best.worth - sure >= most - step
            lead = relaxation.lead(tried, most - step)
            if tried is not None and (
                len(tried) == len(relaxation.ties) or (is_most and lead.cost > self.best.cost - 1)
            ):
                return True
            tried = self._widened(relaxation, tried, lead.ties, most - step)
            programme = self._programme(skeleton, tried)
            richer = partial(programme.most_worth, self.best.worth - sure + step)
            if not (is_most or self._accepted(skeleton, programme, richer).is_proved):
                break
            is_large = len(skeleton.hubs) > _MOST_HUBS_FOR_TIES
            shorter = partial(programme.least_cost, self.best.worth - sure - step, self.best.cost - 1)
            if not (self._any_order and is_large) and not self._accepted(skeleton, programme, shorter).is_proved:
                break
        return False

    def _widened(self, relaxation: Relaxation, tried: set[Span] | None, more: list[Span], worth: float) -> set[Span]:
        """About twice the ties, since each round costs as much as all before it."""
        if tried is None:
            return set(more)
        wider = {*tried, *more}
        while more and len(wider) < 2 * len(tried):
            wider.update(more := relaxation.lead(wider, worth).ties)
        return wider if more else set(relaxation.ties)

    def _accepted(self, skeleton: Skeleton, programme: Programme, solve: Callable[[], Answer]) -> Answer:
        """The best answer that passes every check. One that fails is ruled out, and the next is sought."""
        while True:
            answer, vetoes = solve(), len(self._vetoes)
            if answer.tree is None or self._consider(skeleton, answer.tree):
                return answer
            if self._vetoes[vetoes:]:
                programme.forbid_together(self._vetoes[-1])
            else:
                programme.forbid_tree(answer.tree)

    def _cost(self, closed: Sequence[bool]) -> int:
        return sum(self._whole.cost(joint) for joint, was in enumerate(self._problem.isolated) if closed[joint] != was)

    def _consider(self, skeleton: Skeleton, tree: Tree) -> bool:
        """Whether these positions can be reached safely. If so, they become the best unless that is better."""
        problem, closed = self._problem, skeleton.positions(tree)
        end = problem.supply_with(closed)
        if not problem.is_an_end(end) or (moves := () if self._any_order else in_order(problem, end)) is None:
            return False
        if self._judge and (veto := self._judge(end)) is not None:
            self._vetoes.append(veto)
            return False
        found, best = Found(moves, end, self._worth(end.live), self._cost(closed)), self.best
        if found.worth > best.worth * TOLERANCE or (found.worth * TOLERANCE >= best.worth and found.cost < best.cost):
            self.best = found
        return True
