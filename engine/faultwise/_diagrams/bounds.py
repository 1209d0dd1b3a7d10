"""Forwards to the new place of these names."""

# MOVED faultwise._diagrams.bounding.bounds
from faultwise._diagrams.bounding.bounds import bound as bound  # noqa: E402, E501, F401, I001, RUF100  FORWARD
