"""Facts about each feeder: how much it carries, and which ties could take its load over."""

from collections.abc import Iterator

from faultwise._advice.facts import Facts, Labelled
from faultwise._core import Core
from faultwise._grid.standing import Standing
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.formula import supplied
from faultwise._model.grid.equipment import is_open
from faultwise._model.grid.wiring import ROOT
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve
from faultwise._wording import power


class Feeders:
    """A feeder is all that a closed breaker supplies. A source heads what lies before any breaker.

    Each goes by the joint at its head.
    """

    def __init__(self, problem: SwitchingProblem) -> None:
        self._problem, self._wiring, supply = problem, problem.wiring, problem.start
        self._heads: dict[int, tuple[int, ...]] = {
            ROOT: ()
        }  # by live point: the feeders that it is on, outermost first
        self.loads: dict[int, list[str]] = {}
        self.shares: dict[int, float] = {}  # by rated joint
        self.fullest: dict[int, int] = {}
        for point, (number, above) in supply.sweep.fed_by.items():
            joint, heads = self._wiring.joints[number], self._heads[above]
            if above == ROOT or (joint.switch and self._wiring.switches[joint.switch].kind == "breaker"):
                heads, self.loads[number] = (*heads, number), []
            self._heads[point] = heads
            self.loads[heads[-1]] += self._wiring.loads_at.get(point, ())
            if joint.rated and (share := supply.flows_kw.get(number, 0.0) / joint.capacity_kw):
                self.shares[number] = share
                if share > self.shares.get(self.fullest.get(heads[-1], -1), 0.0):
                    self.fullest[heads[-1]] = number
        self.reserves: dict[int, list[int]] = {head: [head] * (head in supply.sweep.in_loops) for head in self.loads}
        for ends in self._bridges():
            for tie, point in ends:
                for head in self._heads[point]:
                    if any(head not in self._heads[other] for _, other in ends):
                        self.reserves[head].append(tie)

    def _bridges(self) -> Iterator[list[tuple[int, int]]]:
        """The live ends of each open tie, and of each sound dead stretch, with the switch at each."""
        wiring, problem, live = self._wiring, self._problem, self._heads
        seen: set[int] = set()

        def is_usable(joint: int) -> bool:
            is_passable = problem.closed[joint] or problem.can_move(joint)
            return is_passable and problem.barred.isdisjoint(wiring.joints[joint][:2])

        for number in (joint for joint, is_closed in enumerate(problem.closed) if not is_closed):
            ends = wiring.joints[number][:2]
            dead = [point for point in ends if point not in live]
            if not dead and is_usable(number):
                yield [(number, point) for point in ends]
            elif len(dead) == 1 and dead[0] not in seen and is_usable(number):
                area = wiring.reach(dead, lambda j: is_usable(j) and not any(p in live for p in wiring.joints[j][:2]))
                seen.update(area)
                yield [(j, p) for point in area for j, p in wiring.neighbours[point] if p in live and is_usable(j)]


def _usual_feeders(core: Core) -> Feeders:
    return Feeders(SwitchingProblem.of(Standing(resolve(core, None))))


def feeder_facts(standing: Standing, problem: SwitchingProblem, *, is_switching: bool) -> Iterator[Facts]:
    plant, wiring, now = standing.plant, standing.wiring, Feeders(problem)
    usual = standing.conditions.core.once(_usual_feeders)

    def switches(joints: list[int]) -> Labelled:
        return Labelled({is_open(s): plant.switch_label(s) for joint in joints if (s := wiring.joints[joint].switch)})

    for head, loads in now.loads.items():
        source, fullest = wiring.joints[head].rated, now.fullest.get(head)
        rated = None if fullest is None else wiring.joints[fullest]
        flow = 0.0 if fullest is None else problem.start.flows_kw[fullest]
        yield {
            "feeder": switches([head]) or Labelled({supplied(source): plant.node_label(source)}),
            "customers": sum(wiring.grid.loads[name].customers for name in loads),
            "load_kw": problem.start.flows_kw.get(head),
            "bottleneck": rated
            and (
                (rated.rated,)
                if rated.first != ROOT
                else Labelled({supplied(rated.rated): plant.node_label(rated.rated)})
            ),
            "loading": None if fullest is None else now.shares[fullest],
            "usual_loading": None if fullest is None else usual.shares.get(fullest, 0.0),
            "carried": rated and f"{power(flow)} of {power(rated.capacity_kw)}",
            "reserves": switches(now.reserves[head]),
            "usual_reserves": switches(usual.reserves.get(head, [])),
            "switching": is_switching,
        }


def supplied_and_without_reserve(conditions: Conditions) -> tuple[set[str], list[str]]:
    """The loads that have power, and those of them whose feeder has no reserve, though it usually has one."""
    now, usual = Feeders(SwitchingProblem.of(Standing(conditions))), conditions.core.once(_usual_feeders)
    backed = {name for head, loads in usual.loads.items() if usual.reserves[head] for name in loads}
    exposed = [name for head, loads in now.loads.items() if not now.reserves[head] for name in loads if name in backed]
    return {name for loads in now.loads.values() for name in loads}, exposed
