"""Forwards to the new place of these names."""

# MOVED faultwise._model.checks.validation
from faultwise._model.checks.validation import uses as uses  # noqa: E402, E501, F401, I001, RUF100  FORWARD
