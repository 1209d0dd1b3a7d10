"""The checks that every request passes, and the headers on every response."""

import threading
from urllib.parse import urlsplit

from flask import Flask, Response, abort, current_app, g, redirect, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFProtect

from faultwise_web._accounts import User
from faultwise_web._context import plant_named, services
from faultwise_web._hosts import ANY_ADDRESS, is_loopback

MOST_BYTES, MOST_BYTES_OF_MODELS = 1 << 20, 8 << 20
# A form spells a byte in up to six: a newline is %0D%0A.
MOST_BYTES_OF_FORMS = 6 * MOST_BYTES_OF_MODELS + MOST_BYTES
_SEAT_SECONDS = 1.5
_READING = ("GET", "HEAD", "OPTIONS")
_LOCAL_USER = User("local", "engineer")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
    " connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
}


class TooLargeError(Exception):
    pass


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
    app.teardown_request(_leave)


def request_too_large() -> TooLargeError:
    if request.blueprint != "editor":
        return TooLargeError(f"the request is larger than the limit of {MOST_BYTES >> 20} MB")
    return TooLargeError(
        f"the editor takes at most {MOST_BYTES_OF_MODELS >> 20} MB in a file,"
        f" and {MOST_BYTES_OF_FORMS >> 20} MB at a time"
    )


def is_api() -> bool:
    return request.path.startswith("/api/") or request.endpoint == "metrics"


def _admit() -> ResponseReturnValue | None:
    _check_host()
    if request.endpoint is None:
        return None
    is_writing = request.method not in _READING
    if request.blueprint == "editor":
        request.max_content_length = MOST_BYTES_OF_FORMS
    if is_writing:
        _check_origin()
    role = vars(current_app.view_functions[request.endpoint]).get("role", "engineer" if is_writing else "viewer")
    if role is not None and request.endpoint != "static":
        if (found := _identify()) is None:
            if is_api() or is_writing or request.endpoint == "board.pulse":
                abort(401, "sign in, or send an API token as `Authorization: Bearer ...`")
            return redirect(url_for("access.sign_in", next=request.full_path))
        g.user = found
        if not found.may_act_as(role):
            abort(403, f"this needs the role {role}, and {found.name} is a {found.role}")
    # A program that sends no cookie cannot be riding on a browser's session.
    if is_writing and (not is_api() or g.get("by_session")):
        current_app.extensions["csrf"].protect()
    if name := (request.view_args or {}).get("name"):
        plant = plant_named(name)
        if is_writing and role != "viewer":
            _enter(plant.writing_seats)
        _enter(plant.seats)
        if request.blueprint in ("board", "api"):
            g.is_in_front = True
            services().foreground.count(1)
    return None


def _check_host() -> None:
    """A page elsewhere can point its own name at this machine, but cannot make the browser send ours."""
    try:
        host = urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        host = ""
    allowed = services().allowed_hosts
    is_address = ":" in host or host.replace(".", "").isdigit()
    if not (is_loopback(host) or host in allowed or (is_address and ANY_ADDRESS in allowed)):
        abort(400, "this host name is not allowed; start the console with --allow-host for it")


def _check_origin() -> None:
    own = f"{'https' if services().behind_tls else request.scheme}://{request.host}"
    if request.headers.get("Origin", own) != own or request.headers.get("Sec-Fetch-Site") in (
        "cross-site",
        "same-site",
    ):
        abort(403, "a request from another site may not change anything")


def _identify() -> User | None:
    gatekeeper = services().gatekeeper
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer" and is_api():
        return gatekeeper.holder("token", token.strip())
    if not gatekeeper.has_accounts():
        is_local = is_loopback(request.remote_addr or "") and not services().allowed_hosts and not services().behind_tls
        return _LOCAL_USER if is_local else None
    g.by_session = True
    return gatekeeper.holder("session", session.get("secret", ""))


def _enter(seats: threading.Semaphore) -> None:
    """A slow plant can fill only its own seats, and so cannot keep all of the server's threads."""
    if not seats.acquire(timeout=_SEAT_SECONDS):
        abort(429, "this plant is busy with other requests; try again in a moment")
    g.setdefault("seats", []).append(seats)


def _leave(_error: BaseException | None) -> None:
    if g.pop("is_in_front", False):
        services().foreground.count(-1)
    for seats in g.pop("seats", ()):
        seats.release()


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    if request.endpoint != "static":
        response.headers["Cache-Control"] = "no-store"
    if services().behind_tls:
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    if response.status_code == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response
