"""Forwards to the new place of these names."""

# MOVED faultwise._analyses.check
from faultwise._analyses.check import Expected as Expected  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.check import Check as Check  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.check import check as check  # noqa: E402, E501, F401, I001, RUF100  FORWARD
