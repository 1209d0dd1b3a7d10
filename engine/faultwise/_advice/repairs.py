"""Forwards to the new place of these names."""

# MOVED faultwise._advice.priorities.repair_order
from faultwise._advice.priorities.results import Repair as Repair  # noqa: E402, E501, F401, I001, RUF100  FORWARD
