"""Forwards to the new place of these names."""

# MOVED faultwise._model.laws.repair
from faultwise._model.laws.repair import NORMAL_95TH_PERCENTILE as NORMAL_95TH_PERCENTILE  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.repair import Repair as Repair  # noqa: E402, E501, F401, I001, RUF100  FORWARD
