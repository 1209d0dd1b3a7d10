"""Runs the console under waitress."""

import os
import webbrowser
from collections.abc import Sequence

from waitress.server import create_server

import faultwise
from faultwise_web._app import create_app


def serve(
    models: Sequence[str | os.PathLike[str]] = (),
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    open_browser: bool = False,
) -> None:
    """Serve until interrupted."""
    try:
        server = create_server(create_app(models), host=host, port=port)
    except (OSError, ValueError) as error:
        raise faultwise.InputError(f"cannot listen on {host}:{port}: {error}") from None
    address = f"http://{host}:{getattr(server, 'effective_port', port)}/"
    print(f"Faultwise is at {address} (Ctrl-C stops it)", flush=True)
    if open_browser:
        webbrowser.open(address)
    server.run()
