"""Forwards to the new place of these names."""

# MOVED faultwise._grid.trips
from faultwise._grid.trips import Trips as Trips  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._grid.trips import trips as trips  # noqa: E402, E501, F401, I001, RUF100  FORWARD
