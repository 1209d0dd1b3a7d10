"""Forwards to the new place of these names."""

# MOVED faultwise._formats.conversion_losses
from faultwise._formats.conversion_losses import Losses as Losses  # noqa: E402, E501, F401, I001, RUF100  FORWARD
