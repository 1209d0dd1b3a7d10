"""Forwards to the new place of these names."""

# MOVED faultwise._analyses.analyze.sets_and_formulas
from faultwise._analyses.analyze.sets_and_formulas import Wishes as Wishes  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.analyze.sets_and_formulas import with_logic as with_logic  # noqa: E402, E501, F401, I001, RUF100  FORWARD
