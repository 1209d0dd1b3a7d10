"""The list of plants, the live board, and its switching order on paper."""

from collections.abc import Callable
from functools import partial

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from faultwise_web import _clock
from faultwise_web._journal.entries import EXPECTED
from faultwise_web._journal.recorder import StaleError
from faultwise_web._journal.reports import SubmittedReport
from faultwise_web._plants.equipment import FAILED, MAINTENANCE
from faultwise_web._presentation.board import diagram_of, render_board, to_do_values
from faultwise_web._presentation.details_panel import selection_query
from faultwise_web._presentation.plant_view import PlantView, pulse_of
from faultwise_web._presentation.words import epoch_milliseconds
from faultwise_web._requests import writes
from faultwise_web._requests.context import journal_of, needs_role, plant_named, services, signals_of

blueprint = Blueprint("board", __name__)


@blueprint.get("/")
def plants() -> str:
    served = services().catalogue.plants()
    for plant in served:  # All start to load before any is waited for.
        plant.refresh()
    for plant in served:
        plant.wait_briefly()
    return render_template("plants.html", plants=served)


@blueprint.get("/plants/<name>/")
def page(name: str) -> ResponseReturnValue:
    return _board(name)


@blueprint.post("/plants/<name>/")
@needs_role("dispatcher")
def report(name: str) -> ResponseReturnValue:
    """Records the button that was pressed: `step` is OUTCOME:ACTION:SWITCH, and `set` is STATE:NAME."""
    form = request.form
    note = form.get("note", "").strip()
    revision = form.get("revision", -1, type=int)
    if "step" in form:
        outcome, _, step = form["step"].partition(":")
        action, _, switch = step.partition(":")
        return _after(partial(writes.record_step, name, action, switch, outcome, note, revision), name)
    state, _, event = form.get("set", "").partition(":")
    back = form.get(f"back:{event}", "").strip() if state in (FAILED, MAINTENANCE, EXPECTED) else ""
    if state == EXPECTED and not back:
        return _board(name, "Not recorded: type the time of return first.", 400)
    if state == "not_expected":
        submitted = SubmittedReport(event, EXPECTED, note, back="")
    else:
        submitted = SubmittedReport(event, state, note, back or None)
    return _after(partial(writes.record_reports, name, [submitted], revision), name)


@blueprint.get("/plants/<name>/switching-order")
def order(name: str) -> str:
    view = PlantView.as_asked(name)
    if not view.model.has_grid:
        abort(404, f"{name} has no grid, so it has no switching order")
    to_do = to_do_values(view)
    return view.render("order.html", picture=diagram_of(view, to_do["steps_done"]), now=view.now.isoformat(), **to_do)


@blueprint.get("/plants/<name>/pulse")
def pulse(name: str) -> ResponseReturnValue:
    """What an open page polls, to learn that it is out of date. It has the time too, for the page's countdowns."""
    plant = plant_named(name)
    plant.refresh()
    text = pulse_of(journal_of(name).revision(), plant.version.number, signals_of(name))
    return text, {"Faultwise-Time": str(epoch_milliseconds(_clock.now()))}


def _board(name: str, refusal: str = "", status: int = 200) -> ResponseReturnValue:
    view = PlantView.live(name)
    return render_board(view, view.state.live.states, refusal), status


def _after(record: Callable[[], object], name: str) -> ResponseReturnValue:
    """Records, and goes back to the board. If that is refused, the board says why."""
    try:
        record()
    except StaleError:
        return _board(name, f"Not recorded: {_why_stale(name)}. Check the board, then try again.", 409)
    except writes.REFUSALS as error:
        return _board(name, *writes.refusal_for_page(error))
    return redirect(url_for(".page", name=name, **selection_query()), 303)


def _why_stale(name: str) -> str:
    for latest in journal_of(name).entries(1):
        if latest.revision != request.form.get("revision", type=int):
            return f"{latest.user} has just reported {plant_named(name).current_model().label(latest.event)}"
    return "the page was out of date"
