"""Forwards to the new place of these names."""

# MOVED faultwise._support.collector
from faultwise._support.collector import without_collection as without_collection  # noqa: E402, E501, F401, I001, RUF100  FORWARD
