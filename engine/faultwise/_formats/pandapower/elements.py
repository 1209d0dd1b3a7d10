"""Forwards to the new place of these names."""

# MOVED faultwise._formats.pandapower.net_rows
from faultwise._formats.pandapower.net_rows import Element as Element  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._formats.pandapower.net_rows import grid_elements as grid_elements  # noqa: E402, E501, F401, I001, RUF100  FORWARD
