"""Forwards to the new place of these names."""

# MOVED faultwise._risk.exact_or_bounds.bounds
from faultwise._risk.exact_or_bounds.bounds import Bounds as Bounds  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.exact_or_bounds.bounds import is_within as is_within  # noqa: E402, E501, F401, I001, RUF100  FORWARD
