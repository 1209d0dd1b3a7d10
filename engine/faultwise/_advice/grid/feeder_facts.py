"""Facts about each feeder: how much it carries, and which ties could take its load over."""

from collections.abc import Iterator

from faultwise._advice.rules.facts import Facts, Labelled
from faultwise._core import Core
from faultwise._grid.feeders import Feeders
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.formula import supplied
from faultwise._model.grid.equipment import is_open
from faultwise._model.grid.wiring import ROOT
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve
from faultwise._wording import power


def _usual_feeders(core: Core) -> Feeders:
    return Feeders(SwitchingProblem.of(GridSituation(resolve(core, None))))


def feeder_facts(standing: GridSituation, problem: SwitchingProblem, *, is_switching: bool) -> Iterator[Facts]:
    plant, wiring, now = standing.plant, standing.wiring, Feeders(problem)
    usual = standing.conditions.core.once(_usual_feeders)

    def switches(joints: list[int]) -> Labelled:
        return Labelled({is_open(s): plant.switch_label(s) for joint in joints if (s := wiring.edges[joint].switch)})

    for head, loads in now.loads.items():
        source, fullest = wiring.edges[head].rated, now.fullest.get(head)
        rated = None if fullest is None else wiring.edges[fullest]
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
    now, usual = Feeders(SwitchingProblem.of(GridSituation(conditions))), conditions.core.once(_usual_feeders)
    backed = {name for head, loads in usual.loads.items() if usual.reserves[head] for name in loads}
    exposed = [name for head, loads in now.loads.items() if not now.reserves[head] for name in loads if name in backed]
    return {name for loads in now.loads.values() for name in loads}, exposed
