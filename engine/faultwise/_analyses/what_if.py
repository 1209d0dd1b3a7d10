"""Forwards to the new place of these names."""

# MOVED faultwise._risk.what_if
from faultwise._risk.what_if import Stretches as Stretches  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.what_if import ALWAYS as ALWAYS  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.what_if import WhatIf as WhatIf  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.what_if import Losses as Losses  # noqa: E402, E501, F401, I001, RUF100  FORWARD
