"""A problem reduced to what a plan can change: chains become one span, and branches with no choice join their stem."""

import math
from collections.abc import Container
from dataclasses import dataclass, field

from faultwise._caching import cached_property
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.grid.protection import TOLERANCE
from faultwise._model.grid.search_tree import SearchTree
from faultwise._model.grid.wiring import ROOT

FAULT = -1  # all that must stay dead, as one hub
WIDEST_RANGE = 10**6  # of the numbers in one row of an integer programme


class TooLargeError(Exception):
    """A method cannot take this skeleton within its limits."""


@dataclass(eq=False, slots=True)
class Span:
    """Joints in series. To use it, close `to_close`. To part it while all are closed, open `opener`."""

    ends: tuple[int, int]
    joints: list[int]
    to_close: list[int]
    opener: int | None
    capacity_kw: float
    returns: bool = False  # a source that a fault has taken out, and that comes back by itself once they are parted

    def beyond(self, hub: int) -> int:
        return self.ends[self.ends[0] == hub]

    @property
    def is_closed(self) -> bool:
        return not (self.to_close or self.returns)

    @property
    def is_solid(self) -> bool:
        return self.is_closed and self.opener is None


@dataclass(eq=False, slots=True)
class Hub:
    power_kw: float = 0.0
    worth: int = 0
    must_live: bool = False
    spans: dict[Span, None] = field(default_factory=dict)


