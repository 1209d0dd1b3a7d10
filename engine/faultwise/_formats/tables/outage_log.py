"""Forwards to the new place of these names."""

# MOVED faultwise._formats.tables.periods.outage_log
from faultwise._formats.tables.periods.outage_log import read_outage_log as read_outage_log  # noqa: E402, E501, F401, I001, RUF100  FORWARD
