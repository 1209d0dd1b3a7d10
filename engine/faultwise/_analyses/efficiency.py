"""Forwards to the new place of these names."""

# MOVED faultwise._analyses.analyze.efficiency
from faultwise._analyses.analyze.efficiency import Efficiency as Efficiency  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.analyze.efficiency import coverage_remark as coverage_remark  # noqa: E402, E501, F401, I001, RUF100  FORWARD
