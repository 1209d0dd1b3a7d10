"""Puts the application together."""

import os
from collections.abc import Sequence

from flask import Flask, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

import faultwise
from faultwise_web import _api, _phrases
from faultwise_web._catalogue import Catalogue, NotReadyError
from faultwise_web._context import Services
from faultwise_web._pages import what_if


def create_app(models: Sequence[str | os.PathLike[str]] = ()) -> Flask:
    """The console as a WSGI application, for a folder of models, the files of one, or the bundled examples."""
    app = Flask(__name__)
    app.extensions["faultwise"] = Services(Catalogue(models))
    app.config.update(MAX_CONTENT_LENGTH=1 << 20)
    app.jinja_env.filters.update(
        figure=faultwise.figure,
        band=_phrases.band,
        time_a_year=_phrases.time_a_year,
        against_usual=_phrases.against_usual,
    )
    app.register_blueprint(_api.blueprint)
    app.register_blueprint(what_if.blueprint)
    app.add_url_rule("/healthz", "healthz", lambda: {"status": "ok"})
    app.register_error_handler(HTTPException, lambda error: _refusal(error.description, error.code))
    app.register_error_handler(faultwise.FaultwiseError, lambda error: _refusal(str(error), 400))
    app.register_error_handler(NotReadyError, lambda error: _refusal(str(error), 409))
    return app


def _refusal(message: str, status: int) -> ResponseReturnValue:
    if request.path.startswith("/api/"):
        return {"error": message}, status
    return render_template("error.html", message=message), status
