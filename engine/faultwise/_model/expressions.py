"""Forwards to the new place of these names."""

# MOVED faultwise._model.laws.expressions
from faultwise._model.laws.expressions import MISSION_TIME as MISSION_TIME  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.expressions import BUILT_INS as BUILT_INS  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.expressions import Expression as Expression  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.expressions import Call as Call  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.expressions import FUNCTIONS as FUNCTIONS  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.expressions import Evaluator as Evaluator  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.expressions import Computed as Computed  # noqa: E402, E501, F401, I001, RUF100  FORWARD