class Skeleton:
    """With `restore_all`, every load that a source can reach must live. Without `rated`, capacities are left out."""

    def __init__(self, problem: SwitchingProblem, *, restore_all: bool, rated: bool) -> None:
        self.problem, self.restores_all, self._rated = problem, restore_all, rated
        wiring, self.hubs = problem.wiring, {ROOT: Hub(), FAULT: Hub()}
        merged = self._unchanging()
        hub_of = self._hubs_of_points(merged)
        for point, number in enumerate(hub_of):
            if number != FAULT:
                hub = self.hubs.get(number) or self.hubs.setdefault(number, Hub())
                if point in wiring.loads_at:
                    hub.power_kw, hub.worth = hub.power_kw + wiring.power_kw[point], hub.worth + wiring.worth[point]
                    hub.must_live |= point in problem.kept
        self._add_spans(hub_of, merged)
        self._keep_reachable()
        for hub in self.hubs.values() if restore_all else ():
            hub.must_live |= hub.worth > 0
        self._shrink()
        self.has_frozen_loops = self._could_gain_by_opening(merged, hub_of)

    def closing_cost(self, span: Span) -> int:
        return sum(map(self.problem.cost, span.to_close))

    def spans(self) -> list[Span]:
        return list({span: None for hub in self.hubs.values() for span in hub.spans})

    @cached_property
    def unit_kw(self) -> float:
        """In this unit, a solver's absolute tolerances lie far below the least load."""
        powers = [hub.power_kw for hub in self.hubs.values()]
        return max(min(filter(None, powers), default=1.0), sum(powers) / WIDEST_RANGE)

    @cached_property
    def worths(self) -> dict[int, int]:
        """Of the hubs that need not live, as the smallest whole numbers in the same proportions."""
        worths = {number: hub.worth for number, hub in self.hubs.items() if number > ROOT and not hub.must_live}
        step = math.gcd(*worths.values()) or 1
        return {number: worth // step for number, worth in worths.items()}

    def share_of_worth(self, live: Container[int]) -> int:
        """A hub has the number of one of its points."""
        return sum(worth for number, worth in self.worths.items() if number in live)

    def _unchanging(self) -> set[int]:
        """Loops that are closed already stay as they are. With no capacities, so does all that is live."""
        problem, wiring = self.problem, self.problem.wiring
        closed, barred, live = problem.isolated, problem.barred, problem.remaining.live

        def neighbours(point: int) -> list[tuple[int, int]]:
            return [pair for pair in wiring.neighbours[point] if closed[pair[0]] and pair[1] not in barred]

        # The live part has been swept already, unless a source that is out, or a fault, hangs on it.
        is_swept = not problem.remaining.tripped and all(p in live or p in barred for _, p in wiring.neighbours[ROOT])
        starts = (p for p in range(len(wiring.points)) if p not in barred and not (is_swept and p in live))
        merged = SearchTree(neighbours, starts).in_loops | problem.remaining.tree.in_loops
        if not self._rated:
            return merged | {joint for joint, _ in problem.remaining.tree.fed_by.values()}
        return merged | {j for j, p in wiring.neighbours[ROOT] if p in live and problem.capacities_kw[j] == math.inf}

    def _hubs_of_points(self, merged: set[int]) -> list[int]:
        problem, wiring = self.problem, self.problem.wiring
        hub_of = wiring.blocks(merged.__contains__) if merged else list(range(len(wiring.points)))
        at_root = {hub_of[p] for joint, p in wiring.neighbours[ROOT] if joint in merged and p in problem.remaining.live}
        return [FAULT if p in problem.barred else ROOT if hub in at_root else hub for p, hub in enumerate(hub_of)]

    def _could_gain_by_opening(self, merged: set[int], hub_of: list[int]) -> bool:
        """A loop at the root has no limit, so parting it gains nothing if each feeder can be parted from it instead."""
        joints = self.problem.wiring.edges
        frozen = {hub_of[joints[joint].first] for joint in merged if self.problem.can_move(joint)}
        feeders = (span for span in self.hubs[ROOT].spans if all(joints[j].first != ROOT for j in span.joints))
        return bool(frozen - {ROOT}) or (ROOT in frozen and any(span.is_solid for span in feeders))

    def _add_spans(self, hub_of: list[int], merged: set[int]) -> None:
        problem, returning = self.problem, set[int]()
        step = _common_step([hub.power_kw for hub in self.hubs.values()])
        for number, joint in enumerate(problem.wiring.edges):
            ends = hub_of[joint.first], hub_of[joint.second]
            capacity, can_move = problem.capacities_kw[number] if self._rated else math.inf, problem.can_move(number)
            if step and capacity < math.inf:  # No sum of loads lies in between, and bounds get tighter.
                capacity = capacity * TOLERANCE // step * step
            if ends[0] == ends[1] or (joint.first == ROOT and ends[1] == FAULT):
                continue
            if problem.isolated[number]:
                returns = joint.first == ROOT and joint.second not in problem.remaining.live
                if returns and number in merged:  # Sources in one loop come back together, with no known flows.
                    if ends[1] in returning:
                        continue
                    returning.add(ends[1])
                    capacity = math.inf
                self._link(Span(ends, [number], [], number if can_move else None, capacity, returns))
            elif can_move and FAULT not in ends:
                self._link(Span(ends, [number], [number], None, capacity))

    def _link(self, span: Span) -> None:
        if span.ends[0] != span.ends[1]:
            self.hubs[span.ends[0]].spans[span] = self.hubs[span.ends[1]].spans[span] = None

    def _unlink(self, span: Span) -> None:
        del self.hubs[span.ends[0]].spans[span], self.hubs[span.ends[1]].spans[span]

    def _keep_reachable(self) -> None:
        found, seen = [ROOT], {ROOT, FAULT}
        for number in found:
            fresh = {span.beyond(number): None for span in self.hubs[number].spans}.keys() - seen
            seen.update(fresh)
            found.extend(fresh)
        self.hubs = {number: hub for number, hub in self.hubs.items() if number in seen}
        self.hubs[FAULT].spans = {span: None for span in self.hubs[FAULT].spans if span.beyond(FAULT) in seen}

    def _shrink(self) -> None:
        waiting = list(self.hubs)
        while waiting:
            number = waiting.pop()
            if number > ROOT and (hub := self.hubs.get(number)):
                around = [span.beyond(number) for span in hub.spans]
                if self._remove(number, hub):
                    del self.hubs[number]
                    waiting.extend(around)

    def _remove(self, number: int, hub: Hub) -> bool:
        spans = list(hub.spans)
        is_empty = not (hub.must_live or hub.power_kw or any(span.returns for span in spans))
        if is_empty and len(spans) <= 2:
            for span in spans:
                self._unlink(span)
            if len(spans) == 2:
                self._link(self._in_series(number, *spans))
            return True
        for span in spans if len(spans) == 1 or not self._rated else ():
            stem = span.beyond(number)
            if span.is_closed and stem != FAULT and hub.power_kw <= span.capacity_kw * TOLERANCE:
                is_bound = hub.must_live and (len(spans) == 1 or self.hubs[stem].must_live)
                if span.is_solid or is_bound:
                    self._absorb(stem, number)
                    return True
        return False

    def _in_series(self, middle: int, first: Span, second: Span) -> Span:
        if second.beyond(middle) == FAULT:  # Of equal switches, the one nearest to the fault is opened.
            first, second = second, first
        to_close = first.to_close + second.to_close
        openers = [] if to_close else [span.opener for span in (first, second) if span.opener is not None]
        longer, shorter = sorted((first.joints, second.joints), key=len, reverse=True)
        longer += shorter
        return Span(
            (first.beyond(middle), second.beyond(middle)),
            longer,
            to_close,
            min(openers, key=self.problem.cost, default=None),
            min(first.capacity_kw, second.capacity_kw),
        )

    def _absorb(self, stem: int, number: int) -> None:
        hub, into = self.hubs[number], self.hubs[stem]
        into.power_kw, into.worth = into.power_kw + hub.power_kw, into.worth + hub.worth
        into.must_live |= hub.must_live
        for span in list(hub.spans):
            self._unlink(span)
            span.ends = (stem, span.beyond(number))
            self._link(span)

    def positions(self, feeding: dict[int, Span]) -> list[bool]:
        """The switch positions in which each of these hubs is fed by its span, and the others are dead."""
        closed, used = list(self.problem.isolated), set(feeding.values())
        for number in (ROOT, *feeding):
            for span in self.hubs[number].spans:
                for joint in span.to_close if span in used else ():
                    closed[joint] = True
                if span not in used and span.opener is not None:
                    closed[span.opener] = False
        return closed


def _common_step(powers_kw: list[float]) -> float:
    """The largest whole number of kW of which all are multiples, or 0."""
    return math.gcd(*map(int, powers_kw)) if all(power == int(power) for power in powers_kw) else 0
