"""Forwards to the new place of these names."""

# MOVED faultwise._risk.verdicts.unknown_cause
from faultwise._risk.verdicts.unknown_cause import failed_alone as failed_alone  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.verdicts.unknown_cause import possible_causes as possible_causes  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.verdicts.unknown_cause import UnknownCause as UnknownCause  # noqa: E402, E501, F401, I001, RUF100  FORWARD
