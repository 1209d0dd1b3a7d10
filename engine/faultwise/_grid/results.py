"""Forwards to the new place of these names."""

# MOVED faultwise._grid.switching.results
from faultwise._grid.switching.results import SwitchingStep as SwitchingStep  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._grid.switching.results import WaitingLoads as WaitingLoads  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._grid.switching.results import Loading as Loading  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._grid.switching.results import PowerFlow as PowerFlow  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._grid.switching.results import SwitchingPlan as SwitchingPlan  # noqa: E402, E501, F401, I001, RUF100  FORWARD
