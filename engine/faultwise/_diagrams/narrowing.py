"""Forwards to the new place of these names."""

# MOVED faultwise._diagrams.bounding.narrowing
from faultwise._diagrams.bounding.narrowing import Keep as Keep  # noqa: E402, E501, F401, I001, RUF100  FORWARD
