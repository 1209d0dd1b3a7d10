"""Forwards to the new place of these names."""

# MOVED faultwise._risk.exact_or_bounds.estimates
from faultwise._risk.exact_or_bounds.estimates import Risk as Risk  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.exact_or_bounds.estimates import in_figures as in_figures  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.exact_or_bounds.estimates import cell as cell  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.exact_or_bounds.estimates import in_odds as in_odds  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.exact_or_bounds.estimates import only_bounds as only_bounds  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.exact_or_bounds.estimates import risks_now as risks_now  # noqa: E402, E501, F401, I001, RUF100  FORWARD
