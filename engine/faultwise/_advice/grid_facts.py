"""Forwards to the new place of these names."""

# MOVED faultwise._advice.grid.outlook
from faultwise._advice.grid.outlook import GridOutlook as GridOutlook  # noqa: E402, E501, F401, I001, RUF100  FORWARD
