"""The list of plants, the live board, and its switching order on paper."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from flask import Blueprint, abort, get_template_attribute, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

import faultwise
from faultwise import charts
from faultwise_web import _clock, _desk, _scene
from faultwise_web._answers import diagram, kept
from faultwise_web._choice import CHOICE_KEYS, choice_of, priorities_of
from faultwise_web._context import feed_of, journal_of, needs, plant_named, services, user
from faultwise_web._countdowns import worth_telling
from faultwise_web._entries import STATES, STEP, Report, usual_states
from faultwise_web._items import items_of
from faultwise_web._phrases import milliseconds, most_pressing
from faultwise_web._recording import StaleError
from faultwise_web._scene import Scene
from faultwise_web._status import status_of

blueprint = Blueprint("board", __name__)
_GOALS_IN_PLACE_OF_A_DIAGRAM = 3


@blueprint.get("/")
def plants() -> str:
    found = services().catalogue.plants()
    for plant in found:
        plant.refresh()
    for plant in found:
        plant.wait()
    return render_template("plants.html", plants=found)


def work_in_hand(scene: Scene) -> dict[str, Any]:
    """What the list of things to do is made of."""
    done = [] if scene.is_supposed else journal_of(scene.plant.name).steps(scene.live)
    try:
        location, trouble = None if scene.is_supposed else scene.standing.location(), ""
    except faultwise.FaultwiseError as error:
        location, trouble = None, str(error)
    return {
        "answer": scene.answer,
        "status": status_of(scene),
        "countdowns": worth_telling(scene.answer),
        "done": done,
        "done_count": sum(entry.cause == STEP for entry in done),
        "location": location,
        "location_trouble": trouble,
    }


def _picture(scene: Scene, done: int) -> str | None:
    shown = scene.situation
    if not scene.is_supposed and scene.standing.held:  # Only what a person has locked gets a padlock.
        shown = replace(shown, locked=tuple(scene.standing.locks))
    return diagram(scene.model, shown, scene.answer.restoration, done)


def render_board(scene: Scene, states: Mapping[str, str], refusal: str = "") -> str:
    model, work = scene.model, work_in_hand(scene)
    picture = _picture(scene, work["done_count"])
    goal, worst = request.args.get("goal"), [name for name, _ in most_pressing(scene.answer)]
    may_set = scene.is_supposed or user().may_act_as("dispatcher")
    return scene.render(
        "board.html",
        states=states,
        usual=usual_states(model),
        may_set=may_set,
        rows=_rows(scene, states, may_set=may_set),
        rows_key=hash((scene.version.number, may_set, *states.values())),
        picture=picture,
        picture_key=hash(picture),
        legend=kept(model, "legend", charts.one_line_legend) if picture else None,
        choice=choice_of(scene, request.args),
        chosen_goal=priorities_of(scene, (goal,)) if goal in model.goals else None,
        priorities=None if picture else priorities_of(scene, tuple(worst[:_GOALS_IN_PLACE_OF_A_DIAGRAM])),
        refusal=refusal,
        **work,
    )


def _rows(scene: Scene, states: Mapping[str, str], *, may_set: bool) -> Markup:
    """The list of equipment. A large plant's has a thousand rows, of which a report changes one."""
    model, macro = scene.model, get_template_attribute("_equipment.html", "row")
    known: dict[tuple[str, str], str] = kept(model, ("rows", may_set, scene.is_supposed), dict)
    rows = [*states.items(), *((name, "load") for name in model.loads)]
    for name, state in rows:
        if (name, state) not in known:
            info = model.loads[name] if state == "load" else model.switches.get(name) or items_of(model)[name]
            known[name, state] = str(macro(name, info, state, may_set, scene.is_supposed))
    return Markup("".join(known[row] for row in rows))


def _board(name: str, refusal: str = "", status: int = 200) -> ResponseReturnValue:
    scene = Scene(name, plain=True)
    return render_board(scene, scene.standing.states, refusal), status


@blueprint.get("/plants/<name>/")
def page(name: str) -> ResponseReturnValue:
    return _board(name)


@blueprint.post("/plants/<name>/")
@needs("dispatcher")
def report(name: str) -> ResponseReturnValue:
    form = request.form
    note, revision = form.get("note", "").strip(), form.get("revision", -1, type=int)
    if "step" in form:
        outcome, action, switch = [*form["step"].split(":", 2), "", ""][:3]
        return _recorded(name, lambda: _desk.tick(name, action, switch, outcome, note, revision))
    state, _, event = form.get("set", "").partition(":")
    back = form.get(f"back:{event}", "").strip() if state in (*STATES[1:], "expected") else ""
    if state == "expected" and not back:
        return _board(name, "Not recorded: type the time of return first.", 400)
    said = Report(event, "expected", note, "") if state == "not_expected" else Report(event, state, note, back or None)
    return _recorded(name, lambda: _desk.report(name, [said], revision))


def _recorded(name: str, record: Callable[[], object]) -> ResponseReturnValue:
    try:
        record()
    except StaleError:
        label, entries = plant_named(name).ready().working_model.label, journal_of(name).entries(1)
        news = (e for e in entries if e.revision != request.form.get("revision", type=int))
        last = next((f"{e.user} has just reported {label(e.event)}" for e in news), "the page was out of date")
        return _board(name, f"Not recorded: {last}. Check the board, then try again.", 409)
    except _desk.REFUSALS as error:
        return _board(name, *_desk.refusal(error))
    return redirect(url_for(".page", name=name, **chosen()), 303)


def chosen() -> dict[str, Any]:
    return {key: request.args[key] for key in CHOICE_KEYS if key in request.args}


@blueprint.get("/plants/<name>/switching-order")
def order(name: str) -> str:
    scene = Scene(name)
    if not scene.model.has_grid:
        abort(404, f"{name} has no grid, so it has no switching order")
    work = work_in_hand(scene)
    picture = _picture(scene, work["done_count"])
    return scene.render("order.html", picture=picture, now=_clock.now().isoformat(), **work)


@blueprint.get("/plants/<name>/pulse")
def pulse(name: str) -> ResponseReturnValue:
    """With the time, for a page counts down by the server's clock."""
    plant, feed = plant_named(name), feed_of(name)
    plant.refresh()
    beat = _scene.pulse(journal_of(name).revision(), plant.version.number, feed.snapshot() if feed else None)
    return beat, {"Faultwise-Time": str(milliseconds(_clock.now()))}
