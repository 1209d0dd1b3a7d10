"""Runs the console under waitress."""

import logging
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Iterable, Sequence
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask
from waitress.server import create_server

import faultwise
from faultwise_web._access.accounts import Accounts
from faultwise_web._access.hosts import ANY_ADDRESS, client_address, host_name, is_loopback
from faultwise_web._app import create_app
from faultwise_web._plants.served_plant import MOST_REQUESTS
from faultwise_web._requests.guards import MOST_BYTES_OF_FORMS
from faultwise_web._storage.database import DEFAULT_FOLDER
from faultwise_web._times import DEFAULT_SHIFTS

_HIGHEST_PORT = 65535
_THREADS = 3 * MOST_REQUESTS  # So two slow plants leave threads for the others.
_MOST_CONNECTIONS = 500


def serve(
    models: Sequence[str | os.PathLike[str]] = (),
    *,
    data: str | os.PathLike[str] = DEFAULT_FOLDER,
    host: str = "127.0.0.1",
    port: int = 8000,
    allowed_hosts: Iterable[str] = (),
    behind_tls: bool = False,
    open_browser: bool = False,
    signals: str | os.PathLike[str] | None = None,
    shifts: Iterable[str] = DEFAULT_SHIFTS,
    budget: faultwise.Budget | None = None,
) -> None:
    """Runs the console until it is interrupted. It prints its address, and the warnings of the signals file.

    Anything but plain loopback needs accounts: see `Accounts`.

    Args:
        models: As for `create_app`.
        data: The folder for the database and the uploaded plants. It is made if need be.
        host: The address to listen on. Any but loopback also admits IP addresses and the machine's name as hosts.
        port: The port to listen on. With 0, the system chooses one.
        allowed_hosts: More names by which the console may be reached.
        behind_tls: Whether a proxy on this machine serves it by HTTPS. Its `X-Forwarded-For` is then believed.
        open_browser: Whether to open the console in a browser, if there is a screen.
        signals: A signals file, whose devices are read while the console runs.
        shifts: The times of day at which the shifts start, such as `07:00`.
        budget: The time and memory for each plant's diagrams. None is the default `Budget`.

    Raises:
        InputError: The console would be open to others with no accounts, or it cannot listen there.
        FaultwiseError: As `create_app` raises it.
    """
    names = list(map(host_name, allowed_hosts))
    if not is_loopback(host):
        names += filter(None, [host, socket.gethostname(), ANY_ADDRESS])
    if (names or behind_tls) and not Accounts(data).users():
        raise faultwise.InputError(
            f"the console is not opened to others until accounts exist; add one with:"
            f" faultwise user add NAME --role engineer --data {data}"
        )
    if not 0 <= port <= _HIGHEST_PORT:
        raise faultwise.InputError(f"the port must be from 0 to {_HIGHEST_PORT}, not {port}")
    app = create_app(
        models, data=data, allowed_hosts=names, behind_tls=behind_tls, signals=signals, shifts=shifts, budget=budget
    )
    feed = app.extensions["faultwise"].feed
    for warning in feed.warnings if feed else ():
        print(warning, file=sys.stderr)
    try:
        _listen(app, host, port, data, behind_tls=behind_tls, open_browser=open_browser)
    finally:
        if feed:
            feed.stop()


def _listen(app: Flask, host: str, port: int, data: object, *, behind_tls: bool, open_browser: bool) -> None:
    settings: dict[str, Any] = {
        "threads": _THREADS,
        "connection_limit": _MOST_CONNECTIONS,
        "max_request_body_size": 2 * MOST_BYTES_OF_FORMS,
    }
    application: WSGIApplication = app
    if behind_tls:
        proxy = "::1" if ":" in host else "127.0.0.1"
        settings |= {"url_scheme": "https", "trusted_proxy": proxy, "trusted_proxy_headers": "x-forwarded-for"}
        application = _with_whole_addresses(app)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        server = create_server(
            application, host="127.0.0.1" if host == "localhost" else host, port=port, ident="Faultwise", **settings
        )
    except (OSError, ValueError) as error:
        raise faultwise.InputError(f"cannot listen on {host}, port {port}: {error}; try another --port") from None
    host_in_url = f"[{host}]" if ":" in host else host
    address = f"http://{host_in_url}:{getattr(server, 'effective_port', port)}/"
    print(f"Faultwise is at {address} and keeps its data in {data}. Ctrl-C stops it.", flush=True)
    if open_browser and _has_screen():
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.run()


def _has_screen() -> bool:
    """Without one, the browser would be a text one that takes the terminal over."""
    return sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ


def _with_whole_addresses(app: Flask) -> WSGIApplication:
    """Reads the client's address again, since waitress takes the end of `::ffff:192.0.2.7` for a port."""

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        # waitress leaves this header only if the trusted proxy sent it, and then only its last hop.
        if address := client_address(environ.get("HTTP_X_FORWARDED_FOR", "")):
            environ["REMOTE_ADDR"] = address
        return app(environ, start_response)

    return application
