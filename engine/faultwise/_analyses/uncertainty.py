"""Forwards to the new place of these names."""

# MOVED faultwise._analyses.analyze.uncertainty
from faultwise._analyses.analyze.uncertainty import Uncertainty as Uncertainty  # noqa: E402, E501, F401, I001, RUF100  FORWARD
