"""The Faultwise console. What this package exports is public; its modules are private."""

from faultwise_web._accounts import Accounts
from faultwise_web._app import create_app
from faultwise_web._backup import backup
from faultwise_web._server import serve
from faultwise_web._signals import PointReading, read_points

__all__ = ["Accounts", "PointReading", "backup", "create_app", "read_points", "serve"]
