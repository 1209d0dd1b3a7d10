"""Forwards to the new place of these names."""

# MOVED faultwise._grid.switching.restore
from faultwise._grid.switching.restore import restore as restore  # noqa: E402, E501, F401, I001, RUF100  FORWARD
