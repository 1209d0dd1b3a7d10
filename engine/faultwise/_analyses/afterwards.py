"""Forwards to the new place of these names."""

# MOVED faultwise._risk.after_action
from faultwise._risk.after_action import Afterwards as Afterwards  # noqa: E402, E501, F401, I001, RUF100  FORWARD
