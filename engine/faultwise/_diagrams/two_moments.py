"""Forwards to the new place of these names."""

# MOVED faultwise._diagrams.passes.before_and_after
from faultwise._diagrams.passes.before_and_after import TwoMoments as TwoMoments  # noqa: E402, E501, F401, I001, RUF100  FORWARD
