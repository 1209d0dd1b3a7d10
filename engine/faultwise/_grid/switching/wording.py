"""Puts a switching plan into words: why each step is taken, why a load waits, and what the reader should know."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from faultwise._grid.loads import by_importance, total_load
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.order import isolates_a_fault, left_dead_behind
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._grid.switching.results import LoadOutcome, SwitchingStep, WaitingCause, WaitingLoads
from faultwise._model.grid.protection import GridState, restorable_points
from faultwise._support.caching import cached_property
from faultwise._wording import counted, listing

UNPROVED_NOTE = "Unproved: this plan is safe, but the search did not rule out a better one."


def unchecked_capacities(state: GridState) -> Iterator[str]:
    """A note that names the sections and sources in closed loops, if there are any."""
    edges = [state.wiring.edges[edge] for edge in sorted(state.tree.in_loops)]
    if names := [edge.rated for edge in edges if edge.rated]:
        yield f"Capacity was not checked on {listing(names)}: flows in a closed loop are unknown."


def describe_suspicion(grid: GridSituation) -> str:
    """A sentence on the observations that no known fault explains."""
    places = listing([grid.plant.label(event) for event in grid.suspicion.events], "or")
    return f"No known fault explains {listing(grid.suspicion.observations)}, which points to {places}."


class PlanWording:
    """The words for a plan that operates the edges in `moves`, and so passes through the `states`."""

    def __init__(
        self, grid: GridSituation, problem: SwitchingProblem, moves: Sequence[int], states: Sequence[GridState]
    ) -> None:
        self._grid, self._wiring, self._plant = grid, grid.wiring, grid.plant
        self._problem, self._moves, self._states = problem, moves, states
        self._end = states[-1]
        self._waiting_points = [
            point for point in self._wiring.loads_at if point not in self._end.live or point in grid.suspicion.dead
        ]

    def load_outcomes(self) -> dict[str, LoadOutcome]:
        """By load, what the plan does for it."""
        waiting = set(self._waiting_points)
        outcomes: dict[str, LoadOutcome] = {}
        for name, load in self._wiring.grid.loads.items():
            point = self._wiring.nodes[load.node]
            if point in waiting:
                outcomes[name] = "waiting"
            else:
                outcomes[name] = "supplied" if point in self._problem.start.live else "restored"
        return outcomes

    def summary(self, restored: Sequence[str], waiting: Sequence[str]) -> str:
        """What the plan achieves, given the loads that it restores and those that wait."""
        if waiting:
            rest = f"{self._amount(waiting)} must wait."
        elif self._grid.suspicion.area:
            rest = "Some loads may be off."
        elif self._moves:
            rest = "Every load is then supplied."
        else:
            return "Every load is supplied."
        operations = counted(len(self._moves), "operation")
        if restored:
            return f"Switching brings back {self._amount(restored)}, in {operations}. {rest}"
        if self._moves:
            return f"It takes {operations}. {rest}"
        return f"Switching brings nothing back. {rest}"

    def _amount(self, loads: Iterable[str]) -> str:
        return total_load(self._wiring.grid, loads).power_first()

    def _named(self, loads: Sequence[str]) -> str:
        """The most important of the loads by their labels, and the amount of all."""
        labels = [self._plant.load_label(name) for name in by_importance(self._wiring.grid, loads)]
        return f"{listing(labels, most=2)} ({self._amount(loads)})"

    def _faults_among(self, points: Iterable[int]) -> str:
        faults = self._grid.faults
        return listing([self._plant.label(faults[point]) for point in points if point in faults], most=3)

    def steps(self) -> Iterator[SwitchingStep]:
        """Each operation, with its reason and its effect on the loads."""
        for edge, (before, after) in zip(self._moves, itertools.pairwise(self._states), strict=True):
            restored, interrupted = self._loads_live_only_in(after, before), self._loads_live_only_in(before, after)
            is_opening = before.closed[edge]
            sentences = [self._why_open(edge, interrupted)] if is_opening else []
            if restored:
                sentences.append(self._what_comes_back(restored, after))
            yield SwitchingStep(
                action="open" if is_opening else "close",
                switch=self._wiring.edges[edge].switch,
                reason=" ".join(sentences) or "Prepares the way for the next closing.",
                restores=tuple(restored),
                interrupts=tuple(interrupted),
                restored_kw=total_load(self._wiring.grid, restored).power_kw,
            )

    def _loads_live_only_in(self, state: GridState, other: GridState) -> list[str]:
        wiring = self._wiring
        return wiring.loads_among(point for point in wiring.loads_at if point in state.live and point not in other.live)

    def _what_comes_back(self, loads: Sequence[str], after: GridState) -> str:
        *_, source_edge = after.path(self._wiring.load_point(loads[0]))
        source = self._wiring.edges[source_edge].rated
        return f"Brings back {self._named(loads)} from {self._plant.node_labels.get(source, source)}."

    def _why_open(self, edge: int, interrupted: Sequence[str]) -> str:
        if edge in self._problem.isolating:
            return f"Isolates the work. Interrupts {self._named(interrupted)}." if interrupted else "Isolates the work."
        left_dead = left_dead_behind(self._end, edge)
        if isolates_a_fault(self._problem, self._end, edge):
            faults = self._faults_among(left_dead)
            return f"Isolates the fault on {faults}." if faults else "Isolates the area where the fault may lie."
        if any(self._wiring.load_point(name) in self._end.live for name in interrupted):
            return f"Makes room on this feeder. Interrupts {self._named(interrupted)}, until another picks that up."
        if interrupted:
            return f"Drops {self._named(interrupted)}, which cannot be carried during the work."
        if shed := self._wiring.loads_among(left_dead):
            return f"Leaves off {self._named(shed)}, which the feeder cannot carry."
        return "Splits the dead area, so that its parts can be fed separately."

    def waiting(self, *, by_power_flow: bool, is_proved: bool) -> Iterator[WaitingLoads]:
        """The loads that are off at the end, grouped by the reason."""
        groups: dict[tuple[WaitingCause, str], list[str]] = {}
        for point in self._waiting_points:
            why = self._why_out_of_reach(point) or self._why_shed(point, by_power_flow, is_proved)
            groups.setdefault(why, []).extend(self._wiring.loads_at[point])
        for (cause, reason), loads in groups.items():
            power_kw, customers = total_load(self._wiring.grid, loads)
            yield WaitingLoads(tuple(loads), power_kw, customers, cause, reason)

    def _why_out_of_reach(self, point: int) -> tuple[WaitingCause, str] | None:
        """Why no plan could feed this point, whatever the capacities. None if one could."""
        grid, problem = self._grid, self._problem
        if faults := self._faults_by_zone.get(self._wiring.zones[point]):
            return "fault", f"no switch parts them from the fault on {self._faults_among(faults)}"
        if point in problem.work_area:
            return "work", "no switch parts them from the work"
        if self._waits_for_location(point):
            return "unlocated", "the fault has not been located"
        if point not in self._reachable_but_for_locks:
            if problem.work_area:
                return "no_path", "every path to them runs through the work"
            return "no_path", "every path to them runs through a fault" if grid.faults else "nothing leads to them"
        if point not in problem.reachable:
            return "locked", f"{self._locks_in_the_way} may not be operated"
        return None

    def _why_shed(self, point: int, by_power_flow: bool, is_proved: bool) -> tuple[WaitingCause, str]:
        """Why the plan leaves off a point that it could reach."""
        if not self._wiring.worth[point]:
            return "no_power", "they have no power or no priority, so no operation is spent on them"
        if by_power_flow:
            return "power_flow", "no plan was found that takes them within the limits of voltage and loading"
        if is_proved:
            return "capacity", "the feeders that reach them cannot carry more"
        return "capacity", "no plan was found that takes them within the capacities"

    def _waits_for_location(self, point: int) -> bool:
        grid = self._grid
        if point in grid.suspects or point in grid.suspicion.dead:
            return True
        if grid.suspicion.area and point not in self._problem.reachable:
            return True
        return bool(grid.suspects) and point not in self._reachable_but_for_locks

    @cached_property
    def _faults_by_zone(self) -> dict[int, list[int]]:
        faults: dict[int, list[int]] = {}
        for point in self._grid.faults:
            faults.setdefault(self._wiring.zones[point], []).append(point)
        return faults

    @cached_property
    def _reachable_but_for_locks(self) -> set[int]:
        return restorable_points(self._wiring, [*self._problem.faults, *self._problem.work_area])

    @cached_property
    def _locks_in_the_way(self) -> str:
        locked_out = self._reachable_but_for_locks - self._problem.reachable
        edges = sorted(self._problem.fixed & self._wiring.edges_at(locked_out))
        return listing([self._plant.switch_label(self._wiring.edges[edge].switch) for edge in edges], most=3)

    def notes(self, *, by_power_flow: bool, is_proved: bool) -> Iterator[str]:
        """What the plan takes for granted, and what was not checked."""
        wiring = self._wiring
        if not is_proved:
            yield UNPROVED_NOTE
        yield from self._notes_on_faults()
        for edge in self._moves:
            if edge in self._grid.close_chances:
                label, chance = self._plant.switch_label(wiring.edges[edge].switch), self._grid.close_chances[edge]
                yield f"{label} closes with a chance of {chance:.3g}. If it does not, lock it and plan again."
        if self._problem.overloaded:
            names = listing([wiring.edges[edge].rated for edge in reversed(self._problem.overloaded)])
            yield f"Overloaded already: {names}. The plan adds no load there, and does not relieve it."
        yield from unchecked_capacities(self._end)
        if self._moves and not by_power_flow:
            if wiring.is_rated:
                yield "Voltage was not checked."
            else:
                yield "Voltage was not checked, and no capacities are given."

    def _notes_on_faults(self) -> Iterator[str]:
        grid, wiring = self._grid, self._wiring
        if grid.unlocated_trips:
            names = listing([self._plant.switch_label(name) for name in wiring.switches_on(grid.unlocated_trips)])
            yield f"No known fault explains the trip of {names}, so all that it protects stays dead. Locate the fault."
        if grid.suspicion.events:
            yield f"{describe_suspicion(grid)} No switching is planned that rests on those. Locate the fault."
        if sources := [name for name in wiring.grid.infeeds if wiring.nodes[name] in self._problem.start.shorted]:
            yield (
                f"A fault has reached the source {listing(sources)},"
                " which is taken to come back once the fault is isolated."
            )
