"""Forwards to the new place of these names."""

# MOVED faultwise._risk.supports
from faultwise._risk.supports import NameSet as NameSet  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.supports import Supports as Supports  # noqa: E402, E501, F401, I001, RUF100  FORWARD
