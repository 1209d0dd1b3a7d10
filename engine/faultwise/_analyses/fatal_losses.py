"""Forwards to the new place of these names."""

# MOVED faultwise._risk.fatal_losses
from faultwise._risk.fatal_losses import single_points as single_points  # noqa: E402, E501, F401, I001, RUF100  FORWARD
