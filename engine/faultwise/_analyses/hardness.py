"""Forwards to the new place of these names."""

# MOVED faultwise._risk.exact_or_bounds.shared_diagram
from faultwise._risk.exact_or_bounds.shared_diagram import Solved as Solved  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.exact_or_bounds.shared_diagram import posterior_if_known as posterior_if_known  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits as solve_what_fits  # noqa: E402, E501, F401, I001, RUF100  FORWARD
