"""The laws that give an event its chance: a fixed probability, a rate with repairs or tests, a group of units.

Start at `law.py`, which lists all that the rest of the engine may ask of a law. The kinds of law are in `fixed.py`,
`rates.py`, `share.py`, `group.py` and `expressions.py`. The other files hold their arithmetic.
"""

from faultwise._model.laws.law import Law as Law  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.fixed import HouseEvent as Switch  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.fixed import Constant as Constant  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.fixed import Unquantified as Unquantified  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.rates import Unrepaired as Unrepaired  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.rates import Repaired as Repaired  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.rates import Glm as Markov  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.rates import Weibull as Weibull  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.rates import Tested as Tested  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.share import Share as Share  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.group import Group as Group  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.laws.group import COMMON_CAUSE as COMMON_CAUSE  # noqa: E402, E501, F401, I001, RUF100  FORWARD
