"""Forwards to the new place of these names."""

# MOVED faultwise._model.laws.deviates
from faultwise._model.laws.deviates import histogram_mean_by_the_standard as histogram_mean_by_the_standard  # noqa: E402, E501, F401, I001, RUF100  FORWARD
