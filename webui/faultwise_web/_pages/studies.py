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
from faultwise_web._context import needs, plant_named, services, user
from faultwise_web._forms import Form
from faultwise_web._jobs import Job
from faultwise_web._scene import Scene

blueprint = Blueprint("studies", __name__, url_prefix="/plants/<name>")
_PATIENCE_SECONDS, _MOST_RUNS = 1.0, 10**9


def _job(page: str, name: str) -> Job | None:
    if (key := request.values.get("job")) is None:
        return None
    job = services().jobs.find(key)
    return job if job and job.page == f"{name}/{page}" else abort(404, "that result is no longer kept; run it again")


def _start(page: str, scene: Scene, work: Callable[[], object]) -> ResponseReturnValue:
    job = Job(f"{scene.plant.name}/{page}", user().name, scene.model, request.form.copy())
    services().jobs.start(job, work)
    job.finished.wait(_PATIENCE_SECONDS)
    return redirect(url_for(f".{page}", name=scene.plant.name, job=job.key), 303)


def _study(
    page: str, name: str, work_for: Callable[[Scene], Callable[[], object]], shown: Callable[[Any], dict[str, object]]
) -> ResponseReturnValue:
    """A posted form starts a job. Otherwise the page shows the job that its address names."""
    scene, job, refusal = Scene(name, plain=True), _job(page, name), ""
    if request.method == "POST":
        try:
            return _start(page, scene, work_for(scene))
        except faultwise.InputError as error:
            refusal = str(error)
    values = shown(job.result if job else None)
    return scene.render(f"{page}.html", job=job, refusal=refusal, **values), 400 if refusal else 200


@blueprint.post("/<any(redundancy, simulation):page>/cancel")
@needs("viewer")
def cancel(name: str, page: str) -> ResponseReturnValue:
    job = _job(page, name) or abort(400, "name the job to cancel")
    if job.owner != user().name and not user().may_act_as("engineer"):
        abort(403, f"only {job.owner} or an engineer may cancel this job")
    job.cancelled.set()
    job.finished.wait(_PATIENCE_SECONDS)
    return redirect(url_for(f".{page}", name=name, job=job.key), 303)


@blueprint.route("/redundancy", methods=["GET", "POST"])
@needs("viewer")
def redundancy(name: str) -> ResponseReturnValue:
    return _study("redundancy", name, _planning, _shown_plan)


def _planning(scene: Scene) -> Callable[[], object]:
    form = Form(request.form)
    amounts = {name: form.number(f"budget-{name}", f"Budget for {name}") for name in scene.model.resources}
    return partial(
        faultwise.plan,
        scene.model,
        goal=request.form.get("goal") or None,
        limit=form.probability("limit", "Target risk"),
        budgets={resource: amount for resource, amount in amounts.items() if amount is not None},
        seconds=scene.plant.budget.seconds / 2,
        compare=True,
    )


def _shown_plan(plan: "faultwise.Plan | None") -> dict[str, object]:
    curve = charts.trade_off(plan) if plan and plan.trade_off and plan.uses else None
    return {"plan": plan, "curve": curve, **_voting()}


def _voting() -> dict[str, object]:
    form = Form(request.args)
    try:
        element, voter = form.probability("element", "One element"), form.probability("voter", "The voter")
        figures = (
            0.9 if element is None else element,
            0.95 if voter is None else voter,
            form.count("units", "Units", 199) or 3,
        )
        return {"vote": faultwise.majority(*figures), "vote_chart": charts.voting(*figures)}
    except faultwise.InputError as error:
        return {"vote_refusal": str(error)}


@blueprint.get("/redundancy/download")
def planned(name: str) -> Response:
    job = _job("redundancy", name)
    if not job or not job.result:
        abort(404, "there is no finished plan to download")
    if (version := plant_named(name).ready()).error or version.model is not job.model:
        abort(409, "the rule base has changed since this plan was made; plan again")
    content = io.BytesIO(faultwise.planned_rule_base(job.model, job.result).encode())
    return send_file(content, "application/yaml", as_attachment=True, download_name=f"{name}-planned.yaml")


@blueprint.route("/simulation", methods=["GET", "POST"])
@needs("viewer")
def simulation(name: str) -> ResponseReturnValue:
    return _study("simulation", name, _simulating, _shown_simulation)


def _shown_simulation(result: "faultwise.Simulation | None") -> dict[str, object]:
    goals = result.goals if result else {}
    histograms = {goal: charts.histogram(own) for goal, own in goals.items() if own.histories_with_outage}
    curve = charts.programmes(result.comparison) if result and result.comparison else None
    return {"result": result, "histograms": histograms, "curve": curve}


def _simulating(scene: Scene) -> Callable[[], object]:
    form = Form(request.form)
    acceptable = form.probability("acceptable", "Acceptable risk")
    return partial(
        faultwise.simulate,
        scene.model,
        scene.situation if "from-live" in request.form else None,
        hours=form.hours("hours", "Period"),
        runs=form.count("runs", "Histories", _MOST_RUNS),
        seed=form.count("seed", "Seed", 2**53, least=0) or 0,
        required=form.probability("required", "Required availability"),
        measures=request.form.getlist("measure"),
        compare="compare" in request.form,
        acceptable=0.05 if acceptable is None else acceptable,
        workers=max(1, (os.cpu_count() or 1) - 1),
    )
