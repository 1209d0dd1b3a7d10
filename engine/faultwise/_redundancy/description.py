"""Fills a `Plan` in from the options that the search has picked: its changes, its solved effect, and its summary."""

from dataclasses import replace

import numpy as np

from faultwise._model.elements import INSTALLED, Place
from faultwise._model.laws.group import Group
from faultwise._model.redundancy_places import installed_units
from faultwise._redundancy.comparisons import equal_share
from faultwise._redundancy.options import Filling, Picks, PlaceOptions
from faultwise._redundancy.problem import BestPicks
from faultwise._redundancy.results import Change, Obstacle, Plan
from faultwise._redundancy.search import RedundancySearch
from faultwise._result import rank
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.each_formula import Exact, solved_apart
from faultwise._risk.verdicts.assumptions import CHECKED_BY_VERDICTS, Assumptions
from faultwise._situation.conditions import Conditions
from faultwise._wording import bound_figure, counted, figure, listing

_MOST_OBSTACLES = 5
_LEAST_SHARE_OF_OBSTACLE = 1e-3
_MOST_KINDS_NAMED = 20


def solved_goals(conditions: Conditions, goal: str) -> dict[str, Exact]:
    """The goal, and if it is one of the plant's goals, all the others that are not too hard.

    They are solved on the diagrams that `analyze` uses, so that it gives the very same numbers.
    """
    plant = conditions.core.plant
    goals = list(plant.goals) if goal in plant.goals else [goal]
    solved = solved_apart(conditions, [plant.goal_formula(name) for name in goals], conditions.core.budget.seconds)
    by_name = {name: solved[index] for index, name in enumerate(goals) if index in solved}
    if goal not in by_name:
        by_name[goal] = Exact(Assessment(conditions, [plant.goal_formula(goal)]), 0)
    return by_name


def described(search: RedundancySearch, result: Plan, best: BestPicks, picks: Picks, verdict: str = "") -> Plan:
    """The result with the plan of these picks filled in. A `verdict` takes the place of the usual summary."""
    goals = solved_goals(search.conditions_with(picks), search.goal)
    solved = goals[search.goal]
    picked = list(zip(search.options, picks, strict=True))
    result = replace(
        result,
        after=solved.probability,
        bound=best.bound if result.feasible else None,
        uses=search.uses(picks),
        plan={options.name: options.filling(pick).units for options, pick in picked},
        changes=tuple(_change(search, options, pick) for options, pick in picked if options.added[pick].any()),
        goals_after={name: goal.probability for name, goal in goals.items()},
        equal_share=equal_share(search, result.limit or solved.probability),
        obstacles=() if result.feasible or verdict else _obstacles(search, solved),
    )

    conditions = solved.assessment.conditions
    plant = conditions.core.plant
    assumptions = Assumptions(conditions, [plant.goal_formula(search.goal)]).of_kind(CHECKED_BY_VERDICTS)
    sentences = [verdict or _summary(result, best), *(assumption.note for assumption in assumptions)]
    too_hard = [name for name in plant.goals if name not in goals]
    if too_hard and search.goal in plant.goals:
        sentences.append(f"What the plan does to {listing(too_hard)} could not be solved within the limits.")
    return replace(result, summary=" ".join(filter(None, sentences)))


def _change(search: RedundancySearch, options: PlaceOptions, pick: int) -> Change:
    from faultwise._formats.rule_base.event_keys import law_fields

    plant = search.conditions.core.plant
    place = search.places[options.name]
    filling = options.filling(pick)
    kept = installed_units(plant.events[options.name].law) if place.keep else 0
    units = []
    for kind, count in filling.units.items():
        if kind != INSTALLED:
            units.append(f"{count} × {kind}")
        elif count > kept:
            units.append(f"{counted(count - kept, 'unit')} like the installed")
    verb = "add" if kept else "fit"
    return Change(
        event=options.name,
        text=f"{verb} {listing(units, most=_MOST_KINDS_NAMED)}{_arrangement(place, filling)}",
        uses=dict(zip(search.resources, options.uses[pick].tolist(), strict=True)),
        figures=law_fields(filling.law) or {"probability": filling.law.chance(plant.clock()).probability},
    )


def _arrangement(place: Place, filling: Filling) -> str:
    """How the units are connected, as the end of a change's text. Empty for a plain parallel group."""
    law = filling.law
    if not isinstance(law, Group):
        return ""
    words = ""
    if filling.vote:
        words = f", voting {filling.vote.need} of {filling.vote.units}"
    elif place.switch and law.switch:
        words = ", behind a switch"
    if law.cold:
        words += ", in cold standby"
    return words


def _obstacles(search: RedundancySearch, goal: Exact) -> tuple[Obstacle, ...]:
    """The events with the highest criticality."""
    conditions = goal.assessment.conditions
    shares = conditions.rows[:, 0] * goal.assessment.birnbaum(goal.position) / goal.probability
    shares = shares[: len(conditions.core.plant.events)]  # The rest are the helpers of delays.
    rows = np.flatnonzero(shares > _LEAST_SHARE_OF_OBSTACLE).tolist()
    rows.sort(key=lambda row: -rank(shares.item(row)))
    names = conditions.table.names
    return tuple(
        Obstacle(names[row], shares.item(row), _why_stuck(search, names[row])) for row in rows[:_MOST_OBSTACLES]
    )


def _why_stuck(search: RedundancySearch, name: str) -> str:
    if (place := search.places.get(name)) is not None:
        return "is held by its common cause or switch" if place.beta or place.switch else "has all the units allowed"
    if name in search.conditions.situation.known_events:
        return "is set by the situation"
    kind = search.conditions.core.plant.events[name].kind
    return "may not be given more units" if kind == "equipment" else f"is a {kind}, not equipment"


def _summary(result: Plan, best: BestPicks) -> str:
    after = figure(result.after)
    if not result.feasible:
        reach = "can be reached" if best.is_proved else "was found"
        names = listing([obstacle.event for obstacle in result.obstacles])
        held = f", held there by {names}" if names else ""
        return f"No plan meets the limit of {figure(result.limit)}. The lowest risk that {reach} is {after}{held}."
    if result.optimal and not result.changes:
        verdict = "meets the limit" if result.limit else "cannot be lowered within the budget"
        return f"Nothing to add: the risk of {after} {verdict}."
    return f"This plan takes the risk from {figure(result.before)} to {after}. {_what_is_proved(result, best)}"


def _what_is_proved(result: Plan, best: BestPicks) -> str:
    if result.optimal:
        claim = "the cheapest that meets the limit" if result.limit else "the safest within the budget"
        return f"It is proved to be {claim}."
    if best.is_proved:
        return "By the figures it is the safest within the budget."
    if not best.bound:
        return "The search ended before it was proved best."
    is_better = "costs less" if result.limit else "has a lower risk"
    floor = bound_figure(best.bound, up=False)
    return f"Time ran out before it was proved best; as a bound, no plan {is_better} than {floor}."
