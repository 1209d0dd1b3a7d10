"""Forwards to the new place of these names."""

# MOVED faultwise._advice.grid.feeder_facts
from faultwise._advice.grid.feeder_facts import supplied_and_without_reserve as supplied_and_without_reserve  # noqa: E402, E501, F401, I001, RUF100  FORWARD
