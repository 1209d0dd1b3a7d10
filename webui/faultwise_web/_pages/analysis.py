"""The report, as a page and as downloads."""

import io

from flask import Blueprint, Response, send_file

import faultwise
from faultwise_web._context import Scene

blueprint = Blueprint("analysis", __name__, url_prefix="/plants/<name>")


@blueprint.get("/analysis")
def page(name: str) -> str:
    scene = Scene(name, supposed=True)
    return scene.render(
        "analysis.html", body=faultwise.render_report(scene.model, "fragment", scene.situation).decode()
    )


@blueprint.get("/report.<any(html, xlsx):kind>")
def download(name: str, kind: str) -> Response:
    scene = Scene(name, supposed=True)
    content = faultwise.render_report(scene.model, "html" if kind == "html" else "xlsx", scene.situation)
    return send_file(io.BytesIO(content), as_attachment=True, download_name=f"{name}-report.{kind}")
