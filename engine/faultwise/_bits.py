"""Forwards to the new place of these names."""

# MOVED faultwise._support.bits
from faultwise._support.bits import bits_of as bits_of  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._support.bits import table_of as table_of  # noqa: E402, E501, F401, I001, RUF100  FORWARD
