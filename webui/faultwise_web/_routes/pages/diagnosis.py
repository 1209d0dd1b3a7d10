"""From what is observed to its likely causes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise_web._journal.reports import SubmittedReport
from faultwise_web._plants.equipment import can_trip, kind_of_conclusion, supplied, switches_seen_to_trip, tripped
from faultwise_web._presentation.plant_view import PlantView
from faultwise_web._requests import writes
from faultwise_web._requests.context import needs_role

blueprint = Blueprint("diagnosis", __name__, url_prefix="/plants/<name>")
_NOT_INFERRED = "The exact diagram of what was observed does not fit, so its causes are not inferred."
_CLEARLY_MORE = 1.000001  # A chance that has risen by a smaller factor has only been rounded.


class Diagnosis(NamedTuple):
    """The likely causes with their chances, likeliest first, or None if they are not known."""

    causes: list[tuple[str, float]] | None
    notes: Sequence[str] = ()


@blueprint.get("/diagnosis")
def page(name: str) -> ResponseReturnValue:
    return _page(name)


@blueprint.post("/diagnosis")
@needs_role("dispatcher")
def share(name: str) -> ResponseReturnValue:
    """Journals an observation, or withdraws one. Either way it leaves the page's own address."""
    state, _, observation = request.form.get("set", "").partition(":")
    report = SubmittedReport(observation, state, request.form.get("note", "").strip())
    try:
        writes.record_reports(name, [report], request.form.get("revision", -1, type=int))
    except writes.REFUSALS as error:
        return _page(name, *writes.refusal_for_page(error))
    private = [other for other in request.args.getlist("observed") if other != observation]
    return redirect(url_for(".page", name=name, observed=private), 303)


def _page(name: str, refusal: str = "", status: int = 200) -> ResponseReturnValue:
    view = PlantView.as_asked(name)
    trips = switches_seen_to_trip(view.situation.observed)
    job = None
    if view.situation.observed:
        # The readings of fault indicators bear on trips, and are in the journal but not in the situation.
        job = view.job("diagnosis", view.state.revision if trips else (), partial(_diagnose, view, trips))
        if isinstance(job.failure, faultwise.InputError) and not refusal:
            refusal, status = job.error, 400
            job = None
    advice = view.advice if job and job.status == "done" else None
    choices = _observations_on_offer(view.model)
    return view.render("diagnosis.html", job=job, advice=advice, trips=trips, refusal=refusal, choices=choices), status


def _observations_on_offer(model: faultwise.Model) -> list[str]:
    """What can be observed to be amiss. Events say nothing of each other's causes, so only conclusions are offered."""
    names = [*model.goals, *model.conclusions]
    if model.has_grid:  # Of the many conclusions that a grid expands into, only these can be seen.
        names = [name for name in names if name in model.goals or not kind_of_conclusion(name)]
        names += [tripped(switch) for switch in model.switches if can_trip(model, switch)]
        names += [supplied(load) for load in model.loads]
    return list(dict.fromkeys(f"not {name}" if kind_of_conclusion(name) == "supplied" else name for name in names))


def _diagnose(view: PlantView, trips: list[str]) -> Diagnosis:
    advice = view.advice  # It raises if the observations cannot hold.
    if trips:
        return _places_of_the_fault(view, trips)
    if advice.note_on_causes:
        return Diagnosis(None, [advice.note_on_causes])
    if not advice.goals:
        return _events_made_likelier(view.model, view.situation)
    any_goal = next(iter(advice.goals.values()))  # The causes of an observation are the same for all.
    return Diagnosis([(cause.event, cause.probability) for cause in any_goal.likely_causes])


def _places_of_the_fault(view: PlantView, trips: list[str]) -> Diagnosis:
    """Locates the fault behind trips. They have just happened, so a place weighs by its rate of faults."""
    model = view.model
    are_journalled = set(trips) == view.unlocated_trips.keys()
    location = view.state.live.locate() if are_journalled else None
    if location is None:
        location = faultwise.locate(model, view.situation, tripped=trips)
    notes = list(location.notes)
    if len(location.tripped) < len(trips):
        notes.insert(0, f"These are for the trip of {model.label(location.tripped[0])}.")
    others = [name for name in view.situation.observed if name not in map(tripped, trips)]
    if others and are_journalled:
        notes.append(f"Only trips and indicators count here, and not {', '.join(map(model.label, others))}.")
    return Diagnosis(list(location.candidates.items()), notes)


def _events_made_likelier(model: faultwise.Model, situation: faultwise.Situation) -> Diagnosis:
    """For a model with no goals: compares each event's probability with the observations and without them."""
    history = {name: ages for name, ages in situation.history.items() if name not in situation.observed}
    unobserved = replace(situation, observed=(), history=history)
    before = faultwise.analyze(model, unobserved, goals=model.events, sequences=False).goals
    after = faultwise.analyze(model, situation, goals=model.events, sequences=False).goals
    if any(goal.bounds for goal in after.values()):
        return Diagnosis(None, [_NOT_INFERRED])
    chances = {event: after[event].probability or 0.0 for event in model.events}
    likelier = [event for event in chances if chances[event] > _CLEARLY_MORE * (before[event].probability or 0.0)]
    return Diagnosis([(event, chances[event]) for event in sorted(likelier, key=chances.__getitem__, reverse=True)])
