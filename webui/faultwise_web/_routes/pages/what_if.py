"""A supposed situation, with the ways into one: scenarios, contingencies, and a request to take equipment out."""

from functools import partial

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise_web._jobs import Job
from faultwise_web._plants.answer_cache import FEW_GOALS, one_line_diagram
from faultwise_web._plants.equipment import CLOSED, FAILED, IN_SERVICE, OPEN, tripped, usual_states
from faultwise_web._presentation.board import render_board
from faultwise_web._presentation.details_panel import selection_query
from faultwise_web._presentation.plant_view import PlantView
from faultwise_web._presentation.risk_words import worst_first
from faultwise_web._requests.inputs import NumberFields
from faultwise_web._requests.situation_query import TIME_KEYS, Query, as_query, parse_query, without_names
from faultwise_web._times import time_slot

blueprint = Blueprint("what_if", __name__, url_prefix="/plants/<name>")
_OUTAGES_LISTED = 40
_PERMIT_SLOT_SECONDS = 60  # for which a permit serves, if planned works bear on it
_KEY_FOR_STATE = {FAILED: "failed", IN_SERVICE: "working", OPEN: "open", CLOSED: "closed"}  # in a situation


@blueprint.get("/what-if")
def page(name: str) -> ResponseReturnValue:
    """The board for the situation in the address. A request to change that goes on to the changed address."""
    view = PlantView.what_if(name)
    model, situation = view.model, view.situation
    if request.args.get("start") == "live":
        return redirect(url_for(".page", name=name, **as_query(view.state.current.situation)))
    if (scenario := request.args.get("scenario")) is not None:
        if scenario not in model.scenarios:
            abort(404, f"there is no scenario named {scenario}")
        return redirect(url_for(".page", name=name, **as_query(model.scenarios[scenario].situation)))
    if change := request.args.get("set"):
        state, _, item = change.partition(":")
        return redirect(url_for(".page", name=name, **_query_with(view, item, state), **selection_query()))
    stated = {item: state for state, key in _KEY_FOR_STATE.items() for item in getattr(situation, key)}
    return render_board(view, {item: stated.get(item, usual) for item, usual in usual_states(model).items()})


def _query_with(view: PlantView, item: str, state: str) -> Query:
    """The what-if's query with an item or a switch in another state, or with a switch locked or unlocked."""
    query = as_query(view.situation)
    if state in ("locked", "unlocked"):
        query = without_names(query, [item], ["locked"])
        if state == "locked":
            query["locked"].append(item)
        return query
    query = without_names(query, [item, tripped(item)], query.keys() - {"locked"})
    if state in _KEY_FOR_STATE and usual_states(view.model).get(item, state) != state:
        query[_KEY_FOR_STATE[state]].append(item)
    if state == FAILED:
        for key in TIME_KEYS:
            if time := request.args.get(f"{key}:{item}", "").strip():
                query[key].append(f"{item}={time}")
    return query


@blueprint.get("/permit")
def permit(name: str) -> ResponseReturnValue:
    view = PlantView.as_asked(name)
    situation = view.situation
    job, refusal = None, ""
    try:
        if event := request.args.get("out"):
            job = _permit_job(view, event)
    except faultwise.InputError as error:
        refusal = str(error)
    verdict: faultwise.Permit | None = job.result if job else None
    plan = verdict.switching if verdict else None
    page = view.render(
        "permit.html",
        permit=verdict,
        job=job,
        picture=one_line_diagram(view.model, situation, plan) if plan else None,
        query_once_out=_query_once_out(situation, verdict) if verdict else None,
        refusal=refusal,
    )
    is_refused = refusal or (job and isinstance(job.failure, faultwise.InputError))
    return page, 400 if is_refused else 200


def _permit_job(view: PlantView, event: str) -> Job:
    budget = NumberFields(request.args).hours("budget", "Budget of extra downtime")
    works, start = view.works.for_the_engine(), None
    if works:
        slot = time_slot(view.now, _PERMIT_SLOT_SECONDS)
        start = slot.start.astimezone()
        view.expire_at(slot.end)
    work = partial(faultwise.permit, view.model, event, view.situation, budget_hours=budget, works=works, start=start)
    return view.job("permit", (event, budget, works, start), work)


def _query_once_out(situation: faultwise.Situation, permit: faultwise.Permit) -> Query:
    """The what-if in which the permit's switching is done, and its equipment is out."""
    steps = permit.switching.steps if permit.switching else ()
    last_actions = {step.switch: step.action for step in steps}
    unswitched = parse_query(without_names(as_query(situation), last_actions))
    once_out = unswitched.adding(
        failed=permit.equipment,
        open=[switch for switch, action in last_actions.items() if action == "open"],
        closed=[switch for switch, action in last_actions.items() if action == "close"],
    )
    return as_query(once_out)


@blueprint.get("/contingencies")
def contingencies(name: str) -> str:
    """The worst next outages for each goal, and on a grid, what each further fault would do to the loads."""
    view = PlantView.as_asked(name)
    model, situation = view.model, view.situation
    usual_depth = "1" if view.is_large else "2"
    depth = 1 if request.args.get("depth", usual_depth) == "1" else 2
    goals = _goals_to_screen(view)
    work = partial(
        faultwise.contingencies, model, situation, goals=goals, depth=depth, top=_OUTAGES_LISTED, minimal=True
    )
    return view.render(
        "contingencies.html",
        job=view.job("contingencies", (goals, depth), work) if goals else None,
        faults=view.job("faults", (), partial(faultwise.next_faults, model, situation)) if model.loads else None,
        depth=depth,
        listed=_OUTAGES_LISTED,
    )


def _goals_to_screen(view: PlantView) -> tuple[str, ...]:
    """The goal that is asked for. Otherwise all, or of many, the worst that are not lost."""
    goals = view.model.goals
    asked = request.args.get("goal")
    if asked in goals:
        return (asked,)
    if len(goals) <= FEW_GOALS:
        return goals
    return tuple(name for name, goal in worst_first(view.advice.goals).items() if goal.band != "lost")[:FEW_GOALS]
