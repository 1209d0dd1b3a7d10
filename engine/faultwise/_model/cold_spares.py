"""Forwards to the new place of these names."""

# MOVED faultwise._model.laws.cold_spares
from faultwise._model.laws.cold_spares import ColdChain as ColdChain  # noqa: E402, E501, F401, I001, RUF100  FORWARD
