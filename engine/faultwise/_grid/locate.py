"""Forwards to the new place of these names."""

# MOVED faultwise._grid.fault_location.locate
from faultwise._grid.fault_location.locate import Indicator as Indicator  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._grid.fault_location.locate import Location as Location  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._grid.fault_location.locate import locate as locate  # noqa: E402, E501, F401, I001, RUF100  FORWARD
