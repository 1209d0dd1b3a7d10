"""Forwards to the new place of these names."""

# MOVED faultwise._advice.permit.permit
from faultwise._advice.permit.results import GoalPermit as GoalPermit  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._advice.permit.results import Permit as Permit  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._advice.permit.permit import permit as permit  # noqa: E402, E501, F401, I001, RUF100  FORWARD
