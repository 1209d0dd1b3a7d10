"""The Faultwise console. What this package exports is public; its modules are private."""

from faultwise_web._accounts import Accounts
from faultwise_web._app import create_app
from faultwise_web._backup import backup
from faultwise_web._server import serve

__all__ = ["Accounts", "backup", "create_app", "serve"]
