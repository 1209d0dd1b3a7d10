"""Freeing sections of a grid for work: the switching, the positions that it leaves, and what stands in its way."""

from collections.abc import Sequence
from typing import NamedTuple

from faultwise._advice.grid.outlook import PLANNING_SECONDS
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.restore import switching_plan
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._model.grid.equipment import is_open
from faultwise._situation.conditions import Conditions
from faultwise._wording import counted, listing, power

_SECONDS = 10.0


class Isolation(NamedTuple):
    """`changed` are the positions that are then not as usual. A `refusal` stands whatever the risks."""

    plan: SwitchingPlan | None
    changed: frozenset[str] | None
    refusal: str = ""
    remark: str = ""


def isolation(conditions: Conditions, sections: Sequence[str]) -> Isolation:
    standing = GridSituation(conditions)
    plant, wiring = standing.plant, standing.wiring
    work, points = listing([plant.label(name) for name in sections]), [wiring.fault_points[name] for name in sections]
    if refusal := _unfinished(standing):
        return Isolation(None, None, refusal)
    freed = wiring.reach(points, lambda j: not wiring.edges[j].switch or (j in standing.locked and standing.closed[j]))
    joints = {joint for point in freed for joint, _ in wiring.neighbours[point]}
    locked = [wiring.edges[joint].switch for joint in sorted(joints & standing.locked) if standing.closed[joint]]
    locks = f"{listing(list(map(plant.switch_label, locked)))} {'is' if len(locked) == 1 else 'are'} locked closed"
    if sources := [name for name in wiring.grid.infeeds if wiring.nodes[name] in freed]:
        solid = [name for name in sources if wiring.zones[wiring.nodes[name]] in {wiring.zones[p] for p in points}]
        source = listing([plant.node_label(name) for name in solid or sources])
        obstacle = "there is no switch between them" if solid else locks
        return Isolation(None, None, f"No: {work} cannot be isolated from the source {source}, because {obstacle}.")
    plan = switching_plan(standing, min(_SECONDS, conditions.core.budget.seconds), freed)
    opened = {name for name, joint in wiring.edge_of.items() if not standing.closed[joint]} | set(plan.tripped)
    for step in plan.steps:
        opened ^= {step.switch}
    changed = frozenset(is_open(name) for name, gear in wiring.switches.items() if gear.is_open != (name in opened))

    def amount(loads: Sequence[str]) -> str:
        own = [wiring.grid.loads[name] for name in loads]
        return f"{counted(sum(load.customers for load in own), 'customer')} ({power(sum(o.power_kw for o in own))})"

    live = set(wiring.loads_among(standing.supply.live))
    if dropped := [name for name, state in plan.loads.items() if state == "waiting" and name in live]:
        reasons = [group.reason for group in plan.waiting if not live.isdisjoint(group.loads)]
        why = f"{locks}, which widens the work" if locked else "; ".join(reasons[:2])
        refusal = f"No, not without a planned outage: freeing {work} leaves {amount(dropped)} off, because {why}."
        return Isolation(plan, changed, refusal)
    if not plan.steps:
        return Isolation(plan, changed, remark="It is isolated already.")
    moved = list({name: None for step in plan.steps for name in step.interrupts})
    effect = f"interrupts {amount(moved)} briefly" if moved else "drops no load"
    return Isolation(plan, changed, remark=f"Freeing it takes {counted(plan.operations, 'operation')}, and {effect}.")


def _unfinished(standing: GridSituation) -> str:
    """Planned work waits until a fault is located, and all that can be is back."""
    plant, wiring = standing.plant, standing.wiring
    if standing.unlocated:
        switches = listing([plant.switch_label(wiring.edges[joint].switch) for joint in standing.unlocated])
        return f"No: the fault behind the trip of {switches} is not located. Deal with that first."
    if standing.doubt.faults:
        return f"No: the fault behind {listing(standing.doubt.observations)} is not located. Deal with that first."
    if standing.faults and switching_plan(standing, PLANNING_SECONDS).steps:
        faults = listing([plant.label(name) for name in standing.faults.values()])
        return f"No: the switching for the fault on {faults} is still to be done. Restore supply first."
    return ""
