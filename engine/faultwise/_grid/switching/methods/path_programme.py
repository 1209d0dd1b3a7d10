"""The choice of a radial state as an integer programme.

There is a binary variable for each path from the root to a hub, which says that the hub is fed that way. Radial
operation and capacities are then exact without flow variables, and the linear relaxation is far tighter than with a
variable for each switch. The paths are the first variables, so a path's number is also that of its variable.

Worths are whole numbers of any length, and the solver tells only a few digits apart. So they are cut into groups of
digits, and compared group by group with a carry, as in long subtraction. Most grids need one group.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from faultwise._grid.switching.incumbent import Violation
from faultwise._grid.switching.methods.highs import Constraint, IntegerProgramme, Terms
from faultwise._grid.switching.methods.reduction import FAULT, Feeding, ReducedGrid, Segment, TooLargeForMethodError
from faultwise._model.grid.protection import TOLERANCE, GridState
from faultwise._model.grid.wiring import ROOT

_BYTES_PER_PATH = 30_000
_DIGITS_IN_A_GROUP = 5
_NO_PATH = -1
# A drop of voltage grows faster than the load, so a line through an overloaded state overrates it in the others.
_SHARE_OF_EXCESS_FORGIVEN = 0.25


class Proposal(NamedTuple):
    """What the solver found, if anything. `is_proved` means that it is the best, or else that there is none.

    `is_rounded` means that the solver's figure rests on its tolerances, so that the feeding itself is not as good.
    """

    feeding: Feeding | None
    is_proved: bool
    is_rounded: bool = False


class _DigitGroup(NamedTuple):
    """The same few digits of every worth."""

    unit: int  # what the last of them counts
    terms: dict[int, float]  # those digits by path, and the carry from the group above
    surplus: int  # the variable for how far the digits so far exceed those of the worth that is asked for


class _Path(NamedTuple):
    """The path that extends the path `parent` over a segment to a hub. One that starts at the root has `_NO_PATH`."""

    hub: int
    segment: Segment
    parent: int


class PathProgramme:
    """The programme for a reduced grid in which, of the open segments, only the `ties` may be closed."""

    def __init__(self, grid: ReducedGrid, ties: Collection[Segment], memory_mb: float, deadline: float) -> None:
        self._grid = grid
        self._programme = IntegerProgramme(deadline)
        self._paths = _find_paths(grid, ties, most_paths=int(memory_mb * 2**20 / _BYTES_PER_PATH))
        self._paths_to: dict[int, list[int]] = {number: [] for number in grid.hubs}
        self._paths_ending_in: dict[Segment, list[int]] = {segment: [] for segment in grid.segments()}
        for path in self._paths:
            variable = self._programme.variable()
            self._paths_to[path.hub].append(variable)
            self._paths_ending_in[path.segment].append(variable)
        self._costs: dict[int, float] = {}  # by the variable of an operation
        self._violations_limited = 0
        self._require_radial_state()
        self._count_operations()
        self._require_capacities()
        self._groups = self._group_digits()

    def _require_radial_state(self) -> None:
        """A path is used only with the one that it extends. A hub has at most one path, and one if it must live."""
        for number, path in enumerate(self._paths):
            if path.parent != _NO_PATH:
                self._programme.require(-math.inf, [(number, 1), (path.parent, -1)], 0)
        for hub, paths in self._paths_to.items():
            if hub > ROOT:
                fewest = 1 if self._grid.hubs[hub].must_live else 0
                self._programme.require(fewest, [(path, 1) for path in paths], 1)

    def _count_operations(self) -> None:
        """Adds a variable for each operation. An open segment must be closed to be used."""
        for segment, paths in self._paths_ending_in.items():
            is_used = [(path, 1.0) for path in paths]
            if not segment.to_close:
                self._require_used_or_opened(segment, is_used)
            elif paths:
                closing = self._operation(self._grid.closing_cost(segment))
                self._programme.require(0, [*is_used, (closing, -1)], 0)

    def _require_used_or_opened(self, segment: Segment, is_used: list[tuple[int, float]]) -> None:
        """A closed segment at a live hub is either in use, or opened."""
        terms = list(is_used)
        if segment.opener is not None:
            terms.append((self._operation(self._grid.problem.cost(segment.opener)), 1.0))
        for end in segment.ends:
            if end > ROOT:
                self._programme.require(0, [*terms, *((path, -1) for path in self._paths_to[end])], math.inf)
            elif end == ROOT and not segment.is_returning_source:
                self._programme.require(1, terms, math.inf)

    def _operation(self, cost: int) -> int:
        variable = self._programme.variable()
        self._costs[variable] = cost
        return variable

    def _require_capacities(self) -> None:
        """The loads on all paths that extend a path must fit its last segment. A limit that cannot bind is left out."""
        paths, unit_kw = self._paths, self._grid.unit_kw
        powers = [self._grid.hubs[path.hub].power_kw / unit_kw for path in paths]
        # The paths are in depth-first order, so those that extend one follow it directly, up to its `run_end`.
        most_below, run_end = list(powers), list(range(1, len(paths) + 1))
        for number, path in reversed(list(enumerate(paths))):
            if path.parent != _NO_PATH:
                most_below[path.parent] += most_below[number]
                run_end[path.parent] = max(run_end[path.parent], run_end[number])
        tightest = {_NO_PATH: math.inf}  # by path: the least capacity along it
        for number, path in enumerate(paths):
            capacity = path.segment.capacity_kw * TOLERANCE / unit_kw
            tightest[number] = min(tightest[path.parent], capacity)
            if capacity < min(tightest[path.parent], most_below[number]):
                loads = [(below, powers[below]) for below in range(number, run_end[number]) if powers[below]]
                self._programme.require(-math.inf, [*loads, (number, -capacity)], 0)

    def _group_digits(self) -> list[_DigitGroup]:
        """Cuts the paths' worths into groups of digits, from the highest down."""
        worths = [self._grid.worths.get(path.hub, 0) for path in self._paths]
        digit_count = len(str(max(worths, default=0)))
        # The lower digits of each hub make up for less than 1, and any surplus at all settles the matter.
        least_surplus = -len(self._grid.worths)
        groups: list[_DigitGroup] = []
        for place in range(digit_count, 0, -_DIGITS_IN_A_GROUP):
            unit = 10 ** max(0, place - _DIGITS_IN_A_GROUP)
            terms = {path: float(worth // unit) for path, worth in enumerate(worths) if worth >= unit}
            worths = [worth % unit for worth in worths]
            if groups:
                higher = groups[-1]
                terms[higher.surplus] = higher.unit // unit
            surplus = self._programme.variable(least_surplus, 1) if unit > 1 else self._programme.variable(0, 0)
            groups.append(_DigitGroup(unit, terms, surplus))
        return groups

    def forbid(self, feeding: Feeding) -> None:
        """Rules out just this feeding, by a no-good cut."""
        used = set(feeding.values())
        terms = [(number, 1.0 if path.segment in used else -1.0) for number, path in enumerate(self._paths)]
        self._programme.require(-math.inf, terms, len(used) - 1)

    def forbid_the_like_of(self, violations: Sequence[tuple[Violation, GridState]]) -> None:
        """Rules out the feedings that would have these violations too, by an estimate. The list may grow between calls.

        What each edge added to a violation is taken to be in proportion to its flow, and the sum is limited.
        """
        segment_of = {edge: segment for segment in self._paths_ending_in for edge in segment.edges}
        for violation, state in violations[self._violations_limited :]:
            per_kw: dict[Segment, float] = {}
            fixed_part = violation.value
            for edge, part in violation.parts.items():
                if edge in segment_of:
                    per_kw.setdefault(segment_of[edge], 0.0)
                    flow_kw = state.flows_kw.get(edge)
                    if flow_kw and part > 0:
                        per_kw[segment_of[edge]] += part / flow_kw
                        fixed_part -= part
            limit = violation.allowed + _SHARE_OF_EXCESS_FORGIVEN * (violation.value - violation.allowed)
            self._limit_along(per_kw, fixed_part, limit)
        self._violations_limited = len(violations)

    def _limit_along(self, per_kw: dict[Segment, float], fixed_part: float, limit: float) -> None:
        """Limits a sum along a route from the root, whose segments each add so much for each kW that they carry.

        So a load counts for the segments that its path shares with the route. The fixed part counts if all are in use.
        """
        route = list(per_kw)
        weights = {_NO_PATH: 0.0}  # by path: what a kW at its hub adds
        depth_on_route = {_NO_PATH: 0}  # by path that has not left the route: its number of segments
        terms = []
        for number, path in enumerate(self._paths):
            weights[number] = weights[path.parent]
            depth = depth_on_route.get(path.parent, len(route))
            if depth < len(route) and route[depth] is path.segment:
                depth_on_route[number] = depth + 1
                weights[number] += per_kw[path.segment]
            added = weights[number] * self._grid.hubs[path.hub].power_kw
            if depth_on_route.get(number) == len(route):
                added += fixed_part
            terms.append((number, added))
        self._programme.require(-math.inf, terms, max(0.0, limit))

    @property
    def digit_groups(self) -> list[int]:
        """The numbers of the groups in which plans can differ, highest first."""
        paths = range(len(self._paths))
        return [number for number, group in enumerate(self._groups) if number == 0 or group.terms.keys() & paths]

    def most_worth(self, digit_group: int, at_least: int) -> Proposal:
        """The feeding of most worth, down to this group of digits. No plan may exceed `at_least` in higher groups."""
        objective = {variable: -digits for variable, digits in self._groups[digit_group].terms.items()}
        return self._solve(objective, self._worth_at_least(at_least))

    def least_cost(self, worth: int, at_most: float) -> Proposal:
        """The cheapest feeding of at least this worth, if it costs `at_most` so much."""
        return self._solve(self._costs, [*self._worth_at_least(worth), (0, self._costs.items(), at_most)])

    def _worth_at_least(self, worth: int) -> list[Constraint]:
        """Constraints that just the plans of at least this worth can meet."""
        # A worth that only hubs with no path have can be too long for the solver, and is out of reach anyway.
        out_of_reach = (len(self._grid.hubs) + 1) * 10**_DIGITS_IN_A_GROUP
        constraints: list[Constraint] = []
        for group in self._groups:
            digits, worth = divmod(worth, group.unit)
            constraints.append((min(digits, out_of_reach), [*group.terms.items(), (group.surplus, -1)], math.inf))
        return constraints

    def _solve(self, objective: dict[int, float], constraints: list[Constraint]) -> Proposal:
        values, claimed, is_proved = self._programme.minimise(objective, constraints)
        if values is None:
            return Proposal(None, is_proved)

        def rounded_sum(terms: Terms) -> float:
            return sum(round(values[variable]) * weight for variable, weight in terms)

        feeding = {path.hub: path.segment for number, path in enumerate(self._paths) if round(values[number])}
        keeps_constraints = all(least <= rounded_sum(terms) <= most for least, terms, most in constraints)
        is_as_claimed = rounded_sum(objective.items()) <= claimed + 0.5
        return Proposal(feeding, is_proved, is_rounded=not (keeps_constraints and is_as_claimed))


def _find_paths(grid: ReducedGrid, ties: Collection[Segment], most_paths: int) -> list[_Path]:
    """Every simple path from the root that can carry the loads along it, in depth-first order."""
    hubs = grid.hubs
    # Such a hub is always fed from its own source.
    source_hubs = {segment.beyond(ROOT) for segment in hubs[ROOT].segments if segment.is_solid}
    paths: list[_Path] = []
    on_path = {ROOT, FAULT}
    stack = [(ROOT, _NO_PATH, math.inf, iter(hubs[ROOT].segments))]
    while stack:
        near, parent, room_kw, untried = stack[-1]
        for segment in untried:
            far = segment.beyond(near)
            is_from_source = near == ROOT and segment.is_solid
            if far in on_path or (far in source_hubs and not is_from_source):
                continue
            room_left_kw = min(room_kw, segment.capacity_kw * TOLERANCE) - hubs[far].power_kw
            if room_left_kw < 0 or (segment.to_close and segment not in ties):
                continue
            if len(paths) >= most_paths:
                raise TooLargeForMethodError
            stack.append((far, len(paths), room_left_kw, iter(hubs[far].segments)))
            paths.append(_Path(far, segment, parent))
            on_path.add(far)
            break
        else:
            stack.pop()
            on_path.discard(near)
    return paths
