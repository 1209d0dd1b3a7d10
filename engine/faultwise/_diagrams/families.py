"""Forwards to the new place of these names."""

# MOVED faultwise._diagrams.minimal_sets.families
from faultwise._diagrams.minimal_sets.families import SETS as SETS  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._diagrams.minimal_sets.families import Families as Families  # noqa: E402, E501, F401, I001, RUF100  FORWARD
