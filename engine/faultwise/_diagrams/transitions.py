"""Forwards to the new place of these names."""

# MOVED faultwise._diagrams.passes.frequency
from faultwise._diagrams.passes.frequency import decisive as decisive  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._diagrams.passes.frequency import onsets as onsets  # noqa: E402, E501, F401, I001, RUF100  FORWARD
