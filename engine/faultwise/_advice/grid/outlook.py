"""What is off in a grid and what switching can do about it, and the facts that advice rules `for: grid` see."""

from collections.abc import Iterable, Iterator, Sequence

from faultwise._advice.facts import Facts, Labelled
from faultwise._advice.grid.feeder_facts import feeder_facts
from faultwise._advice.priorities.results import Repair
from faultwise._grid.loads import LoadTotal, by_importance, total_load
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.order_under_way import Order, continue_order
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._grid.switching.restore import switching_plan
from faultwise._model.formula import supplied, tripped
from faultwise._model.grid.equipment import is_open
from faultwise._model.grid.wiring import ROOT
from faultwise._risk.plant_state import PlantState
from faultwise._wording import listing, mid_sentence

PLANNING_SECONDS = 1.5  # A dispatcher is waiting for the advice.
_MOST_STEPS_NAMED = 4
_MOST_REASONS = 2


class GridOutlook:
    """The grid's part of the advice in one state of the plant. `order` is the switching order under way, if any.

    Attributes:
        plan: The switching that is still to be done.
        customers_off, power_off_kw: What the rules find without supply.
        is_switching: Whether the plan has steps.
        has_outage: Whether a load is off, or a fault is being sought.
        is_disturbed: Whether there is a fault or a trip, or a switch is off normal.
    """

    def __init__(self, state: PlantState, order: Order) -> None:
        self._grid = grid = GridSituation(state.conditions)
        self._plant, self._wiring = grid.plant, grid.wiring
        self._problem = SwitchingProblem.of(grid)
        self.plan = continue_order(order, switching_plan(grid, PLANNING_SECONDS), grid, self._problem)
        self.is_switching = bool(self.plan.steps)
        off = {name for name, load in self._wiring.grid.loads.items() if not state.truth[supplied(load.node)]}
        self.power_off_kw, self.customers_off = total_load(self._wiring.grid, off)
        self.has_outage = bool(off) or grid.has_unlocated_fault
        self.is_disturbed = bool(grid.faults or grid.unlocated_trips or state.conditions.core.changed)
        # A load that is fed from outside the grid waits in every plan, so only those count that the rules find off.
        self._waiting_groups = [group for group in self.plan.waiting if not off.isdisjoint(group.loads)]
        self._waiting_loads = [name for group in self._waiting_groups for name in group.loads if name in off]

    def steps(self) -> str:
        """The first steps of the plan, in words."""
        steps = [f"{step.action} {mid_sentence(self._plant.switch_label(step.switch))}" for step in self.plan.steps]
        if len(steps) > _MOST_STEPS_NAMED:
            named = steps[: _MOST_STEPS_NAMED - 1]
            steps = [*named, f"and {len(steps) - len(named)} more steps"]
        return ", ".join(steps)

    def facts(self, repairs: Sequence[Repair], subjects: set[str]) -> Iterator[tuple[str, Facts]]:
        """The facts about the grid, and about each feeder if that is among the `subjects` that the rules ask about."""
        awaited_repairs = self._awaited_repairs(repairs)
        is_pending = self.is_switching or self._grid.has_unlocated_fault
        is_repair_due = bool(awaited_repairs) and not is_pending
        feeders = []
        if is_repair_due or "feeder" in subjects:
            feeders = list(feeder_facts(self._grid, self._problem, is_switching=is_pending))
        grid_facts = {
            **self._fault_facts(),
            **self._load_facts(),
            **self._loop_facts(),
            "repairs": awaited_repairs,
            "reserve_warning": _reserve_warning(feeders) if is_repair_due else "",
        }
        yield "grid", grid_facts
        for facts in feeders:
            yield "feeder", {**facts, "repair_due": is_repair_due}

    def _awaited_repairs(self, repairs: Sequence[Repair]) -> tuple[str, ...]:
        """The repairs in the grid that bring load back, or else all. Empty if loads wait only for a fault's place."""
        if all(group.cause == "unlocated" for group in self._waiting_groups):
            return ()
        in_grid = [repair for repair in repairs if repair.event in self._plant.grid_faults]
        restoring = [repair for repair in in_grid if repair.power_kw or repair.customers]
        return tuple(repair.event for repair in restoring or in_grid)

    def _fault_facts(self) -> Facts:
        grid = self._grid
        unlocated = self._wiring.switches_on(grid.unlocated_trips)
        return {
            "faults": self.plan.faults,
            "trips": self._labelled_trips(self.plan.tripped),
            "unlocated": self._labelled_trips(unlocated),
            "suspects": tuple(name for name, point in self._wiring.fault_points.items() if point in grid.suspects),
            "unexplained": listing(grid.suspicion.observations),
            "doubted": grid.suspicion.events,
            "cause": self._cause(unlocated),
        }

    def _labelled_trips(self, switches: Iterable[str]) -> Labelled:
        return Labelled({tripped(name): self._plant.switch_label(name) for name in switches})

    def _cause(self, unlocated: Sequence[str]) -> str:
        """What the outage is put down to, in words."""
        plant, faults, conditions = self._plant, self.plan.faults, self._grid.conditions
        opened = [name for name in conditions.situation.stated.open if is_open(name) in conditions.core.changed]
        for words, labels in (
            ("the fault on" if len(faults) == 1 else "the faults on", map(plant.label, faults)),
            ("the trip of", map(plant.switch_label, unlocated)),
            ("the opening of", map(plant.switch_label, opened)),
        ):
            if names := listing([mid_sentence(label) for label in labels], most=2):
                return f"{words} {names}"
        return "the way that the switches stand"

    def _load_facts(self) -> Facts:
        plan, equipment = self.plan, self._wiring.grid
        waiting = by_importance(equipment, self._waiting_loads)
        waiting_total = total_load(equipment, waiting)
        largest_groups = sorted(self._waiting_groups, key=lambda group: -group.power_kw)[:_MOST_REASONS]
        return {
            "customers_off": self.customers_off,
            "off_kw": self.power_off_kw,
            "off_load": LoadTotal(self.power_off_kw, self.customers_off).customers_first(),
            "operations": plan.operations,
            "steps": self.steps(),
            "restored_customers": plan.restored_customers,
            "restored_kw": plan.restored_kw,
            "restored_load": LoadTotal(plan.restored_kw, plan.restored_customers).customers_first(),
            "waiting": Labelled({supplied(name): self._plant.load_label(name) for name in waiting}),
            "waiting_customers": waiting_total.customers,
            "waiting_kw": waiting_total.power_kw,
            "waiting_load": waiting_total.customers_first(),
            "waiting_reason": "; ".join(group.reason for group in largest_groups),
        }

    def _loop_facts(self) -> Facts:
        """The ties to open so that the closed loops part, and the sources that those loops put in parallel."""
        plant, wiring = self._plant, self._wiring
        ties, parted = self._ties_that_close_loops()
        labels = {}
        for edge in ties:
            name = wiring.edges[edge].switch
            remark = " (once its lock is lifted)" if edge in self._grid.locked else ""
            labels[is_open(name)] = plant.switch_label(name) + remark
        sources = [wiring.edges[edge].rated for edge in sorted(parted) if wiring.edges[edge].first == ROOT]
        paralleled = sources if len(sources) > 1 else []
        return {
            "loop": Labelled(labels),
            "paralleled": Labelled({supplied(node): plant.node_label(node) for node in paralleled}),
        }

    def _ties_that_close_loops(self) -> tuple[list[int], set[int]]:
        """Normally open switches whose opening drops no load, unlocked ones first, and the edges then out of loops."""
        closed, ties = list(self._problem.closed), []
        in_loops = still_in_loops = self._problem.start.tree.in_loops
        for edge in sorted(in_loops, key=lambda edge: (edge in self._grid.locked, edge)):
            if edge in still_in_loops and not self._wiring.normally_closed[edge]:
                ties.append(edge)
                closed[edge] = False
                still_in_loops = self._grid.state_with(closed).tree.in_loops
        return ties, in_loops - still_in_loops


def _reserve_warning(feeders: Iterable[Facts]) -> str:
    """A sentence, after a space, on the feeders with customers that have lost their reserve. Empty if there is none."""
    labels: list[str] = []
    for facts in feeders:
        feeder = facts["feeder"]
        if facts["customers"] and facts["usual_reserves"] and not facts["reserves"] and isinstance(feeder, Labelled):
            labels += feeder.labels.values()
    if not labels:
        return ""
    return f" Start no work beyond {listing(labels, most=3)}: no tie is left to take that load over."
