"""The report, as a page and as downloads, and a grid's indices. They are of the situation in the address."""

import io
from functools import partial
from typing import Literal

from flask import Blueprint, Response, abort, request, send_file

import faultwise
from faultwise_web._jobs import Job, wait_for_result
from faultwise_web._presentation.plant_view import PlantView

blueprint = Blueprint("analysis", __name__, url_prefix="/plants/<name>")
ReportKind = Literal["html", "xlsx", "fragment"]
_DOWNLOADS: dict[str, ReportKind] = {"html": "html", "xlsx": "xlsx"}


@blueprint.get("/analysis")
def page(name: str) -> str:
    """Shows the report. With `prepare`, it shows the progress of a download instead, and then its link."""
    view = PlantView.what_if(name)
    download_kind = _DOWNLOADS.get(request.args.get("prepare", ""))
    return view.render("analysis.html", job=_report_job(view, download_kind or "fragment"), kind=download_kind)


@blueprint.get("/report.<any(html, xlsx):kind>")
def download(name: str, kind: str) -> Response:
    """The report as a file. Programs fetch this, so it waits for its job."""
    content = wait_for_result(partial(_report_job, PlantView.what_if(name), _DOWNLOADS[kind]))
    return send_file(io.BytesIO(content), as_attachment=True, download_name=f"{name}-report.{kind}")


@blueprint.get("/indices")
def indices(name: str) -> str:
    view = PlantView.what_if(name)
    if not view.model.loads:
        abort(404, f"{name} has no grid with loads, so it has no indices")
    job = view.job("indices", (), partial(faultwise.indices, view.model, view.situation))
    return view.render("indices.html", job=job)


def _report_job(view: PlantView, kind: ReportKind) -> Job:
    return view.job("report", kind, partial(faultwise.render_report, view.model, kind, view.situation))
