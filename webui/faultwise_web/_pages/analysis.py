"""The report, as a page and as downloads, and a grid's indices."""

import io
from functools import partial
from typing import Literal

from flask import Blueprint, Response, abort, request, send_file

import faultwise
from faultwise_web._jobs import Job, answer_of
from faultwise_web._scene import Scene

blueprint = Blueprint("analysis", __name__, url_prefix="/plants/<name>")


def _report(scene: Scene, kind: Literal["html", "xlsx", "fragment"]) -> Job:
    return scene.job("report", kind, partial(faultwise.render_report, scene.model, kind, scene.situation))


@blueprint.get("/analysis")
def page(name: str) -> str:
    scene, kind = Scene(name, supposed=True), request.args.get("prepare")
    job = _report(scene, "html" if kind == "html" else "xlsx" if kind == "xlsx" else "fragment")
    return scene.render("analysis.html", job=job, kind=kind if kind in ("html", "xlsx") else None)


@blueprint.get("/report.<any(html, xlsx):kind>")
def download(name: str, kind: str) -> Response:
    """Programs fetch this, so it waits for its job."""
    content = answer_of(partial(_report, Scene(name, supposed=True), "html" if kind == "html" else "xlsx"))
    return send_file(io.BytesIO(content), as_attachment=True, download_name=f"{name}-report.{kind}")


@blueprint.get("/indices")
def indices(name: str) -> str:
    scene = Scene(name, supposed=True)
    if not scene.model.loads:
        abort(404, f"{name} has no grid with loads, so it has no indices")
    job = scene.job("indices", (), partial(faultwise.indices, scene.model, scene.situation))
    return scene.render("indices.html", job=job)
