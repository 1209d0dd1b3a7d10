"""The Faultwise console. `create_app` and `serve` are public; the modules are private."""

from faultwise_web._app import create_app
from faultwise_web._server import serve

__all__ = ["create_app", "serve"]
