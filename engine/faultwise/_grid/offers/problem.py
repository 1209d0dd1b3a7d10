"""A grid with any choice of its offers. A choice is a number, with a bit for each offer."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Literal, TypeAlias

from faultwise._errors import LimitError
from faultwise._grid.faults import Fault, possible_faults, require_repair_times
from faultwise._grid.reliability.interruptions import Interruptions
from faultwise._grid.situation import GridSituation, wiring_of
from faultwise._model.grid.wiring import ROOT, Wiring
from faultwise._progress import report_progress, watch_progress
from faultwise._situation.conditions import Conditions

Index: TypeAlias = Literal["saifi", "saidi", "energy"]
INDICES: tuple[Index, ...] = ("saifi", "saidi", "energy")  # in the order of `Interruptions.by_fault`
# Costs and losses that differ only by rounding are equal.
ROUNDING = 1 + 1e-9


def bits(choice: int) -> Iterator[int]:
    while choice:
        yield (lowest := choice & -choice)
        choice ^= lowest


class Market:
    """A fault's loss is its part of the index, not yet divided by the customers. Work past the deadline raises."""

    def __init__(self, conditions: Conditions, index: Index, budget: float, deadline: float) -> None:
        self.conditions, self.index, self.budget, self._deadline = conditions, index, budget * ROUNDING, deadline
        grid = self.grid = wiring_of(conditions.core.plant).grid
        # Only protection changes how often a load is off.
        useful = {
            name: gear.cost
            for name, gear in grid.switches.items()
            if gear.cost is not None
            and gear.cost <= self.budget
            and (index != "saifi" or (gear.is_protective and not gear.is_open))
        }
        self.bit_of = {name: 1 << place for place, name in enumerate(useful)}
        self.costs = {self.bit_of[name]: cost for name, cost in useful.items()}
        self.everything = sum(self.costs)
        self._unrated = replace(
            grid,
            infeeds={name: own._replace(capacity_kw=math.inf) for name, own in grid.infeeds.items()},
            sections={name: own._replace(capacity_kw=math.inf) for name, own in grid.sections.items()},
        )
        self.standing = lru_cache(maxsize=32)(self._standing)
        whole = self.standing(self.everything)
        self.has_capacities = whole.wiring.is_rated and index != "saifi"
        self.faults = possible_faults(whole)[0]
        require_repair_times(self.faults)
        self._has_known_faults = bool(whole.faults or whole.unlocated)
        self._free_losses: dict[int, dict[str, float]] = {}

    def names(self, choice: int) -> list[str]:
        return [name for name, bit in self.bit_of.items() if choice & bit]

    def cost(self, choice: int) -> float:
        return math.fsum(self.costs[bit] for bit in bits(choice))

    @property
    def is_late(self) -> bool:
        return time.monotonic() >= self._deadline

    def seconds_left(self) -> float:
        report_progress("Trying the offers")
        if (left := self._deadline - time.monotonic()) <= 0:
            raise LimitError("the time for choosing among the offers has run out")
        return left

    def _standing(self, choice: int) -> GridSituation:
        return GridSituation(self.conditions, Wiring(self.grid, self.names(choice)))

    def free_losses(self, choice: int) -> dict[str, float]:
        """By fault, with capacities left out. They can only add to a loss."""
        if choice not in self._free_losses:
            seconds, column = self.seconds_left(), INDICES.index(self.index)
            standing = GridSituation(self.conditions, Wiring(self._unrated, self.names(choice)))
            with watch_progress(lambda *_: None):
                found = Interruptions(standing, self.faults, seconds).by_fault
            self._free_losses[choice] = {event: losses[column] for event, losses in found.items()}
        return self._free_losses[choice]

    def guards(self, fault: Fault) -> tuple[int, int]:
        """The offers that can change what this fault trips, and those of them that can add to its free loss.

        Any other offer only adds a way to switch. A fuse or breaker that trips must be closed again, and that delays a
        load only if a quicker switch could have parted it from the fault.
        """
        whole = self.standing(self.everything)
        wiring, supply = whole.wiring, whole.supply

        def offers(joints: list[int]) -> int:
            return sum(self.bit_of.get(wiring.edges[j].switch, 0) for j in joints if j in whole.barriers)

        def hours(joint: int) -> float:
            switch = wiring.edges[joint].switch
            return self.grid.operating_hours(switch) if switch and joint not in whole.locked else math.inf

        if self._has_known_faults:  # Then protection on offer also changes who is live to begin with.
            every = offers([joint for joint in whole.barriers if whole.closed[joint]])
            return every, every
        path = supply.path(fault.points[0]) if len(fault.points) == 1 else None
        if path is not None and supply.tree.in_loops.isdisjoint(path):
            quickest, slow = math.inf, []
            for joint in path:
                slow += [joint] * (hours(joint) > quickest)
                quickest = min(quickest, hours(joint))
            return offers(path), 0 if self.index == "saifi" else offers(slow)
        # In a mesh, or with several points, an offer can also make a switch trip that is there already.
        points = wiring.reach(fault.points, whole.closed.__getitem__)
        joints = list(
            {j for point in points for j, beyond in wiring.neighbours[point] if whole.closed[j] and beyond != ROOT}
        )
        slowest = max((hours(joint) for joint in joints if joint in whole.barriers), default=0)
        is_harmless = self.index == "saifi" or slowest <= min(map(hours, joints), default=0)
        return offers(joints), 0 if is_harmless else offers(joints)
