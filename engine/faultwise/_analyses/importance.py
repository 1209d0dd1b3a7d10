"""Forwards to the new place of these names."""

# MOVED faultwise._analyses.analyze.importance
from faultwise._analyses.analyze.importance import Importance as Importance  # noqa: E402, E501, F401, I001, RUF100  FORWARD
