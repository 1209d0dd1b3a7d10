"""Forwards to the new place of these names."""

# MOVED faultwise._diagrams.passes.double_outages
from faultwise._diagrams.passes.double_outages import RootPairs as RootPairs  # noqa: E402, E501, F401, I001, RUF100  FORWARD
