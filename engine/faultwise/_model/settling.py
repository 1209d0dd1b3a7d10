"""Forwards to the new place of these names."""

# MOVED faultwise._model.strata
from faultwise._model.strata import settled as settled  # noqa: E402, E501, F401, I001, RUF100  FORWARD
