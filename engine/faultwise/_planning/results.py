"""Forwards to the new place of these names."""

# MOVED faultwise._redundancy.results
from faultwise._redundancy.results import Change as Change  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._redundancy.results import Obstacle as Obstacle  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._redundancy.results import Plan as Plan  # noqa: E402, E501, F401, I001, RUF100  FORWARD
