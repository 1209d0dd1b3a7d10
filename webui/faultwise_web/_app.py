"""Puts the application together."""

import os
from collections.abc import Iterable, Sequence

from flask import Flask, render_template, request
from flask.json.provider import DefaultJSONProvider
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

import faultwise
from faultwise_web import _api, _api_ahead, _guards, _metrics, _phrases, _story
from faultwise_web._accounts import Gatekeeper
from faultwise_web._addresses import as_query, length
from faultwise_web._catalogue import Catalogue
from faultwise_web._context import Services, needs, services
from faultwise_web._database import DEFAULT_FOLDER, MODELS_FOLDER, Database, DataLostError, StorageError
from faultwise_web._feed import Feed
from faultwise_web._guards import TooLargeError
from faultwise_web._hosts import host_name
from faultwise_web._jobs import BusyError
from faultwise_web._pages import access, ahead, analysis, board, diagnosis, editor, insight, journal, studies, what_if
from faultwise_web._plant import NotReadyError
from faultwise_web._recording import StaleError
from faultwise_web._times import DEFAULT_SHIFTS, Shifts
from faultwise_web._works import NoSuchWorkError

_STATUSES: dict[type[Exception], int] = {
    faultwise.FaultwiseError: 400,
    faultwise.LimitError: 422,
    NoSuchWorkError: 404,
    NotReadyError: 409,
    StaleError: 409,
    BusyError: 429,
    StorageError: 507,
    DataLostError: 503,
    TooLargeError: 413,
}


class _OrderedJson(DefaultJSONProvider):
    sort_keys = False


def create_app(
    models: Sequence[str | os.PathLike[str]] = (),
    *,
    data: str | os.PathLike[str] = DEFAULT_FOLDER,
    allowed_hosts: Iterable[str] = (),
    behind_tls: bool = False,
    signals: str | os.PathLike[str] | None = None,
    shifts: Iterable[str] = DEFAULT_SHIFTS,
    budget: faultwise.Budget | None = None,
) -> Flask:
    """The console as a WSGI application, for a folder of models, the files of one, or the bundled examples.

    With `allowed_hosts` or `behind_tls` it is meant for others, and admits nobody without an account.
    With a `signals` file it starts to read those devices, so run it in one process only.
    `shifts` are the times of day at which they start. The `budget` is for each plant.
    """
    hosts, rota = frozenset(map(host_name, allowed_hosts)), Shifts(shifts)
    app = Flask(__name__)
    app.json = _OrderedJson(app)
    database = Database(data)
    gatekeeper = Gatekeeper(database)
    app.secret_key = gatekeeper.secret_key()
    catalogue = Catalogue(
        [models] if isinstance(models, str | os.PathLike) else models,
        database.folder / MODELS_FOLDER,
        budget or faultwise.Budget(),
    )
    feed = None if signals is None else Feed(signals, catalogue, database)
    app.extensions["faultwise"] = Services(database, gatekeeper, catalogue, hosts, behind_tls, feed, rota)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters.update(_phrases.FILTERS, as_query=as_query, as_length=length, told=_story.sentence)
    app.jinja_env.tests["about_forecasts"] = lambda note: "`forecast`" in note
    _metrics.install(app)
    _guards.install(app)
    pages = access, board, ahead, what_if, insight, diagnosis, journal, studies, analysis, editor
    for module in (_api, _api_ahead, *pages):
        app.register_blueprint(module.blueprint)
    app.add_url_rule("/healthz", "healthz", _health)
    app.register_error_handler(HTTPException, _refusal)
    for kind in _STATUSES:
        app.register_error_handler(kind, _refusal)
    if feed:
        feed.start()
    return app


@needs(None)
def _health() -> dict[str, str]:
    services().gatekeeper.has_accounts()  # Raises if the database is lost, or cannot be read.
    return {"status": "ok"}


def _refusal(error: Exception) -> ResponseReturnValue:
    if isinstance(error, RequestEntityTooLarge):
        error = _guards.request_too_large()
    if isinstance(error, HTTPException):
        message, status = error.description, error.code or 500
    else:
        message, status = str(error), next(_STATUSES[kind] for kind in type(error).__mro__ if kind in _STATUSES)
    is_for_program = _guards.is_api() or request.endpoint == "healthz"
    return {"error": message} if is_for_program else render_template("error.html", message=message), status
