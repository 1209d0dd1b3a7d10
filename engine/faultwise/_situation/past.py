"""Forwards to the new place of these names."""

# MOVED faultwise._situation.replay
from faultwise._situation.replay import normal_state as normal_state  # noqa: E402, E501, F401, I001, RUF100  FORWARD
