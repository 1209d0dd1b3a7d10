"""Forwards to the new place of these names."""

# MOVED faultwise._model.advice_rules
from faultwise._model.advice_rules import FACTS_OF as FACTS_OF  # noqa: E402, E501, F401, I001, RUF100  FORWARD
