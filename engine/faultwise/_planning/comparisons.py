"""Forwards to the new place of these names."""

# MOVED faultwise._redundancy.comparisons
from faultwise._redundancy.comparisons import Alternative as Alternative  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._redundancy.comparisons import Duplication as Duplication  # noqa: E402, E501, F401, I001, RUF100  FORWARD
