"""The choice of a radial state as an integer programme.

There is a variable for each hub and each path that could feed it. Radial operation and capacities are then exact
without flow variables, and the relaxation is far tighter than with a variable for each switch.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from faultwise._grid.switching.candidates import Objection
from faultwise._grid.switching.first_plan import Tree
from faultwise._grid.switching.highs import Matrix, Row
from faultwise._grid.switching.skeleton import FAULT, Skeleton, Span, TooLargeError
from faultwise._model.grid.supply import TOLERANCE, Supply
from faultwise._model.grid.wiring import ROOT

_BYTES_PER_PATH = 30_000
# A drop of voltage grows faster than the load, so a line through an overloaded state overrates it in the others.
_SHARE_OF_EXCESS_FORGIVEN = 0.25


class Answer(NamedTuple):
    """`worth` is what the solver makes it, within its tolerances."""

    tree: Tree | None
    worth: float
    is_proved: bool  # best, or impossible


class _Path(NamedTuple):
    hub: int
    span: Span
    parent: int  # -1 at the root


class Programme:
    """Of the open spans, only `ties` may be closed."""

    def __init__(self, skeleton: Skeleton, ties: Collection[Span], memory_mb: float, deadline: float) -> None:
        self._skeleton, self._matrix = skeleton, Matrix(deadline)
        self._require = self._matrix.require
        self._paths = self._find_paths(ties, int(memory_mb * 2**20 / _BYTES_PER_PATH))
        self._at: dict[int, list[int]] = {number: [] for number in skeleton.hubs}
        self._over: dict[Span, list[int]] = {span: [] for span in skeleton.spans()}
        self._worth: dict[int, float] = {}
        self._costs: dict[int, float] = {}
        for path in self._paths:
            index = self._matrix.variable()
            self._at[path.hub].append(index)
            self._over[path.span].append(index)
            self._worth[index] = skeleton.worths.get(path.hub, 0.0)
        self._heeded = 0
        self._be_radial()
        self._count_operations()
        self._keep_capacities()

    def _find_paths(self, ties: Collection[Span], most_paths: int) -> list[_Path]:
        hubs, paths = self._skeleton.hubs, list[_Path]()
        on_path = {ROOT, FAULT}
        sources = {span.beyond(ROOT) for span in hubs[ROOT].spans if span.is_solid}
        stack = [(ROOT, -1, math.inf, iter(hubs[ROOT].spans))]
        while stack:
            near, parent, room, rest = stack[-1]
            for span in rest:
                far = span.beyond(near)
                if far in on_path or (far in sources and not (near == ROOT and span.is_solid)):
                    continue
                if (left := min(room, span.capacity_kw * TOLERANCE) - hubs[far].power_kw) < 0:
                    continue
                if span.to_close and span not in ties:
                    continue
                if len(paths) >= most_paths:
                    raise TooLargeError
                paths.append(_Path(far, span, parent))
                on_path.add(far)
                stack.append((far, len(paths) - 1, left, iter(hubs[far].spans)))
                break
            else:
                on_path.discard(stack.pop()[0])
        return paths

    def _be_radial(self) -> None:
        for index, path in enumerate(self._paths):
            if path.parent >= 0:
                self._require(-math.inf, [(index, 1), (path.parent, -1)], 0)
        for number, own in self._at.items():
            if number > ROOT:
                self._require(self._skeleton.hubs[number].must_live, ((index, 1) for index in own), 1)

    def _count_operations(self) -> None:
        """An open span in use is closed. A closed span at a live hub is in use, or is opened."""
        for span, over in self._over.items():
            terms = [(index, 1.0) for index in over]
            if span.to_close and over:
                self._costs[closed := self._matrix.variable()] = self._skeleton.closing_cost(span)
                self._require(0, [*terms, (closed, -1)], 0)
            elif not span.to_close:
                if span.opener is not None:
                    self._costs[opened := self._matrix.variable()] = self._skeleton.problem.cost(span.opener)
                    terms.append((opened, 1.0))
                for end in span.ends:
                    if end > ROOT or (end == ROOT and not span.returns):
                        self._require(end == ROOT, [*terms, *((index, -1) for index in self._at[end])], math.inf)

    def _keep_capacities(self) -> None:
        """Paths are in depth-first order, so those that continue one follow it directly."""
        paths, unit = self._paths, self._skeleton.unit_kw
        powers = [self._skeleton.hubs[path.hub].power_kw / unit for path in paths]
        below, ends = list(powers), list(range(1, len(paths) + 1))
        for index, path in reversed(list(enumerate(paths))):
            if path.parent >= 0:
                below[path.parent] += below[index]
                ends[path.parent] = max(ends[path.parent], ends[index])
        tightest: dict[int, float] = {-1: math.inf}
        for index, (_, span, parent) in enumerate(paths):
            tightest[index] = min(tightest[parent], capacity := span.capacity_kw * TOLERANCE / unit)
            if capacity < min(tightest[parent], below[index]):
                terms = [(own, powers[own]) for own in range(index, ends[index]) if powers[own]]
                self._require(-math.inf, [*terms, (index, -capacity)], 0)

    def forbid(self, tree: Tree) -> None:
        used = set(tree.values())
        terms = [(index, 1.0 if path.span in used else -1.0) for index, path in enumerate(self._paths)]
        self._require(-math.inf, terms, len(used) - 1)

    def heed(self, objections: Sequence[tuple[Objection, Supply]]) -> None:
        """Takes what each joint added to be in proportion to its flow, and keeps the sum within what is allowed."""
        span_of = {joint: span for span in self._over for joint in span.joints}
        for (parts, found, allowed), state in objections[self._heeded :]:
            per_kw, rest = dict[Span, float](), found
            for joint in (joint for joint in parts if joint in span_of):
                part = max(0.0, parts[joint]) if (flow := state.flows_kw.get(joint)) else 0.0
                per_kw[span_of[joint]] = per_kw.get(span_of[joint], 0.0) + part / (flow or 1)
                rest -= part
            most = allowed + _SHARE_OF_EXCESS_FORGIVEN * (found - allowed)
            self._limit_along(list(per_kw.items()), rest, most)
        self._heeded = len(objections)

    def _limit_along(self, spans: list[tuple[Span, float]], rest: float, most: float) -> None:
        """A load counts for the spans that its path shares with these, and the `rest` counts if all are in use."""
        terms, shared = [], {-1: (0, 0.0, True)}  # by path: how many it shares, their weight, and if it still follows
        for index, (hub, span, parent) in enumerate(self._paths):
            depth, weight, follows = shared[parent]
            if follows := follows and depth < len(spans) and spans[depth][0] is span:
                depth, weight = depth + 1, weight + spans[depth][1]
            shared[index] = depth, weight, follows
            terms.append((index, weight * self._skeleton.hubs[hub].power_kw + rest * (follows and depth == len(spans))))
        self._require(-math.inf, terms, max(0.0, most))

    def most_worth(self, at_least: float) -> Answer:
        objective = {index: -worth for index, worth in self._worth.items()}
        return self._solve(objective, [(at_least, self._worth.items(), math.inf)])

    def least_cost(self, worth: float, at_most: float) -> Answer:
        return self._solve(self._costs, [(worth, self._worth.items(), math.inf), (0, self._costs.items(), at_most)])

    def _solve(self, objective: dict[int, float], rows: list[Row]) -> Answer:
        values, _, is_proved = self._matrix.minimise(objective, rows)
        if values is None:
            return Answer(None, 0.0, is_proved)
        tree = {path.hub: path.span for path, share in zip(self._paths, values, strict=False) if share > 0.5}
        return Answer(tree, sum(values[index] * worth for index, worth in self._worth.items()), is_proved)
