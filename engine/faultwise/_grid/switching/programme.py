"""The choice of a radial state as an integer programme.

There is a variable for each hub and each path that could feed it. Radial operation and capacities are then exact
without flow variables, and the relaxation is far tighter than with a variable for each switch.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

from faultwise._grid.switching.first_plan import Tree
from faultwise._grid.switching.highs import Matrix, Row
from faultwise._grid.switching.skeleton import FAULT, Skeleton, Span
from faultwise._model.grid.supply import TOLERANCE
from faultwise._model.grid.wiring import ROOT

_BYTES_PER_PATH = 30_000


class TooLargeError(Exception):
    """The paths do not fit the memory allowed."""


class Answer(NamedTuple):
    tree: Tree | None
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
            index, hub = self._matrix.variable(), skeleton.hubs[path.hub]
            self._at[path.hub].append(index)
            self._over[path.span].append(index)
            self._worth[index] = 0.0 if hub.must_live else hub.worth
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
                    self._costs[opened := self._matrix.variable()] = self._skeleton.cost(span.opener)
                    terms.append((opened, 1.0))
                for end in span.ends:
                    if end > ROOT or (end == ROOT and not span.returns):
                        self._require(end == ROOT, [*terms, *((index, -1) for index in self._at[end])], math.inf)

    def _keep_capacities(self) -> None:
        """Paths are in depth-first order, so those that continue one follow it directly."""
        paths = self._paths
        powers = [self._skeleton.hubs[path.hub].power_kw for path in paths]
        below, ends = list(powers), list(range(1, len(paths) + 1))
        for index, path in reversed(list(enumerate(paths))):
            if path.parent >= 0:
                below[path.parent] += below[index]
                ends[path.parent] = max(ends[path.parent], ends[index])
        tightest: dict[int, float] = {-1: math.inf}
        for index, (_, span, parent) in enumerate(paths):
            tightest[index] = min(tightest[parent], capacity := span.capacity_kw)
            if capacity < min(tightest[parent], below[index]):
                terms = [(own, powers[own]) for own in range(index, ends[index]) if powers[own]]
                self._require(-math.inf, [*terms, (index, -capacity)], 0)

    def forbid_tree(self, tree: Tree) -> None:
        used = set(tree.values())
        terms = [(index, 1.0 if path.span in used else -1.0) for index, path in enumerate(self._paths)]
        self._require(-math.inf, terms, len(used) - 1)

    def forbid_together(self, joints: Collection[int]) -> None:
        """These joints must not all carry power."""
        spans = [span for span in self._over if any(joint in joints for joint in span.joints)]
        self._require(-math.inf, ((index, 1) for span in spans for index in self._over[span]), len(spans) - 1)

    def most_worth(self, at_least: float) -> Answer:
        """Worth is that of the hubs that need not live."""
        # The solver's absolute tolerance must lie far below the least load.
        scale = min([1.0, *filter(None, self._worth.values())])
        objective = {index: -worth / scale for index, worth in self._worth.items()}
        return self._solve(objective, [(at_least, self._worth.items(), math.inf)])

    def least_cost(self, worth: float, at_most: float) -> Answer:
        return self._solve(self._costs, [(worth, self._worth.items(), math.inf), (0, self._costs.items(), at_most)])

    def _solve(self, objective: dict[int, float], rows: list[Row]) -> Answer:
        values, _, is_proved = self._matrix.minimise(objective, rows)
        if values is None:
            return Answer(None, is_proved)
        return Answer({path.hub: path.span for path, x in zip(self._paths, values, strict=False) if x > 0.5}, is_proved)
