"""Forwards to the new place of these names."""

# MOVED faultwise._analyses.analyze.minimal_sets
from faultwise._analyses.analyze.minimal_sets import MinimalSet as MinimalSet  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.analyze.minimal_sets import MinimalSets as MinimalSets  # noqa: E402, E501, F401, I001, RUF100  FORWARD
