"""The Faultwise console. What this package exports is public; its modules are private.

Start with `_app.py`. Each folder imports only from those before it: `_storage`, `_access`, `_plants`, `_journal`,
`_signals`, `_requests`, `_presentation`, `_routes`.
"""

from faultwise_web._access.accounts import Accounts
from faultwise_web._app import create_app
from faultwise_web._server import serve
from faultwise_web._signals.commissioning import PointReading, read_points
from faultwise_web._storage.backup import backup

__all__ = ["Accounts", "PointReading", "backup", "create_app", "read_points", "serve"]
