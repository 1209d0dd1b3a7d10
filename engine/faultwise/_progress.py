"""Forwards to the new place of these names."""

# MOVED faultwise._support.progress
from faultwise._support.progress import report_progress as report_progress  # noqa: E402, E501, F401, I001, RUF100  FORWARD
