"""Forwards to the new place of these names."""

# MOVED faultwise._advice.rules.recommendations
from faultwise._advice.rules.recommendations import Recommendation as Recommendation  # noqa: E402, E501, F401, I001, RUF100  FORWARD
