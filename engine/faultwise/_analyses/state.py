"""Forwards to the new place of these names."""

# MOVED faultwise._explain.why
from faultwise._explain.why import RuleText as RuleText  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._explain.why import Step as Step  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._explain.why import told as told  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.plant_state import PlantState as State  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._explain.why import why as why  # noqa: E402, E501, F401, I001, RUF100  FORWARD
