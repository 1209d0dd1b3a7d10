"""Forwards to the new place of these names."""

# MOVED faultwise._risk.verdicts.worst_case
from faultwise._risk.verdicts.worst_case import Exposure as Exposure  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.verdicts.worst_case import WorstCase as WorstCase  # noqa: E402, E501, F401, I001, RUF100  FORWARD
