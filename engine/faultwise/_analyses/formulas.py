"""Forwards to the new place of these names."""

# MOVED faultwise._analyses.analyze.formulas
from faultwise._analyses.analyze.formulas import Formulas as Formulas  # noqa: E402, E501, F401, I001, RUF100  FORWARD
