"""Forwards to the new place of these names."""

# MOVED faultwise._advice.rules.facts
from faultwise._advice.rules.facts import Labelled as Labelled  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._advice.rules.facts import Facts as Facts  # noqa: E402, E501, F401, I001, RUF100  FORWARD
