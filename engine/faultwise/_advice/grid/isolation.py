"""Frees sections of a grid for work: the switching, the positions that it leaves, and what stands in its way."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from faultwise._advice.grid.outlook import PLANNING_SECONDS
from faultwise._grid.loads import total_load
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.restore import switching_plan
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._model.grid.equipment import is_open
from faultwise._situation.conditions import Conditions
from faultwise._wording import counted, listing

_MOST_SECONDS = 10.0
_MOST_REASONS = 2


class Isolation(NamedTuple):
    """What it takes to free some sections.

    Attributes:
        plan: The switching. None if the work is refused before any is sought.
        changed: The names of the positions that are off normal after it, or None with no plan.
        refusal: Why the work cannot be permitted, whatever the risks. Empty if it can.
        remark: If it can, a sentence on the switching.
        obstacle: The refusal without its opening "No", for use in another sentence.
    """

    plan: SwitchingPlan | None
    changed: frozenset[str] | None
    refusal: str = ""
    remark: str = ""
    obstacle: str = ""


def isolation(conditions: Conditions, sections: Sequence[str]) -> Isolation:
    """Plans the switching that isolates these sections and keeps every load supplied, or says why there is none."""
    grid = GridSituation(conditions)
    wiring = grid.wiring
    if obstacle := _unfinished_incident(grid):
        return _refused_outright(obstacle)
    work = listing([grid.plant.label(name) for name in sections])
    points = [wiring.fault_points[name] for name in sections]
    locked_closed = {edge for edge in grid.locked if grid.closed[edge]}
    work_area = wiring.reach(points, lambda edge: not wiring.edges[edge].switch or edge in locked_closed)
    locks = _describe_locks(grid, locked_closed & wiring.edges_at(work_area))
    if source := _source_in_work_area(grid, points, work_area, locks):
        return _refused_outright(f"{work} cannot be isolated from {source}.")

    plan = switching_plan(grid, min(_MOST_SECONDS, conditions.core.budget.seconds), work_area)
    changed = _positions_off_normal(grid, plan)
    live = set(wiring.loads_among(grid.state.live))
    dropped = [name for name, outcome in plan.loads.items() if outcome == "waiting" and name in live]
    if not dropped:
        return Isolation(plan, changed, remark=_describe_switching(grid, plan))
    reasons = [group.reason for group in plan.waiting if not live.isdisjoint(group.loads)]
    why = f"{locks}, which widens the work" if locks else "; ".join(reasons[:_MOST_REASONS])
    amount = total_load(wiring.grid, dropped).customers_first()
    effect = f"{work} leaves {amount} off, because {why}."
    return Isolation(plan, changed, f"No, not without a planned outage: freeing {effect}", obstacle=f"Freeing {effect}")


def _refused_outright(obstacle: str) -> Isolation:
    return Isolation(plan=None, changed=None, refusal=f"No: {obstacle}", obstacle=obstacle)


def _unfinished_incident(grid: GridSituation) -> str:
    """The obstacle while a fault is not located, or its switching is not done. Empty otherwise."""
    plant = grid.plant
    if grid.unlocated_trips:
        switches = listing([plant.switch_label(name) for name in grid.wiring.switches_on(grid.unlocated_trips)])
        return f"the fault behind the trip of {switches} is not located. Deal with that first."
    if grid.suspicion.events:
        return f"the fault behind {listing(grid.suspicion.observations)} is not located. Deal with that first."
    if grid.faults and switching_plan(grid, PLANNING_SECONDS).steps:
        faults = listing([plant.label(name) for name in grid.faults.values()])
        return f"the switching for the fault on {faults} is still to be done. Restore supply first."
    return ""


def _describe_locks(grid: GridSituation, edges: Collection[int]) -> str:
    """Says that these switches are locked closed. Empty if there are none."""
    labels = [grid.plant.switch_label(name) for name in grid.wiring.switches_on(sorted(edges))]
    if not labels:
        return ""
    return f"{listing(labels)} {'is' if len(labels) == 1 else 'are'} locked closed"


def _source_in_work_area(grid: GridSituation, points: Sequence[int], work_area: Collection[int], locks: str) -> str:
    """Names the sources that cannot be parted from the work at these points, and why. Empty if there are none."""
    wiring = grid.wiring
    sources = [name for name in wiring.grid.infeeds if wiring.nodes[name] in work_area]
    if not sources:
        return ""
    work_zones = {wiring.zones[point] for point in points}
    without_switch = [name for name in sources if wiring.zones[wiring.nodes[name]] in work_zones]
    labels = listing([grid.plant.node_label(name) for name in without_switch or sources])
    return f"the source {labels}, because {'there is no switch between them' if without_switch else locks}"


def _positions_off_normal(grid: GridSituation, plan: SwitchingPlan) -> frozenset[str]:
    wiring, closed = grid.wiring, list(grid.closed_after_trips)
    for step in plan.steps:
        closed[wiring.edge_of[step.switch]] = step.action == "close"
    return frozenset(
        is_open(name) for name, edge in wiring.edge_of.items() if closed[edge] != wiring.normally_closed[edge]
    )


def _describe_switching(grid: GridSituation, plan: SwitchingPlan) -> str:
    if not plan.steps:
        return "It is isolated already."
    effect = "drops no load"
    if interrupted := {name for step in plan.steps for name in step.interrupts}:
        effect = f"interrupts {total_load(grid.wiring.grid, interrupted).customers_first()} briefly"
    return f"Freeing it takes {counted(plan.operations, 'operation')}, and {effect}."
