"""Forwards to the new place of these names."""

# MOVED faultwise._situation.group_times
from faultwise._situation.group_times import hours_until_back as hours_until_back  # noqa: E402, E501, F401, I001, RUF100  FORWARD
