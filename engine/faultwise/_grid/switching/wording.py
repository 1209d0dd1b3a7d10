"""Says why each step is taken, and why a load waits."""

import math
from collections.abc import Iterable, Iterator, Sequence

from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.order import is_isolating
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._grid.switching.results import Cause, Loading, SwitchingStep, WaitingLoads
from faultwise._model.grid.protection import GridState
from faultwise._model.grid.wiring import ROOT
from faultwise._wording import counted, listing, power


def loadings(supply: GridState) -> Iterator[Loading]:
    """From the sources down."""
    for number, flow in reversed(supply.flows_kw.items()):
        if (joint := supply.wiring.edges[number]).capacity_kw < math.inf:
            yield Loading(joint.rated, flow, joint.capacity_kw, flow / joint.capacity_kw)


def unchecked_capacities(supply: GridState) -> Iterator[str]:
    if names := [name for joint in sorted(supply.tree.in_loops) if (name := supply.wiring.edges[joint].rated)]:
        yield f"Capacity was not checked on {listing(names)}: flows in a closed loop are unknown."


def unexplained(standing: GridSituation) -> str:
    places = listing(list(map(standing.plant.label, standing.doubt.faults)), "or")
    return f"No known fault explains {listing(standing.doubt.observations)}, which points to {places}."


class Narrator:
    """`states` are those before each step and after the last."""

    def __init__(self, standing: GridSituation, problem: SwitchingProblem, states: Sequence[GridState]) -> None:
        self._standing, self._problem, self._states, self._end = standing, problem, states, states[-1]
        self._wiring, self._plant = standing.wiring, standing.plant
        self.live = self._end.live - standing.doubt.dark if standing.doubt.dark else self._end.live

    def size(self, loads: Iterable[str]) -> tuple[float, int]:
        own = [self._wiring.grid.loads[name] for name in loads]
        return math.fsum(load.power_kw for load in own), sum(load.customers for load in own)

    def amount(self, loads: Iterable[str]) -> str:
        kw, customers = self.size(loads)
        return f"{power(kw)}, {counted(customers, 'customer')}"

    def _named(self, loads: Sequence[str]) -> str:
        known = self._wiring.grid.loads
        first = sorted(loads, key=lambda name: (-known[name].priority, -known[name].power_kw))
        return f"{listing([known[name].label or name for name in first], most=2)} ({self.amount(loads)})"

    def _faults_among(self, points: Iterable[int]) -> str:
        faults = self._standing.faults
        return listing([self._plant.label(faults[point]) for point in points if point in faults], most=3)

    def steps(self, moves: Sequence[int]) -> Iterator[SwitchingStep]:
        for joint, before, after in zip(moves, self._states, self._states[1:], strict=False):
            gained, lost = (
                self._wiring.loads_among(
                    point for point in self._wiring.loads_at if point in now.live and point not in other.live
                )
                for now, other in ((after, before), (before, after))
            )
            words = [self._why_open(joint, lost)] if before.closed[joint] else []
            if gained:
                words.append(self._what_returns(gained, after))
            elif not words:
                words.append("Prepares the way for the next closing.")
            yield SwitchingStep(
                "open" if before.closed[joint] else "close",
                self._wiring.edges[joint].switch,
                " ".join(words),
                tuple(gained),
                tuple(lost),
                self.size(gained)[0],
            )

    def _points(self, loads: Iterable[str]) -> list[int]:
        return [self._wiring.nodes[self._wiring.grid.loads[name].node] for name in loads]

    def _what_returns(self, loads: Sequence[str], after: GridState) -> str:
        source = self._wiring.edges[after.path(self._points(loads)[0])[-1]].rated
        return f"Brings back {self._named(loads)} from {self._plant.node_labels.get(source, source)}."

    def _why_open(self, joint: int, lost: Sequence[str]) -> str:
        problem, end = self._problem, self._end
        ends = self._wiring.edges[joint][:2]
        darkened = f" Interrupts {self._named(lost)}." if lost else ""
        if joint in problem.isolating:
            return f"Isolates the work.{darkened}"
        dead = self._wiring.reach((point for point in ends if point not in end.live), end.closed.__getitem__)
        if is_isolating(problem, end, joint):
            known = self._faults_among(dead)
            return f"Isolates the fault on {known}." if known else "Isolates the area where the fault may lie."
        if lost and not any(point in end.live for point in self._points(lost)):
            return f"Drops {self._named(lost)}, which cannot be carried during the work."
        if lost:
            return f"Makes room on this feeder. Interrupts {self._named(lost)}, until another picks that up."
        if shed := self._wiring.loads_among(dead):
            return f"Leaves off {self._named(shed)}, which the feeder cannot carry."
        return "Splits the dead area, so that its parts can be fed separately."

    def waiting(self, *, by_power_flow: bool, is_proved: bool) -> Iterator[WaitingLoads]:
        wiring, problem, standing = self._wiring, self._problem, self._standing
        if all(point in self.live for point in wiring.loads_at):
            return
        reachable = problem.reachable
        faulted = {wiring.zones[point] for point in (*problem.faults, *problem.freed)}
        sound = [
            wiring.zones[first] not in faulted and wiring.zones[second] not in faulted
            for first, second, *_ in wiring.edges
        ]
        but_for_locks = set(wiring.reach([ROOT], sound.__getitem__))
        groups: dict[tuple[Cause, str], list[str]] = {}
        why: tuple[Cause, str]
        zone_faults: dict[int, list[int]] = {}
        for point in standing.faults:
            zone_faults.setdefault(wiring.zones[point], []).append(point)
        for point, names in wiring.loads_at.items():
            if point in self.live:
                continue
            if own := zone_faults.get(wiring.zones[point]):
                why = "fault", f"no switch parts them from the fault on {self._faults_among(own)}"
            elif point in problem.freed:
                why = "work", "no switch parts them from the work"
            elif self._is_held_by_doubt(point) or (standing.suspects and point not in but_for_locks):
                why = "unlocated", "the fault has not been located"
            elif point not in but_for_locks:
                obstacle = "the work" if problem.freed else "a fault" if standing.faults else ""
                why = "no_path", f"every path to them runs through {obstacle}" if obstacle else "nothing leads to them"
            elif point not in reachable:
                why = "locked", f"{self._in_the_way(reachable, but_for_locks)} may not be operated"
            elif not wiring.worth[point]:
                why = "no_power", "they have no power or no priority, so no operation is spent on them"
            elif by_power_flow:
                why = "power_flow", "no plan was found that takes them within the limits of voltage and loading"
            elif is_proved:
                why = "capacity", "the feeders that reach them cannot carry more"
            else:
                why = "capacity", "no plan was found that takes them within the capacities"
            groups.setdefault(why, []).extend(names)
        for (cause, reason), names in groups.items():
            yield WaitingLoads(tuple(names), *self.size(names), cause, reason)

    def _is_held_by_doubt(self, point: int) -> bool:
        standing = self._standing
        is_cut_off = bool(standing.doubt.area) and point not in self._problem.reachable
        return is_cut_off or point in standing.suspects or point in standing.doubt.dark

    def _in_the_way(self, reachable: set[int], but_for_locks: set[int]) -> str:
        joints, denied = self._wiring.edges, but_for_locks - reachable
        names = [joints[joint].switch for joint in sorted(self._problem.fixed) if denied & set(joints[joint][:2])]
        return listing([self._plant.switch_label(name) for name in names], most=3)
