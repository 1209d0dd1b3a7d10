"""The problem of choosing among offers: the choices, their costs, and their losses with capacities left out.

A *choice* is an integer with a bit for each offer. A fault's *loss* is its part of the index that is minimised, not yet
divided by the number of customers.
"""

import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import Literal, NamedTuple, TypeAlias

from faultwise._errors import LimitError
from faultwise._grid.faults import Fault, possible_faults, require_repair_times
from faultwise._grid.reliability.interruptions import Interruptions
from faultwise._grid.reliability.outage_area import hours_to_operate
from faultwise._grid.situation import GridSituation, wiring_of
from faultwise._model.grid.equipment import Grid
from faultwise._model.grid.wiring import ROOT, Wiring
from faultwise._situation.conditions import Conditions
from faultwise._support.progress import report_progress, watch_progress

Index: TypeAlias = Literal["saifi", "saidi", "energy"]
# By index, the field of a fault's impact that is its loss.
LOSS_FIELDS: dict[Index, str] = {"saifi": "customer_interruptions", "saidi": "customer_hours", "energy": "energy_kwh"}
# Costs and losses within this factor of each other differ only by rounding, and count as equal.
ROUNDING = 1 + 1e-9


def offers_in(choice: int) -> Iterator[int]:
    """Each offer of a choice, as a choice of its own."""
    while choice:
        lowest_bit = choice & -choice
        yield lowest_bit
        choice ^= lowest_bit


class ProtectiveOffers(NamedTuple):
    """The `relevant` offers can change what a fault trips. The `harmful` ones among them can add to its loss."""

    relevant: int
    harmful: int


class OfferProblem:
    """A grid with any choice of its offers. Work that is asked for after the deadline raises `LimitError`.

    Attributes:
        bit_of: By name, the bit of each offer that is within the budget and can change the index.
        costs: By bit, the offer's cost.
        everything: The choice of all those offers.
        grid_with: Gives the `GridSituation` with a choice built.
        has_capacities: Whether capacities can bear on the index.
        faults: The faults that may strike.
    """

    def __init__(self, conditions: Conditions, index: Index, budget: float, deadline: float) -> None:
        self.conditions, self.index, self._deadline = conditions, index, deadline
        self.budget = budget * ROUNDING
        self._equipment = wiring_of(conditions.core.plant).grid
        self._unrated_equipment = _without_capacities(self._equipment)
        self.bit_of: dict[str, int] = {}
        self.costs: dict[int, float] = {}
        for name, switch in self._equipment.switches.items():
            # Only protection changes how often a load is off.
            can_help = index != "saifi" or (switch.is_protective and not switch.is_open)
            if switch.cost is not None and switch.cost <= self.budget and can_help:
                bit = self.bit_of[name] = 1 << len(self.costs)
                self.costs[bit] = switch.cost
        self.everything = sum(self.bit_of.values())
        self.grid_with = lru_cache(maxsize=32)(self._build_grid)
        self._full_grid = self.grid_with(self.everything)
        self.has_capacities = self._full_grid.wiring.is_rated and index != "saifi"
        self.faults, _ = possible_faults(self._full_grid)
        require_repair_times(self.faults)
        self._unrated_losses: dict[int, dict[str, float]] = {}

    def _build_grid(self, choice: int) -> GridSituation:
        return GridSituation(self.conditions, Wiring(self._equipment, self.names(choice)))

    def names(self, choice: int) -> list[str]:
        return [name for name, bit in self.bit_of.items() if choice & bit]

    def cost(self, choice: int) -> float:
        return math.fsum(self.costs[offer] for offer in offers_in(choice))

    @property
    def is_late(self) -> bool:
        return time.monotonic() >= self._deadline

    def seconds_left(self) -> float:
        """The time until the deadline. Raises `LimitError` if there is none."""
        report_progress("Trying the offers")
        seconds = self._deadline - time.monotonic()
        if seconds <= 0:
            raise LimitError("the time for choosing among the offers has run out")
        return seconds

    def unrated_losses(self, choice: int) -> dict[str, float]:
        """By fault, its loss with capacities left out. That is a floor, since they can only add to it."""
        if choice not in self._unrated_losses:
            seconds = self.seconds_left()
            grid = GridSituation(self.conditions, Wiring(self._unrated_equipment, self.names(choice)))
            with watch_progress(lambda *_: None):  # The progress of one choice among many would only mislead.
                impacts = Interruptions(grid, self.faults, seconds).by_fault
            loss_of = attrgetter(LOSS_FIELDS[self.index])
            self._unrated_losses[choice] = {event: loss_of(impact) for event, impact in impacts.items()}
        return self._unrated_losses[choice]

    def unrated_loss(self, choice: int) -> float:
        """The sum of those over all faults."""
        return math.fsum(self.unrated_losses(choice).values())

    def protective_offers(self, fault: Fault) -> ProtectiveOffers:
        """The breakers and fuses on offer that bear on this fault. Any other offer only adds a way to switch.

        One that trips must be closed again. That delays a load only if a quicker switch could have parted it from the
        fault, and then the offer is harmful.
        """
        grid = self._full_grid
        if grid.faults or grid.unlocated_trips:  # Then protection on offer also changes who is live to begin with.
            every = self._protection_on(edge for edge in grid.barriers if grid.closed[edge])
            return ProtectiveOffers(relevant=every, harmful=every)
        path = grid.state.path(fault.points[0]) if len(fault.points) == 1 else None
        if path is not None and grid.state.tree.in_loops.isdisjoint(path):
            edges, slow_edges = path, self._slow_on_path(path)
        else:
            edges, slow_edges = self._edges_and_slow_edges_in_mesh(fault)
        harmful = 0 if self.index == "saifi" else self._protection_on(slow_edges)
        return ProtectiveOffers(self._protection_on(edges), harmful)

    def _protection_on(self, edges: Iterable[int]) -> int:
        """The choice of the breakers and fuses on offer that stand on these edges."""
        grid = self._full_grid
        return sum(self.bit_of.get(grid.wiring.edges[edge].switch, 0) for edge in edges if edge in grid.barriers)

    def _slow_on_path(self, path: list[int]) -> list[int]:
        """The edges on the way from a fault to its source that are slower to operate than one nearer to the fault."""
        quickest, slow_edges = math.inf, []
        for edge in path:
            hours = hours_to_operate(self._full_grid, edge)
            if hours > quickest:
                slow_edges.append(edge)
            quickest = min(quickest, hours)
        return slow_edges

    def _edges_and_slow_edges_in_mesh(self, fault: Fault) -> tuple[list[int], list[int]]:
        """All closed edges that hang together with the fault, and the same again if any protection there is slow.

        In a mesh, or with several points struck, an offer can also make a switch trip that is there already.
        """
        grid, wiring = self._full_grid, self._full_grid.wiring
        connected = wiring.edges_at(wiring.reach(fault.points, grid.closed.__getitem__))
        hours = {
            edge: hours_to_operate(grid, edge)
            for edge in connected
            if grid.closed[edge] and ROOT not in wiring.ends[edge]
        }
        slowest_protection = max((hours[edge] for edge in hours if edge in grid.barriers), default=0)
        is_harmless = slowest_protection <= min(hours.values(), default=0)
        return list(hours), [] if is_harmless else list(hours)


def _without_capacities(grid: Grid) -> Grid:
    return replace(
        grid,
        infeeds={name: infeed._replace(capacity_kw=math.inf) for name, infeed in grid.infeeds.items()},
        sections={name: section._replace(capacity_kw=math.inf) for name, section in grid.sections.items()},
    )
