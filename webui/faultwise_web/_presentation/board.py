"""Puts the board together, for the live state and for a what-if. The handover and the printed order share its parts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from flask import get_template_attribute, request
from markupsafe import Markup

import faultwise
from faultwise import charts
from faultwise_web._journal.countdowns import main_countdowns
from faultwise_web._journal.entries import STEP
from faultwise_web._plants.answer_cache import cached, one_line_diagram
from faultwise_web._plants.equipment import items_of, usual_states
from faultwise_web._presentation.details_panel import goal_details, selection_in
from faultwise_web._presentation.plant_view import PlantView
from faultwise_web._presentation.risk_words import most_pressing
from faultwise_web._presentation.status_line import status_line
from faultwise_web._requests.context import current_user, journal_of

_GOALS_IN_PLACE_OF_A_DIAGRAM = 3


def render_board(view: PlantView, states: Mapping[str, str], refusal: str = "") -> str:
    """The whole board, with the state of every item and switch as in `states`."""
    model = view.model
    to_do = to_do_values(view)
    picture = diagram_of(view, to_do["steps_done"])
    goal = request.args.get("goal")
    pressing_goals = tuple(most_pressing(view.advice))[:_GOALS_IN_PLACE_OF_A_DIAGRAM]
    may_set = view.is_what_if or current_user().may_act_as("dispatcher")
    return view.render(
        "board.html",
        states=states,
        usual=usual_states(model),
        may_set=may_set,
        rows=_equipment_rows(view, states, may_set=may_set),
        rows_key=hash((view.version.number, may_set, *states.values())),
        picture=picture,
        picture_key=hash(picture),
        legend=cached(model, "legend", charts.one_line_legend) if picture else None,
        selection=selection_in(view, request.args),
        selected_goal=goal_details(view, (goal,)) if goal in model.goals else None,
        pressing_goals=None if picture else goal_details(view, pressing_goals),
        refusal=refusal,
        **to_do,
    )


def to_do_values(view: PlantView) -> dict[str, Any]:
    """What the templates need for the status line and for the list of things to do."""
    past_steps, location, location_trouble = [], None, ""
    if not view.is_what_if:
        past_steps = journal_of(view.plant.name).past_steps(view.state)
        try:
            location = view.state.live.locate()
        except faultwise.FaultwiseError as error:
            location_trouble = str(error)
    return {
        "advice": view.advice,
        "status": status_line(view),
        "countdowns": main_countdowns(view.advice),
        "past_steps": past_steps,
        "steps_done": sum(entry.cause == STEP for entry in past_steps),
        "location": location,
        "location_trouble": location_trouble,
    }


def diagram_of(view: PlantView, steps_done: int) -> str | None:
    """The one-line diagram with the plan's steps. Only what a person has locked gets a padlock."""
    shown = view.situation
    if not view.is_what_if and (held := view.state.current.held):
        shown = replace(shown, locked=tuple(switch for switch in shown.locked if switch not in held))
    return one_line_diagram(view.model, shown, view.advice.restoration, steps_done)


def _equipment_rows(view: PlantView, states: Mapping[str, str], *, may_set: bool) -> Markup:
    """The list of equipment and loads. Each row is kept, since a report changes one of a large plant's thousand."""
    model = view.model
    render_row = get_template_attribute("parts/equipment.html", "row")
    rendered: dict[tuple[str, str], str] = cached(model, ("rows", may_set, view.is_what_if), dict)
    rows = [*states.items(), *((name, "load") for name in model.loads)]
    for name, state in rows:
        if (name, state) not in rendered:
            info = model.loads[name] if state == "load" else model.switches.get(name) or items_of(model)[name]
            rendered[name, state] = str(render_row(name, info, state, may_set, view.is_what_if))
    return Markup("".join(rendered[row] for row in rows))
