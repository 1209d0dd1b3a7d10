"""Forwards to the new place of these names."""

# MOVED faultwise._grid.reliability.indices
from faultwise._grid.reliability.indices import indices as indices  # noqa: E402, E501, F401, I001, RUF100  FORWARD
