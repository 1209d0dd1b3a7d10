"""Forwards to the new place of these names."""

# MOVED faultwise._reports.report
from faultwise._reports.report import render_report as render_report  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._reports.report import report as report  # noqa: E402, E501, F401, I001, RUF100  FORWARD
