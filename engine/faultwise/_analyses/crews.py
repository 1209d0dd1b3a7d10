"""Forwards to the new place of these names."""

# MOVED faultwise._risk.verdicts.crew_waits
from faultwise._risk.verdicts.crew_waits import repair_jobs as repair_jobs  # noqa: E402, E501, F401, I001, RUF100  FORWARD
