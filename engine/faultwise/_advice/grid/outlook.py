"""Facts about a grid as a whole: what is off, and what switching can do about it."""

import math
from collections.abc import Iterator, Sequence

from faultwise._advice.grid.feeder_facts import feeder_facts
from faultwise._advice.priorities.results import Repair
from faultwise._advice.rules.facts import Facts, Labelled
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.order_under_way import Order, continued
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._grid.switching.restore import switching_plan
from faultwise._model.formula import supplied
from faultwise._model.grid.equipment import is_open
from faultwise._model.grid.rules import tripped
from faultwise._model.grid.wiring import ROOT
from faultwise._risk.plant_state import PlantState
from faultwise._wording import counted, listing, mid_sentence, power

PLANNING_SECONDS = 1.5
_MOST_STEPS = 4


class GridOutlook:
    def __init__(self, state: PlantState, order: Order) -> None:
        self._standing = standing = GridSituation(state.conditions)
        self._plant, self._wiring, self._problem = standing.plant, standing.wiring, SwitchingProblem.of(standing)
        self.plan = continued(order, switching_plan(standing, PLANNING_SECONDS), standing, self._problem)
        off = [load for load in self._wiring.grid.loads.values() if not state.truth[supplied(load.node)]]
        self.customers_off = sum(load.customers for load in off)
        self.power_off_kw = math.fsum(load.power_kw for load in off)
        self.is_switching = bool(self.plan.steps)
        # A load that is fed from outside the grid waits in every plan.
        self._waiting = [
            (group, loads)
            for group in self.plan.waiting
            if (loads := [n for n in group.loads if not state.truth[supplied(self._wiring.grid.loads[n].node)]])
        ]
        self.has_outage = bool(off or standing.unlocated or standing.doubt.faults)
        self.is_disturbed = bool(standing.faults or standing.unlocated or state.conditions.core.changed)

    def facts(self, repairs: Sequence[Repair], subjects: set[str]) -> Iterator[tuple[str, Facts]]:
        whole = self._grid_facts([repair for repair in repairs if repair.event in self._plant.grid_faults])
        is_pending = self.is_switching or bool(self._standing.unlocated or self._standing.doubt.faults)
        is_due = bool(whole["waiting"] and whole["repairs"] and not is_pending)
        is_asked = is_due or "feeder" in subjects
        feeders = list(feeder_facts(self._standing, self._problem, is_switching=is_pending)) if is_asked else []
        bare = [own["feeder"] for own in feeders if own["customers"] and own["usual_reserves"] and not own["reserves"]]
        names = listing([label for own in bare if isinstance(own, Labelled) for label in own.labels.values()], most=3)
        warning = f" Start no work beyond {names}: no tie is left to take that load over." if is_due and bare else ""
        yield "grid", {**whole, **self._loop_facts(), "reserve_warning": warning}
        yield from (("feeder", {**own, "repair_due": is_due}) for own in feeders)

    def _loop_facts(self) -> Facts:
        """The switches to open, of those that are usually open, so that the loops part and no load is dropped."""
        plant, wiring, closed = self._plant, self._wiring, list(self._problem.closed)
        in_loops, to_open = self._problem.start.tree.in_loops, []
        left = in_loops
        for joint in sorted(in_loops, key=lambda joint: (joint in self._standing.locked, joint)):
            if joint in left and not wiring.normally_closed[joint]:
                to_open.append(wiring.edges[joint].switch)
                closed[joint] = False
                left = self._standing.supply_with(closed).tree.in_loops
        sources = [wiring.edges[joint].rated for joint in sorted(in_loops - left) if wiring.edges[joint].first == ROOT]
        notes = dict.fromkeys(self._standing.conditions.situation.stated.locked, " (once its lock is lifted)")
        return {
            "loop": Labelled({is_open(name): plant.switch_label(name) + notes.get(name, "") for name in to_open}),
            "paralleled": Labelled({supplied(n): plant.node_label(n) for n in sources if to_open and len(sources) > 1}),
        }

    def steps(self) -> str:
        plant, plan = self._plant, self.plan
        steps = [f"{step.action} {mid_sentence(plant.switch_label(step.switch))}" for step in plan.steps]
        if len(steps) > _MOST_STEPS:
            steps[_MOST_STEPS - 1 :] = [f"and {len(steps) - _MOST_STEPS + 1} more steps"]
        return ", ".join(steps)

    def _grid_facts(self, repairs: Sequence[Repair]) -> Facts:
        plant, plan, standing, known = self._plant, self.plan, self._standing, self._wiring.grid.loads
        unlocated = [self._wiring.edges[joint].switch for joint in standing.unlocated]
        waiting = sorted(
            (name for _, loads in self._waiting for name in loads),
            key=lambda name: (-known[name].priority, -known[name].power_kw),
        )
        customers, kw = sum(known[n].customers for n in waiting), math.fsum(known[n].power_kw for n in waiting)
        reasons = [group.reason for group, _ in sorted(self._waiting, key=lambda own: -own[0].power_kw)]
        return {
            "faults": plan.faults,
            "trips": Labelled({tripped(name): plant.switch_label(name) for name in plan.tripped}),
            "unlocated": Labelled({tripped(name): plant.switch_label(name) for name in unlocated}),
            "suspects": tuple(name for name, point in self._wiring.fault_points.items() if point in standing.suspects),
            "unexplained": listing(standing.doubt.observations),
            "doubted": standing.doubt.faults,
            "cause": self._cause(unlocated),
            "customers_off": self.customers_off,
            "off_kw": self.power_off_kw,
            "off_load": _amount(self.customers_off, self.power_off_kw),
            "operations": plan.operations,
            "steps": self.steps(),
            "restored_customers": plan.restored_customers,
            "restored_kw": plan.restored_kw,
            "restored_load": _amount(plan.restored_customers, plan.restored_kw),
            "waiting": Labelled({supplied(name): plant.load_label(name) for name in waiting}),
            "waiting_customers": customers,
            "waiting_kw": kw,
            "waiting_load": _amount(customers, kw),
            "waiting_reason": "; ".join(reasons[:2]),
            "repairs": tuple(own.event for own in [own for own in repairs if own.power_kw or own.customers] or repairs)
            if any(group.cause != "unlocated" for group, _ in self._waiting)
            else (),
        }

    def _cause(self, unlocated: Sequence[str]) -> str:
        plant, faults = self._plant, self.plan.faults
        changed = self._standing.conditions.core.changed
        opened = [name for name in self._standing.conditions.situation.stated.open if is_open(name) in changed]
        for words, labels in (
            ("the fault on" if len(faults) == 1 else "the faults on", map(plant.label, faults)),
            ("the trip of", map(plant.switch_label, unlocated)),
            ("the opening of", map(plant.switch_label, opened)),
        ):
            if named := listing(list(map(mid_sentence, labels)), most=2):
                return f"{words} {named}"
        return "the way that the switches stand"


def _amount(customers: int, kilowatts: float) -> str:
    return f"{counted(customers, 'customer')} ({power(kilowatts)})"
