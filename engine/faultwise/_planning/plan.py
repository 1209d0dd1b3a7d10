"""Forwards to the new place of these names."""

# MOVED faultwise._redundancy.plan
from faultwise._redundancy.plan import plan as plan  # noqa: E402, E501, F401, I001, RUF100  FORWARD
