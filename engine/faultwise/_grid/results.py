"""Forwards to the new place of these names."""

# MOVED faultwise._grid.switching.results
from faultwise._grid.switching.results import SwitchingPlan as SwitchingPlan  # noqa: E402, E501, F401, I001, RUF100  FORWARD
