"""Forwards to the new place of these names."""

# MOVED faultwise._risk.assessment
from faultwise._risk.assessment import Assessment as Assessment  # noqa: E402, E501, F401, I001, RUF100  FORWARD
