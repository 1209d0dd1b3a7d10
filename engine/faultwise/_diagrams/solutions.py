"""Forwards to the new place of these names."""

# MOVED faultwise._diagrams.certain_events
from faultwise._diagrams.certain_events import Solution as Solution  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._diagrams.certain_events import solve as solve  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._diagrams.certain_events import FEW as FEW  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._diagrams.certain_events import bearing_on as bearing_on  # noqa: E402, E501, F401, I001, RUF100  FORWARD
