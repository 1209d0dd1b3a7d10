"""The checks that every request passes, and the headers on every response."""

import threading
from urllib.parse import urlsplit

from flask import Flask, Response, abort, current_app, g, redirect, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFProtect

from faultwise_web._access.accounts import User
from faultwise_web._access.hosts import ANY_ADDRESS, is_loopback
from faultwise_web._requests.context import plant_named, services

MEGABYTE = 2**20
MOST_BYTES = 1 * MEGABYTE  # in a request
MOST_BYTES_OF_MODELS = 8 * MEGABYTE  # in a file for the editor
MOST_BYTES_OF_FORMS = 6 * MOST_BYTES_OF_MODELS + MOST_BYTES  # A form spells a byte in up to six: a newline is %0D%0A.
_SLOT_SECONDS = 1.5  # how long a request waits for a busy plant
_READING_METHODS = ("GET", "HEAD", "OPTIONS")
_LOCAL_USER = User("local", "engineer")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
    " connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
}


class RequestTooLargeError(Exception):
    """A request or a file is over its limit."""


def install(app: Flask) -> None:
    app.config.update(
        MAX_CONTENT_LENGTH=MOST_BYTES,
        MAX_FORM_MEMORY_SIZE=MOST_BYTES_OF_FORMS,
        WTF_CSRF_CHECK_DEFAULT=False,
        WTF_CSRF_TIME_LIMIT=None,  # A console stays open all shift.
        WTF_CSRF_SSL_STRICT=False,  # The Origin check does that job.
        SESSION_COOKIE_NAME="faultwise",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=app.extensions["faultwise"].behind_tls,
    )
    CSRFProtect(app)
    app.before_request(_admit)
    app.after_request(_add_headers)
    app.teardown_request(_release_slots)


def request_too_large() -> RequestTooLargeError:
    """The error for this request, which names the limit that holds for it."""
    if request.blueprint != "editor":
        return RequestTooLargeError(f"the request is larger than the limit of {MOST_BYTES // MEGABYTE} MB")
    return RequestTooLargeError(
        f"the editor takes at most {MOST_BYTES_OF_MODELS // MEGABYTE} MB in a file,"
        f" and {MOST_BYTES_OF_FORMS // MEGABYTE} MB at a time"
    )


def is_api() -> bool:
    """Whether this request is for a route that programs use, with a token."""
    return request.path.startswith("/api/") or request.endpoint == "metrics"


def _admit() -> ResponseReturnValue | None:
    """Checks the host, the origin, the role and the CSRF token, in that order, and then takes a slot at the plant."""
    _check_host()
    if request.endpoint is None:
        return None
    is_writing = request.method not in _READING_METHODS
    if request.blueprint == "editor":
        request.max_content_length = MOST_BYTES_OF_FORMS
    if is_writing:
        _check_origin()
    role = _role_needed(request.endpoint, is_writing=is_writing)
    if role is not None:
        user = _identify()
        if user is None:
            return _ask_to_sign_in(is_writing=is_writing)
        g.user = user
        if not user.may_act_as(role):
            abort(403, f"this needs the role {role}, and {user.name} is a {user.role}")
    # A program that sends no cookie cannot be riding on a browser's session.
    if is_writing and (not is_api() or g.get("by_session")):
        current_app.extensions["csrf"].protect()
    _take_slots(is_changing=is_writing and role != "viewer")
    return None


def _check_host() -> None:
    """Refuses an unknown `Host`. A page elsewhere can point its own name at this machine, but cannot send ours."""
    try:
        host = urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        host = ""
    allowed = services().allowed_hosts
    is_address = ":" in host or host.replace(".", "").isdigit()
    if not (is_loopback(host) or host in allowed or (is_address and ANY_ADDRESS in allowed)):
        abort(400, "this host name is not allowed; start the console with --allow-host for it")


def _check_origin() -> None:
    scheme = "https" if services().behind_tls else request.scheme
    our_origin = f"{scheme}://{request.host}"
    has_other_origin = request.headers.get("Origin", our_origin) != our_origin
    if has_other_origin or request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
        abort(403, "a request from another site may not change anything")


def _role_needed(endpoint: str, *, is_writing: bool) -> str | None:
    if endpoint == "static":
        return None
    role: str | None = vars(current_app.view_functions[endpoint]).get("role", "engineer" if is_writing else "viewer")
    return role


def _identify() -> User | None:
    """Who is asking, by token or by session. With no accounts, it is the local engineer on plain loopback."""
    authenticator = services().authenticator
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer" and is_api():
        return authenticator.holder("token", token.strip())
    if not authenticator.has_accounts():
        is_open_to_others = bool(services().allowed_hosts) or services().behind_tls
        return _LOCAL_USER if is_loopback(request.remote_addr or "") and not is_open_to_others else None
    g.by_session = True
    return authenticator.holder("session", session.get("secret", ""))


def _ask_to_sign_in(*, is_writing: bool) -> ResponseReturnValue:
    """Sends a person who opens a page to the sign-in. All else is refused."""
    if is_api() or is_writing or request.endpoint == "board.pulse":
        abort(401, "sign in, or send an API token as `Authorization: Bearer ...`")
    return redirect(url_for("access.sign_in", next=request.full_path))


def _take_slots(*, is_changing: bool) -> None:
    """Counts the request against its plant, if it names one. A slow plant can then fill only its own slots."""
    name = (request.view_args or {}).get("name")
    if not name:
        return
    plant = plant_named(name)
    if is_changing:
        _take_slot(plant.write_slots)
    _take_slot(plant.request_slots)
    if request.blueprint in ("board", "api"):
        g.is_for_the_board = True
        services().board_requests.enter()


def _take_slot(slots: threading.Semaphore) -> None:
    if not slots.acquire(timeout=_SLOT_SECONDS):
        abort(429, "this plant is busy with other requests; try again in a moment")
    g.setdefault("slots", []).append(slots)


def _release_slots(_error: BaseException | None) -> None:
    if g.pop("is_for_the_board", False):
        services().board_requests.leave()
    for slots in g.pop("slots", ()):
        slots.release()


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    if request.endpoint != "static":
        response.headers["Cache-Control"] = "no-store"
    if services().behind_tls:
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    if response.status_code == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response
