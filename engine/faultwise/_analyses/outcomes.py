"""Forwards to the new place of these names."""

# MOVED faultwise._risk.exact_or_bounds.each_formula
from faultwise._risk.exact_or_bounds.each_formula import Exact as Exact  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.exact_or_bounds.each_formula import solved_apart as solved_apart  # noqa: E402, E501, F401, I001, RUF100  FORWARD
