"""Forwards to the new place of these names."""

# MOVED faultwise._grid.switching.order_under_way
from faultwise._grid.switching.order_under_way import Order as Order  # noqa: E402, E501, F401, I001, RUF100  FORWARD
