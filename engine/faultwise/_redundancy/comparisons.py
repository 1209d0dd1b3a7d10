"""What stands beside the optimum: the equal-share rule, plain duplication, and the best plans for other budgets."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from faultwise._errors import LimitError
from faultwise._loaded_model.core import Core
from faultwise._model.elements import Rule
from faultwise._model.formula import all_of, substitute
from faultwise._model.laws.group import Group
from faultwise._redundancy.fronts import AMOUNT_DECIMALS
from faultwise._redundancy.options import Picks
from faultwise._redundancy.problem import with_tolerance
from faultwise._redundancy.results import Alternative, Duplication
from faultwise._redundancy.search import RedundancySearch
from faultwise._risk.assessment import Assessment
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve
from faultwise._support.progress import report_progress

_TRADE_OFF_STEPS = 12
# The trade-off reaches at least as far as so many of the cheapest unit.
_LEAST_UNITS_TRACED = 6
# A dearer plan is shown only if it lowers the risk by this share.
_LEAST_GAIN = 1e-9


def as_alternative(search: RedundancySearch, picks: Picks, *, optimal: bool = False) -> Alternative:
    """What these picks use, and the risk of the plant with them built."""
    return Alternative(search.uses(picks), _risk(search.conditions_with(picks), search.goal), optimal)


def _risk(conditions: Conditions, goal: str) -> float:
    risk, _ = Assessment(conditions, [conditions.core.plant.goal_formula(goal)]).pair(0)
    return risk


def equal_share(search: RedundancySearch, target: float) -> Alternative | None:
    """The plan of the textbook rule for a target risk. None if no place bears on the goal.

    Each of the n places that do gets the cheapest option that reaches the n-th root of the target reliability, or
    failing that its safest. The others get their cheapest.
    """
    count = sum(options.name in search.signs for options in search.options)
    if not count:
        return None
    allowed = with_tolerance(-math.expm1(math.log1p(-target) / count)) if target < 1 else 1.0
    picks = []
    for options in search.options:
        risks = options.pairs[:, 0] if options.name in search.signs else np.zeros(len(options.pairs))
        costs = options.uses[:, 0] if search.resources else np.zeros(len(risks))
        ranking = np.lexsort((risks, costs, np.maximum(risks, allowed)))  # The last key counts first.
        picks.append(int(ranking[0]))
    return as_alternative(search, picks)


def duplication(search: RedundancySearch) -> Duplication:
    """The risks with the whole plant doubled, and with each place doubled by itself."""
    try:
        channel_level = _risk_with_two_channels(search)
    except LimitError:
        channel_level = None
    return Duplication(channel_level, _risk_with_each_place_doubled(search))


def _risk_with_each_place_doubled(search: RedundancySearch) -> float:
    events = search.conditions.core.plant.events
    doubled = {name: Group((events[name].law, events[name].law)) for name in search.places}
    return _risk(search.conditions_with_laws(doubled), search.goal)


def _risk_with_two_channels(search: RedundancySearch) -> float:
    """The second channel has a twin of each place and each conclusion, whose name begins with a backquote."""
    core = search.conditions.core
    plant = core.plant

    def twin(name: str) -> str:
        return f"`{name}" if name in search.places or name in plant.rules_for else name

    twin_rules = [
        rule._replace(condition=substitute(rule.condition, twin), conclusion=twin(rule.conclusion))
        for rule in plant.rules
    ]
    both_lost = Rule(all_of([search.goal, twin(search.goal)]), "`both`")
    events = plant.events | {twin(name): plant.events[name] for name in search.places}
    channels = Core.of(replace(plant, events=events, rules=[*plant.rules, *twin_rules, both_lost]), core.budget)
    return _risk(resolve(channels, search.conditions.situation.stated), both_lost.conclusion)


def trade_off(
    search: RedundancySearch, chosen: Alternative, budgets: Mapping[str, float], seconds: float
) -> tuple[Alternative, ...]:
    """The safest plans for rising amounts of the first resource, each safer than the last. Other budgets hold."""
    if not search.resources:
        return (chosen,)
    resource = search.resources[0]
    points = [chosen]
    for step, amount in enumerate(_amounts_to_try(search, chosen, resource)):
        report_progress("Tracing the trade-off", step / _TRADE_OFF_STEPS)
        best = search.solve(None, {**budgets, resource: amount}, time.monotonic() + seconds / _TRADE_OFF_STEPS)
        if best.picks is not None:
            points.append(as_alternative(search, best.picks, optimal=best.is_proved))
    points.sort(key=lambda point: (point.uses[resource], point.probability, not point.optimal))
    curve = points[:1]
    for point in points:
        if point.probability < curve[-1].probability * (1 - _LEAST_GAIN):
            curve.append(point)
    return tuple(curve)


def _amounts_to_try(search: RedundancySearch, chosen: Alternative, resource: str) -> list[float]:
    """Even steps from the least that any plan needs, to as far beyond the chosen plan. Empty if all is free."""
    prices = np.concatenate([options.uses[:, search.resources.index(resource)] for options in search.options])
    if not prices.any():
        return []
    least = search.least_amount(resource)
    most = max(2 * chosen.uses[resource] - least, least + _LEAST_UNITS_TRACED * float(prices[prices > 0].min()))
    return [round(amount, AMOUNT_DECIMALS) for amount in np.linspace(least, most, _TRADE_OFF_STEPS + 1).tolist()]
