"""Forwards to the new place of these names."""

# MOVED faultwise._advice.grid.isolation
from faultwise._advice.grid.isolation import Isolation as Isolation  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._advice.grid.isolation import isolation as isolation  # noqa: E402, E501, F401, I001, RUF100  FORWARD
