"""Forwards to the new place of these names."""

# MOVED faultwise._support.caching
from faultwise._support.caching import cached_property as cached_property  # noqa: E402, E501, F401, I001, RUF100  FORWARD
