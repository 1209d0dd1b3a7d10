"""The planner's pages: redundancy and simulation. Both run as background jobs."""

import io
import os
from collections.abc import Callable
from functools import partial
from typing import Any

from flask import Blueprint, Response, abort, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise import charts
from faultwise_web._jobs import Job
from faultwise_web._presentation.plant_view import PlantView
from faultwise_web._requests.context import current_user, needs_role, plant_named, services
from faultwise_web._requests.inputs import NumberFields

blueprint = Blueprint("studies", __name__, url_prefix="/plants/<name>")
_PATIENCE_SECONDS = 1.0  # A job that ends within this is shown at once, with no progress bar.
_MOST_RUNS = 10**9
_HIGHEST_SEED = 2**53  # A form's numbers are floats, which hold no larger whole number exactly.
_USUAL_ACCEPTABLE_RISK = 0.05
# The calculator for majority voting
_USUAL_ELEMENT, _USUAL_VOTER, _USUAL_UNITS = 0.9, 0.95, 3
_MOST_UNITS = 199


def _job_in_request(page: str, name: str) -> Job | None:
    """The job that the request names, if it names one."""
    key = request.values.get("job")
    if key is None:
        return None
    job = services().studies.find(key)
    if job is None or job.page != f"{name}/{page}":
        abort(404, "that result is no longer kept; run it again")
    return job


def _start(page: str, view: PlantView, work: Callable[[], object]) -> ResponseReturnValue:
    job = Job(f"{view.plant.name}/{page}", current_user().name, view.model, request.form.copy())
    services().studies.start(job, work)
    job.finished.wait(_PATIENCE_SECONDS)
    return redirect(url_for(f".{page}", name=view.plant.name, job=job.key), 303)


def _study(
    page: str,
    name: str,
    work_for: Callable[[PlantView], Callable[[], object]],
    values_for: Callable[[Any], dict[str, object]],
) -> ResponseReturnValue:
    """Serves a study's page. A posted form starts a job; otherwise it shows the job that its address names.

    `work_for` reads the form, and `values_for` turns a result, or None, into the template's values.
    """
    view = PlantView.live(name)
    job = _job_in_request(page, name)
    refusal = ""
    if request.method == "POST":
        try:
            return _start(page, view, work_for(view))
        except faultwise.InputError as error:
            refusal = str(error)
    values = values_for(job.result if job else None)
    return view.render(f"{page}.html", job=job, refusal=refusal, **values), 400 if refusal else 200


@blueprint.post("/<any(redundancy, simulation):page>/cancel")
@needs_role("viewer")
def cancel(name: str, page: str) -> ResponseReturnValue:
    job = _job_in_request(page, name) or abort(400, "name the job to cancel")
    if job.owner != current_user().name and not current_user().may_act_as("engineer"):
        abort(403, f"only {job.owner} or an engineer may cancel this job")
    job.cancelled.set()
    job.finished.wait(_PATIENCE_SECONDS)
    return redirect(url_for(f".{page}", name=name, job=job.key), 303)


@blueprint.route("/redundancy", methods=["GET", "POST"])
@needs_role("viewer")
def redundancy(name: str) -> ResponseReturnValue:
    return _study("redundancy", name, _planning_work, _plan_values)


def _planning_work(view: PlantView) -> Callable[[], object]:
    form = NumberFields(request.form)
    amounts = {name: form.number(f"budget-{name}", f"Budget for {name}") for name in view.model.resources}
    return partial(
        faultwise.plan,
        view.model,
        goal=request.form.get("goal") or None,
        limit=form.probability("limit", "Target risk"),
        budgets={resource: amount for resource, amount in amounts.items() if amount is not None},
        seconds=view.plant.budget.seconds / 2,
        compare=True,
    )


def _plan_values(plan: "faultwise.Plan | None") -> dict[str, object]:
    curve = charts.trade_off(plan) if plan and plan.trade_off and plan.uses else None
    return {"plan": plan, "curve": curve, **_voting_values()}


def _voting_values() -> dict[str, object]:
    form = NumberFields(request.args)
    try:
        element, voter = form.probability("element", "One element"), form.probability("voter", "The voter")
        figures = (
            _USUAL_ELEMENT if element is None else element,
            _USUAL_VOTER if voter is None else voter,
            form.count("units", "Units", _MOST_UNITS) or _USUAL_UNITS,
        )
        return {"vote": faultwise.majority(*figures), "vote_chart": charts.voting(*figures)}
    except faultwise.InputError as error:
        return {"vote_refusal": str(error)}


@blueprint.get("/redundancy/download")
def planned(name: str) -> Response:
    """The rule base with a finished plan's changes, as a file."""
    job = _job_in_request("redundancy", name)
    if not job or not job.result:
        abort(404, "there is no finished plan to download")
    version = plant_named(name).current_version()
    if version.error or version.model is not job.model:
        abort(409, "the rule base has changed since this plan was made; plan again")
    content = io.BytesIO(faultwise.planned_rule_base(job.model, job.result).encode())
    return send_file(content, "application/yaml", as_attachment=True, download_name=f"{name}-planned.yaml")


@blueprint.route("/simulation", methods=["GET", "POST"])
@needs_role("viewer")
def simulation(name: str) -> ResponseReturnValue:
    return _study("simulation", name, _simulation_work, _simulation_values)


def _simulation_values(result: "faultwise.Simulation | None") -> dict[str, object]:
    goals = result.goals if result else {}
    histograms = {name: charts.histogram(goal) for name, goal in goals.items() if goal.histories_with_outage}
    curve = charts.programmes(result.comparison) if result and result.comparison else None
    return {"result": result, "histograms": histograms, "curve": curve}


def _simulation_work(view: PlantView) -> Callable[[], object]:
    form = NumberFields(request.form)
    acceptable = form.probability("acceptable", "Acceptable risk")
    return partial(
        faultwise.simulate,
        view.model,
        view.situation if "from-live" in request.form else None,
        hours=form.hours("hours", "Period"),
        runs=form.count("runs", "Histories", _MOST_RUNS),
        seed=form.count("seed", "Seed", _HIGHEST_SEED, least=0) or 0,
        required=form.probability("required", "Required availability"),
        measures=request.form.getlist("measure"),
        compare="compare" in request.form,
        acceptable=_USUAL_ACCEPTABLE_RISK if acceptable is None else acceptable,
        workers=max(1, (os.cpu_count() or 1) - 1),
    )
