"""Forwards to the new place of these names."""

# MOVED faultwise._formats.pandapower.grid_layout
from faultwise._formats.pandapower.grid_layout import Layout as Layout  # noqa: E402, E501, F401, I001, RUF100  FORWARD
