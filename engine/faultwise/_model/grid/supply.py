"""Forwards to the new place of these names."""

# MOVED faultwise._model.grid.protection
from faultwise._model.grid.search_tree import SearchTree as Sweep  # noqa: E402, E501, F401, I001, RUF100  FORWARD
