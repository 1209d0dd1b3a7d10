"""What stands beside the optimum: other budgets, the equal-share rule, and plain duplication."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from faultwise._core import Core
from faultwise._errors import LimitError
from faultwise._model.elements import Rule
from faultwise._model.formula import all_of, substitute
from faultwise._model.laws.group import Group
from faultwise._redundancy.search import Search
from faultwise._result import Result
from faultwise._risk.assessment import Assessment
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve
from faultwise._support.progress import report_progress

_POINTS = 12


@dataclass(frozen=True)
class Alternative(Result):
    """Another plan, solved exactly. `optimal` says that it is proved the safest for what it uses."""

    uses: Mapping[str, float]
    probability: float
    optimal: bool = False


@dataclass(frozen=True)
class Duplication(Result):
    """The risk with two of every place, ideally switched and with no common cause. All else stays shared."""

    channel_level: float | None
    subsystem_level: float


def solved(search: Search, picks: list[int], *, optimal: bool = False) -> Alternative:
    return Alternative(search.uses(picks), _risk(search.changed(picks), search.goal), optimal)


def _risk(conditions: Conditions, goal: str) -> float:
    return Assessment(conditions, [conditions.core.plant.goal_formula(goal)]).pair(0)[0]


def equal_share(search: Search, target: float) -> Alternative | None:
    """Each of the n places gets the cheapest option that reaches the n-th root of the target reliability."""
    if not (count := sum(options.name in search.signs for options in search.options)):
        return None
    allowed = -math.expm1(math.log1p(-target) / count) * (1 + 1e-12) if target < 1 else 1.0
    picks = []
    for options in search.options:
        risks = options.pairs[:, 0] * (options.name in search.signs)
        picks.append(int(np.lexsort((risks, options.uses[:, :1].sum(axis=1), np.maximum(risks, allowed)))[0]))
    return solved(search, picks)


def duplication(search: Search) -> Duplication:
    core, goal = search.conditions.core, search.goal
    plant = core.plant
    doubled = {name: plant.events[name]._replace(law=Group((plant.events[name].law,) * 2)) for name in search.places}
    subsystems = core.with_plant(replace(plant, events=plant.events | doubled))

    def twin(name: str) -> str:
        return f"`{name}" if name in search.places or name in plant.rules_for else name

    twins = [r._replace(condition=substitute(r.condition, twin), conclusion=twin(r.conclusion)) for r in plant.rules]
    both = Rule(all_of([goal, twin(goal)]), "`both`")
    events = plant.events | {twin(name): plant.events[name] for name in search.places}
    channels = Core.of(replace(plant, events=events, rules=[*plant.rules, *twins, both]), core.budget)
    try:
        channel_level = _risk(resolve(channels, search.conditions.situation.stated), both.conclusion)
    except LimitError:
        channel_level = None
    return Duplication(channel_level, _risk(resolve(subsystems, search.conditions.situation.stated), goal))


def trade_off(
    search: Search, chosen: Alternative, budgets: Mapping[str, float], seconds: float
) -> tuple[Alternative, ...]:
    """The safest plans for rising amounts of the first resource, up to twice the chosen plan's. Other budgets hold."""
    points = [chosen]
    for resource in search.resources[:1]:
        prices = np.concatenate([options.uses[:, 0] for options in search.options])
        least = sum(float(options.uses[:, 0].min()) for options in search.options)
        most = max(2 * chosen.uses[resource] - least, least + 6 * float(prices[prices > 0].min(initial=math.inf)))
        for index, amount in enumerate(np.linspace(least, most, _POINTS + 1).tolist() if math.isfinite(most) else ()):
            report_progress("Tracing the trade-off", index / _POINTS)
            solution = search.solve(None, {**budgets, resource: round(amount, 9)}, time.monotonic() + seconds / _POINTS)
            if solution.picks is not None:
                points.append(solved(search, solution.picks, optimal=solution.is_proved))
        points.sort(key=lambda point: (point.uses[resource], point.probability, not point.optimal))
    kept = points[:1]
    for point in points:
        if point.probability < kept[-1].probability * (1 - 1e-9):
            kept.append(point)
    return tuple(kept)
