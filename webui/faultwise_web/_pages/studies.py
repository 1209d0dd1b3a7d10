"""The planner's pages: redundancy and simulation. Both run as background jobs."""

import io
import os
from collections.abc import Callable
from functools import partial

from flask import Blueprint, Response, abort, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise import charts
from faultwise_web._context import Scene, needs, plant_named, services, user
from faultwise_web._forms import Form
from faultwise_web._jobs import Job

blueprint = Blueprint("studies", __name__, url_prefix="/plants/<name>")
_PATIENCE_SECONDS, _PLANNING_SECONDS, _MOST_RUNS = 1.0, 30.0, 10**9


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
    scene, job, refusal = Scene(name, plain=True), _job("redundancy", name), ""
    if request.method == "POST":
        try:
            form = Form(request.form)
            amounts = {
                resource: form.number(f"budget-{resource}", f"Budget for {resource}")
                for resource in scene.model.resources
            }
            budgets = {resource: amount for resource, amount in amounts.items() if amount is not None}
            goal, limit = request.form.get("goal"), form.probability("limit", "Target risk")
            work = partial(
                faultwise.plan,
                scene.model,
                goal=goal,
                limit=limit,
                budgets=budgets,
                seconds=_PLANNING_SECONDS,
                compare=True,
            )
            return _start("redundancy", scene, work)
        except faultwise.InputError as error:
            refusal = str(error)
    plan: faultwise.Plan | None = job.result if job else None
    curve = charts.trade_off(plan) if plan and plan.trade_off and plan.uses else None
    page = scene.render("redundancy.html", job=job, plan=plan, curve=curve, refusal=refusal, **_voting())
    return page, 400 if refusal else 200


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
    scene, job, refusal = Scene(name, plain=True), _job("simulation", name), ""
    if request.method == "POST":
        try:
            return _start("simulation", scene, _simulating(scene))
        except faultwise.InputError as error:
            refusal = str(error)
    result: faultwise.Simulation | None = job.result if job else None
    histograms = (
        {goal: charts.histogram(own) for goal, own in result.goals.items() if own.histories_with_outage}
        if result
        else {}
    )
    curve = charts.programmes(result.comparison) if result and result.comparison else None
    page = scene.render("simulation.html", job=job, result=result, histograms=histograms, curve=curve, refusal=refusal)
    return page, 400 if refusal else 200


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
