"""Forwards to the new place of these names."""

# MOVED faultwise._explain.grid
from faultwise._explain.grid import GridStory as GridStory  # noqa: E402, E501, F401, I001, RUF100  FORWARD
