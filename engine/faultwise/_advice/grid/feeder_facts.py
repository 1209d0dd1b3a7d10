"""The facts that advice rules `for: feeder` see: how much a feeder carries, and which ties could take its load over."""

from collections.abc import Iterable, Iterator

from faultwise._advice.facts import Facts, Labelled
from faultwise._grid.feeders import Feeders
from faultwise._grid.loads import total_load
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._loaded_model.core import Core
from faultwise._model.formula import supplied
from faultwise._model.grid.equipment import is_open
from faultwise._model.grid.wiring import ROOT
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve
from faultwise._wording import power


def _feeders_under(conditions: Conditions) -> Feeders:
    return Feeders(SwitchingProblem.of(GridSituation(conditions)))


def _usual_feeders(core: Core) -> Feeders:
    return _feeders_under(resolve(core, None))


def feeder_facts(grid: GridSituation, problem: SwitchingProblem, *, is_switching: bool) -> Iterator[Facts]:
    """The facts about each feeder, in the state from which switching starts."""
    wiring, now, usual = grid.wiring, Feeders(problem), grid.conditions.core.once(_usual_feeders)
    for feeder, loads in now.loads.items():
        head = wiring.edges[feeder]
        yield {
            "feeder": _labelled_switches(grid, [feeder]) if head.switch else _labelled_source(grid, head.rated),
            "customers": total_load(wiring.grid, loads).customers,
            "load_kw": problem.start.flows_kw.get(feeder),
            **_bottleneck_facts(grid, problem, now.bottlenecks.get(feeder), now, usual),
            "reserves": _labelled_switches(grid, now.reserves[feeder]),
            "usual_reserves": _labelled_switches(grid, usual.reserves.get(feeder, [])),
            "switching": is_switching,
        }


def _bottleneck_facts(
    grid: GridSituation, problem: SwitchingProblem, bottleneck: int | None, now: Feeders, usual: Feeders
) -> Facts:
    if bottleneck is None:
        return dict.fromkeys(["bottleneck", "loading", "usual_loading", "carried"])
    edge = grid.wiring.edges[bottleneck]
    return {
        "bottleneck": _labelled_source(grid, edge.rated) if edge.first == ROOT else (edge.rated,),
        "loading": now.loadings[bottleneck],
        "usual_loading": usual.loadings.get(bottleneck, 0.0),
        "carried": f"{power(problem.start.flows_kw[bottleneck])} of {power(edge.capacity_kw)}",
    }


def _labelled_switches(grid: GridSituation, edges: Iterable[int]) -> Labelled:
    return Labelled({is_open(name): grid.plant.switch_label(name) for name in grid.wiring.switches_on(edges)})


def _labelled_source(grid: GridSituation, node: str) -> Labelled:
    return Labelled({supplied(node): grid.plant.node_label(node)})


def supplied_and_without_reserve(conditions: Conditions) -> tuple[set[str], list[str]]:
    """The loads that have power, and those of them whose feeder has no reserve, though it usually has one."""
    now, usual = _feeders_under(conditions), conditions.core.once(_usual_feeders)
    usually_backed = {name for feeder, loads in usual.loads.items() if usual.reserves[feeder] for name in loads}
    without_reserve = [name for feeder, loads in now.loads.items() if not now.reserves[feeder] for name in loads]
    with_power = {name for loads in now.loads.values() for name in loads}
    return with_power, [name for name in without_reserve if name in usually_backed]
