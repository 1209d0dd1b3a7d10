"""The choice of a radial state as an integer programme.

There is a variable for each hub and each path that could feed it. Radial operation and capacities are then exact
without flow variables, and the relaxation is far tighter than with a variable for each switch.

Worths are whole numbers of any length, and the solver tells only a few digits apart. So they are cut into groups of
digits, and compared group by group with a carry, as in long subtraction. Most grids need one group.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from faultwise._grid.switching.incumbent import Objection
from faultwise._grid.switching.methods.greedy import Tree
from faultwise._grid.switching.methods.highs import Matrix, Row, Terms
from faultwise._grid.switching.methods.reduction import FAULT, Skeleton, Span, TooLargeError
from faultwise._model.grid.protection import TOLERANCE, GridState
from faultwise._model.grid.wiring import ROOT

_BYTES_PER_PATH = 30_000
_DIGITS_IN_A_GROUP = 5
# A drop of voltage grows faster than the load, so a line through an overloaded state overrates it in the others.
_SHARE_OF_EXCESS_FORGIVEN = 0.25


class Answer(NamedTuple):
    """`is_rounded` says that the solver's figure rests on its tolerances, so that the tree itself is not as good."""

    tree: Tree | None
    is_proved: bool  # best, or impossible
    is_rounded: bool = False


class _DigitGroup(NamedTuple):
    """The same few digits of every worth."""

    unit: int  # what the last of them counts
    terms: dict[int, float]  # those digits by path, and the carry from the group above
    surplus: int  # the variable for how far the digits so far exceed those of the worth that is asked for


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
        self._costs: dict[int, float] = {}
        for path in self._paths:
            index = self._matrix.variable()
            self._at[path.hub].append(index)
            self._over[path.span].append(index)
        self._heeded = 0
        self._be_radial()
        self._count_operations()
        self._keep_capacities()
        self._groups = self._group_digits()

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

    def _group_digits(self) -> list[_DigitGroup]:
        """From the highest digits down."""
        worths = [self._skeleton.worths.get(path.hub, 0) for path in self._paths]
        length = len(str(max(worths, default=0)))
        # The lower digits of each hub make up for less than 1, and any surplus at all settles the matter.
        least_surplus = -len(self._skeleton.worths)
        groups: list[_DigitGroup] = []
        for place in range(length, 0, -_DIGITS_IN_A_GROUP):
            unit = 10 ** max(0, place - _DIGITS_IN_A_GROUP)
            terms = {index: float(worth // unit) for index, worth in enumerate(worths) if worth >= unit}
            worths = [worth % unit for worth in worths]
            if groups:
                terms[groups[-1].surplus] = groups[-1].unit // unit
            surplus = self._matrix.variable(least_surplus, 1) if unit > 1 else self._matrix.variable(0, 0)
            groups.append(_DigitGroup(unit, terms, surplus))
        return groups

    def forbid(self, tree: Tree) -> None:
        used = set(tree.values())
        terms = [(index, 1.0 if path.span in used else -1.0) for index, path in enumerate(self._paths)]
        self._require(-math.inf, terms, len(used) - 1)

    def heed(self, objections: Sequence[tuple[Objection, GridState]]) -> None:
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

    @property
    def digit_groups(self) -> list[int]:
        """The numbers of the groups in which plans can differ, highest first."""
        paths = range(len(self._paths))
        return [number for number, group in enumerate(self._groups) if number == 0 or group.terms.keys() & paths]

    def most_worth(self, digit_group: int, at_least: int) -> Answer:
        """The most worth down to this group of digits. No plan may exceed `at_least` in the groups above it."""
        objective = {column: -digits for column, digits in self._groups[digit_group].terms.items()}
        return self._solve(objective, self._worth_rows(at_least))

    def least_cost(self, worth: int, at_most: float) -> Answer:
        return self._solve(self._costs, [*self._worth_rows(worth), (0, self._costs.items(), at_most)])

    def _worth_rows(self, at_least: int) -> list[Row]:
        """Rows that just the plans of at least this worth can meet."""
        rows: list[Row] = []
        for unit, terms, surplus in self._groups:
            digits, at_least = divmod(at_least, unit)
            # A worth that only hubs with no path have can be too long for the solver, and is out of reach anyway.
            digits = min(digits, (len(self._skeleton.hubs) + 1) * 10**_DIGITS_IN_A_GROUP)
            rows.append((digits, [*terms.items(), (surplus, -1)], math.inf))
        return rows

    def _solve(self, objective: dict[int, float], rows: list[Row]) -> Answer:
        values, claimed, is_proved = self._matrix.minimise(objective, rows)
        if values is None:
            return Answer(None, is_proved)
        tree = {path.hub: path.span for path, share in zip(self._paths, values, strict=False) if share > 0.5}

        def rounded_sum(terms: Terms) -> float:
            return sum(round(values[column]) * weight for column, weight in terms)

        breaks_a_row = any(not least <= rounded_sum(terms) <= most for least, terms, most in rows)
        return Answer(tree, is_proved, breaks_a_row or rounded_sum(objective.items()) > claimed + 0.5)
