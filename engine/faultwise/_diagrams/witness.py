"""Forwards to the new place of these names."""

# MOVED faultwise._diagrams.passes.example_states
from faultwise._diagrams.passes.example_states import Witnesses as Witnesses  # noqa: E402, E501, F401, I001, RUF100  FORWARD
