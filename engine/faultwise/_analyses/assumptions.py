"""Forwards to the new place of these names."""

# MOVED faultwise._risk.verdicts.assumptions
from faultwise._risk.verdicts.assumptions import Kind as Kind  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.verdicts.assumptions import TESTED as TESTED  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.verdicts.assumptions import TESTED_IN_ADVICE as TESTED_IN_ADVICE  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.verdicts.assumptions import OF_THE_SITUATION as OF_THE_SITUATION  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.verdicts.assumptions import Assumptions as Assumptions  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.verdicts.assumptions import notes_on_observations as notes_on_observations  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.verdicts.assumptions import rests_on_delay as rests_on_delay  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.verdicts.assumptions import locks_left_out as locks_left_out  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.verdicts.assumptions import independent_tests as independent_tests  # noqa: E402, E501, F401, I001, RUF100  FORWARD
