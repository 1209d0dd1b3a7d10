"""Forwards to the new place of these names."""

# MOVED faultwise._authoring.signals
from faultwise._authoring.signals import read_signals as read_signals  # noqa: E402, E501, F401, I001, RUF100  FORWARD
