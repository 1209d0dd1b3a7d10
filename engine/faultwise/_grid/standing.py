"""Forwards to the new place of these names."""

# MOVED faultwise._grid.situation
from faultwise._grid.situation import Standing as Standing  # noqa: E402, E501, F401, I001, RUF100  FORWARD
