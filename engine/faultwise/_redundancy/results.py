"""A plan as people and programs read it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from faultwise._errors import Problem
from faultwise._model.elements import INSTALLED
from faultwise._model.laws.group import Group
from faultwise._model.spares import installed_units
from faultwise._redundancy import comparisons
from faultwise._redundancy.comparisons import Alternative, Duplication
from faultwise._redundancy.options import Filling
from faultwise._redundancy.search import Search, Solution
from faultwise._result import Result, rank
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.each_formula import Exact, solved_apart
from faultwise._risk.verdicts.assumptions import CHECKED_BY_VERDICTS, Assumptions
from faultwise._situation.conditions import Conditions
from faultwise._wording import bound_figure, counted, figure, listing

_MOST_OBSTACLES = 5


@dataclass(frozen=True)
class Change(Result):
    """`figures` is the event as the changed rule base states it."""

    event: str
    text: str
    uses: Mapping[str, float]
    figures: Mapping[str, object]


@dataclass(frozen=True)
class Obstacle(Result):
    """`share` of the risk that is left would go if the event could not occur."""

    event: str
    share: float
    reason: str


@dataclass(frozen=True)
class Plan(Result):
    """If no plan meets the limit, `feasible` is false, and the plan shown is the one that comes closest.

    It is false too if none can be shown to meet it, as with long waits for a crew; the `summary` then says so.
    `bound` is a proven floor: under the cost if there is a limit, else under the risk.
    """

    goal: str
    limit: float | None
    budgets: Mapping[str, float]
    feasible: bool
    optimal: bool
    summary: str
    before: float
    after: float | None = None
    bound: float | None = None
    uses: Mapping[str, float] | None = None
    plan: Mapping[str, Mapping[str, int]] | None = None
    changes: tuple[Change, ...] = ()
    goals_after: Mapping[str, float] | None = None
    obstacles: tuple[Obstacle, ...] = ()
    equal_share: Alternative | None = None
    duplication: Duplication | None = None
    trade_off: tuple[Alternative, ...] | None = None
    warnings: tuple[Problem, ...] = ()


def assessed(conditions: Conditions, goal: str) -> tuple[dict[str, float], Exact]:
    """On the diagrams that `analyze` uses, so that it gives the very same numbers. Goals too hard are left out."""
    plant = conditions.core.plant
    goals = list(plant.goals) if goal in plant.goals else [goal]
    solved = solved_apart(conditions, [plant.goal_formula(name) for name in goals], conditions.core.budget.seconds)
    exact = {name: solved[index] for index, name in enumerate(goals) if index in solved}
    own = exact.get(goal) or Exact(Assessment(conditions, [plant.goal_formula(goal)]), 0)
    return {name: one.probability for name, one in (exact | {goal: own}).items()}, own


def described(search: Search, result: Plan, solution: Solution, picks: list[int], verdict: str = "") -> Plan:
    """The result with its plan. A `verdict` takes the place of the usual summary."""
    risks, (assessment, position) = assessed(search.changed(picks), search.goal)
    fillings = {options.name: options.filling(pick) for options, pick in zip(search.options, picks, strict=True)}
    changes = tuple(
        _change(search, options.name, fillings[options.name], options.uses[pick].tolist())
        for options, pick in zip(search.options, picks, strict=True)
        if options.added[pick].any()
    )
    result = replace(
        result,
        after=risks[search.goal],
        bound=solution.bound if result.feasible else None,
        uses=search.uses(picks),
        plan={name: filling.units for name, filling in fillings.items()},
        changes=changes,
        goals_after=risks,
        equal_share=comparisons.equal_share(search, result.limit or risks[search.goal]),
        obstacles=() if result.feasible or verdict else _obstacles(search, assessment, position),
    )
    plant = assessment.conditions.core.plant
    assumptions = Assumptions(assessment.conditions, [plant.goal_formula(search.goal)])
    remarks = [verdict or _summary(result, solution), *(one.note for one in assumptions.of_kind(CHECKED_BY_VERDICTS))]
    if search.goal in plant.goals and (too_hard := [name for name in plant.goals if name not in risks]):
        remarks.append(f"What the plan does to {listing(too_hard)} could not be solved within the limits.")
    return replace(result, summary=" ".join(filter(None, remarks)))


def _change(search: Search, name: str, filling: Filling, uses: list[float]) -> Change:
    from faultwise._formats.rule_base.writer import law_fields

    plant = search.conditions.core.plant
    kept = installed_units(plant.events[name].law) if search.places[name].keep else 0
    added = {kind: count - kept * (kind == INSTALLED) for kind, count in filling.units.items()}
    words = [
        f"{counted(n, 'unit')} like the installed" if kind == INSTALLED else f"{n} × {kind}"
        for kind, n in added.items()
        if n
    ]
    arrangement = ""
    if filling.vote:
        arrangement = f", voting {filling.vote.need} of {filling.vote.units}"
    elif search.places[name].switch and isinstance(filling.law, Group) and filling.law.switch:
        arrangement = ", behind a switch"
    if isinstance(filling.law, Group) and filling.law.cold:
        arrangement += ", in cold standby"
    figures = law_fields(filling.law) or {"probability": filling.law.chance(plant.clock()).probability}
    return Change(
        name,
        f"{'add' if kept else 'fit'} {listing(words, most=20)}{arrangement}",
        dict(zip(search.resources, uses, strict=True)),
        figures,
    )


def _obstacles(search: Search, assessment: Assessment, index: int) -> tuple[Obstacle, ...]:
    conditions, risk = assessment.conditions, assessment.pair(index)[0]
    shares = conditions.rows[:, 0] * assessment.birnbaum(index) / risk
    shares = shares[: len(conditions.core.plant.events)]  # The rest are the helpers of delays.
    rows = sorted(np.flatnonzero(shares > 1e-3).tolist(), key=lambda row: -rank(shares.item(row)))
    named = ((conditions.table.names[row], shares.item(row)) for row in rows[:_MOST_OBSTACLES])
    return tuple(Obstacle(name, share, _why_stuck(search, name)) for name, share in named)


def _why_stuck(search: Search, name: str) -> str:
    if (place := search.places.get(name)) is not None:
        return "is held by its common cause or switch" if place.beta or place.switch else "has all the units allowed"
    if name in search.conditions.situation.known_events:
        return "is set by the situation"
    kind = search.conditions.core.plant.events[name].kind
    return "may not be given more units" if kind == "equipment" else f"is a {kind}, not equipment"


def _summary(result: Plan, solution: Solution) -> str:
    after = figure(result.after)
    if not result.feasible:
        reach = "can be reached" if solution.is_proved else "was found"
        names = listing([obstacle.event for obstacle in result.obstacles])
        held = f", held there by {names}" if names else ""
        return f"No plan meets the limit of {figure(result.limit)}. The lowest risk that {reach} is {after}{held}."
    if result.optimal and not result.changes:
        verdict = "meets the limit" if result.limit else "cannot be lowered within the budget"
        return f"Nothing to add: the risk of {after} {verdict}."
    effect = f"This plan takes the risk from {figure(result.before)} to {after}."
    if result.optimal:
        best = "the cheapest that meets the limit" if result.limit else "the safest within the budget"
        return f"{effect} It is proved to be {best}."
    if solution.is_proved:
        return f"{effect} By the figures it is the safest within the budget."
    if not solution.bound:
        return f"{effect} The search ended before it was proved best."
    floor = f"{'costs less' if result.limit else 'has a lower risk'} than {bound_figure(solution.bound, up=False)}"
    return f"{effect} Time ran out before it was proved best; as a bound, no plan {floor}."
