"""Forwards to the new place of these names."""

# MOVED faultwise._model.laws.expressions
from faultwise._model.laws.expressions import Evaluator as Evaluator  # noqa: E402, E501, F401, I001, RUF100  FORWARD
