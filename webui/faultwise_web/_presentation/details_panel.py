"""The details that the board shows of the item, load or goal that is selected. The selection is in the address."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from flask import request

import faultwise
from faultwise_web._jobs import BusyError, Job
from faultwise_web._plants.answer_cache import cached, detailed_advice_for
from faultwise_web._plants.equipment import can_trip, kind_of_conclusion, possible_states, supplied, tripped
from faultwise_web._presentation.plant_view import PlantView

_SELECTION_KEYS = ("item", "load", "about", "goal", "goals")  # console.js has them too.
_MOST_STEPS = 3  # of a chain of rules
_MOST_EVENTS = 6
_MOST_CUT_SETS = 5
_CUT_SETS_SECONDS = 0.5  # The board waits no longer for them.


class Selection(NamedTuple):
    """What the panel says of a selected item, load or conclusion.

    Attributes:
        item: The event or switch that can be reported on there.
        about: The name that the `chain` of rules explains.
        rests_on: The events that the chain names, if no item is selected.
    """

    title: str
    item: str | None
    load: faultwise.LoadInfo | None
    about: str | None
    chain: tuple[faultwise.Step, ...]
    rests_on: list[str]


class GoalDetails(NamedTuple):
    """Some goals with all their lists. The job's result has the smallest cut sets that are left, by goal."""

    goals: Mapping[str, faultwise.GoalAdvice]
    cut_sets: Job | None


def selection_query() -> dict[str, Any]:
    """The part of this request's address that says what is selected."""
    return {key: request.args[key] for key in _SELECTION_KEYS if key in request.args}


def selection_in(view: PlantView, asked: Mapping[str, str]) -> Selection | None:
    """What the address selects. A name that the rule base no longer has selects nothing."""
    model = view.model
    item = asked["item"] if possible_states(model, asked.get("item", "")) else None
    load = model.loads.get(asked.get("load", ""))
    about = supplied(load.node) if load else _subject(view, item, asked.get("about"))
    chain = _chain_of_rules(view, about) if about and about != item else ()
    if load:
        title = load.label
    elif item:
        title = model.label(item)
    elif chain:
        title = _title_of(model, chain[0])
    else:
        return None
    rests_on = [] if item else _events_in(model, chain)
    return Selection(title, item, load, about, _shortened(chain), rests_on[:_MOST_EVENTS])


def _subject(view: PlantView, item: str | None, asked: str | None) -> str | None:
    """What to explain. Of a breaker or a fuse it is the trip, if a fault has caused one."""
    if item is None or not can_trip(view.model, item):
        return asked
    plan = view.advice.restoration
    return tripped(item) if plan and item in plan.tripped else None


def _chain_of_rules(view: PlantView, about: str) -> tuple[faultwise.Step, ...]:
    model, situation = view.model, view.situation
    try:
        return cached(model, ("why", about, situation), partial(faultwise.why, model, about, situation))
    except faultwise.InputError:
        return ()


def _shortened(chain: tuple[faultwise.Step, ...]) -> tuple[faultwise.Step, ...]:
    """The first steps of a chain. Of what is as it should be, one is enough."""
    if not chain:
        return chain
    should_hold = kind_of_conclusion(chain[0].name) == "supplied"
    return chain[:1] if chain[0].holds == should_hold else chain[:_MOST_STEPS]


def _events_in(model: faultwise.Model, chain: tuple[faultwise.Step, ...]) -> list[str]:
    return list(dict.fromkeys(cause for step in chain for cause in step.causes if cause in model.events))


def _title_of(model: faultwise.Model, step: faultwise.Step) -> str:
    """A grid's conclusions have words for their opposites. The labels that an engineer writes do not."""
    if step.holds or kind_of_conclusion(step.name):
        return step.statement
    return f"{model.label(step.name)}? No"


def goal_details(view: PlantView, names: tuple[str, ...]) -> GoalDetails:
    """The details of these goals. Cut sets are sought for the exact ones that are neither lost nor counting down."""
    if not names:
        return GoalDetails({}, None)
    all_goals = detailed_advice_for(view.model, view.situation, names, view.order).goals
    goals = {name: all_goals[name] for name in names}
    countdowns = view.advice.countdowns
    still_open = tuple(
        name for name, goal in goals.items() if goal.band != "lost" and name not in countdowns and not goal.bounds
    )
    if not still_open:
        return GoalDetails(goals, None)
    work = partial(_smallest_cut_sets, view.model, view.situation, still_open)
    try:
        return GoalDetails(goals, view.job("cut sets", still_open, work, most_seconds=_CUT_SETS_SECONDS))
    except BusyError:  # The board must come, with them or without.
        return GoalDetails(goals, None)


def _smallest_cut_sets(
    model: faultwise.Model, situation: faultwise.Situation, goals: tuple[str, ...]
) -> dict[str, faultwise.MinimalSets | None]:
    analysis = faultwise.analyze(
        model, situation, goals=goals, cut_sets=_MOST_CUT_SETS, smallest_first=True, sequences=False
    )
    return {name: goal.cut_sets for name, goal in analysis.goals.items()}
