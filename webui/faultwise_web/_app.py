"""Puts the Flask application together. It lies beside `templates` and `static`, which Flask finds by this module.

A page or a program asks a route. A write goes through `_requests/writes.py` into the journal; so do the readings of
devices. A read takes the journal's state, has the engine advise on it, and renders that.
"""

import os
from collections.abc import Iterable, Sequence

from flask import Flask, render_template, request
from flask.json.provider import DefaultJSONProvider
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

import faultwise
from faultwise_web._access.authentication import Authenticator
from faultwise_web._access.hosts import host_name
from faultwise_web._jobs import BusyError
from faultwise_web._journal.journal import Journals
from faultwise_web._journal.recorder import StaleError
from faultwise_web._journal.works import NoSuchWorkError
from faultwise_web._plants.catalogue import Catalogue
from faultwise_web._plants.served_plant import NotReadyError
from faultwise_web._presentation.filters import FILTERS
from faultwise_web._requests import guards
from faultwise_web._requests.context import Services, needs_role, services
from faultwise_web._routes import metrics
from faultwise_web._routes.api import ahead as api_ahead
from faultwise_web._routes.api import live as api_live
from faultwise_web._routes.pages import (
    access,
    ahead,
    analysis,
    board,
    diagnosis,
    editor,
    insight,
    journal,
    studies,
    what_if,
)
from faultwise_web._signals.feed import SignalFeed
from faultwise_web._storage.database import DEFAULT_FOLDER, MODELS_FOLDER, Database, DataLostError, StorageError
from faultwise_web._times import DEFAULT_SHIFTS, Shifts

_ROUTES = (api_live, api_ahead, access, board, ahead, what_if, insight, diagnosis, journal, studies, analysis, editor)
# The HTTP status for each error that a route may let through. The most specific class counts.
_STATUSES: dict[type[Exception], int] = {
    faultwise.FaultwiseError: 400,
    faultwise.LimitError: 422,
    NoSuchWorkError: 404,
    NotReadyError: 409,
    StaleError: 409,
    BusyError: 429,
    StorageError: 507,
    DataLostError: 503,
    guards.RequestTooLargeError: 413,
}


class _OrderedJson(DefaultJSONProvider):
    """Keeps keys in their order, which in the engine's results is often a ranking."""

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
    """Makes the console as a WSGI application, for a server of your own. `serve` runs it for you.

    With `allowed_hosts` or `behind_tls` it is meant for others, and admits nobody without an account.

    Args:
        models: One folder in which each rule base is a plant, or the files of one model, or the name of an example.
            With none, all the bundled examples are served.
        data: The folder for the database and the uploaded plants. It is made if need be.
        allowed_hosts: The names by which the console may be reached, beside loopback. `*` admits any IP address.
        behind_tls: Whether a proxy serves it by HTTPS. Cookies are then secure, and writes must come from `https`.
        signals: A signals file. Its devices are read from now on, so run the application in one process only.
        shifts: The times of day at which the shifts start, such as `07:00`. A forecast runs to the shift's end.
        budget: The time and memory for each plant's diagrams. None is the default `Budget`.

    Returns:
        The Flask application.

    Raises:
        ModelError: The signals file is wrong, or the one model that is given is wrong and has never worked.
        InputError: A host name or a shift cannot be read, or the signals cannot be used.
        FaultwiseError: The database cannot be opened.
    """
    hosts = frozenset(map(host_name, allowed_hosts))
    shift_starts = Shifts(shifts)
    database = Database(data)
    authenticator = Authenticator(database)
    journals = Journals(database)
    sources = [models] if isinstance(models, str | os.PathLike) else models
    catalogue = Catalogue(sources, database.folder / MODELS_FOLDER, budget or faultwise.Budget())
    feed = None if signals is None else SignalFeed(signals, catalogue, database, journals)
    app = _app_with(Services(database, authenticator, catalogue, journals, feed, hosts, behind_tls, shift_starts))
    if feed:
        feed.start()
    return app


def _app_with(its_services: Services) -> Flask:
    app = Flask(__name__)
    app.extensions["faultwise"] = its_services
    app.secret_key = its_services.authenticator.secret_key()
    app.json = _OrderedJson(app)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters.update(FILTERS)
    metrics.install(app)
    guards.install(app)
    for module in _ROUTES:
        app.register_blueprint(module.blueprint)
    app.add_url_rule("/healthz", "healthz", _health)
    app.register_error_handler(HTTPException, _error_response)
    for kind in _STATUSES:
        app.register_error_handler(kind, _error_response)
    return app


@needs_role(None)
def _health() -> dict[str, str]:
    services().authenticator.has_accounts()  # It raises if the database is lost, or cannot be read.
    return {"status": "ok"}


def _error_response(error: Exception) -> ResponseReturnValue:
    """An error as JSON for a program, and as a page for a person."""
    if isinstance(error, RequestEntityTooLarge):
        error = guards.request_too_large()
    if isinstance(error, HTTPException):
        message = error.description
        status = error.code or 500
    else:
        message = str(error)
        status = next(_STATUSES[kind] for kind in type(error).__mro__ if kind in _STATUSES)
    if guards.is_api() or request.endpoint == "healthz":
        return {"error": message}, status
    return render_template("error.html", message=message), status
