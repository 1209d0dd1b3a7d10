"""How bad each goal's risk is, and what to restore and protect first.

Start at `results.py`. `outlook.py` holds the figures that all goals share. `exact_goals.py` and `bounded_goals.py` draw
one goal's advice from them, and `repair_order.py` one order of repairs for the whole plant, with
`repair_effects.py` and `coming_losses.py`.
"""

# MOVED faultwise._advice.priorities.exact_goals
from faultwise._advice.priorities.results import Restoration as Restoration  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._advice.priorities.results import Protection as Protection  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._advice.priorities.results import Cause as Cause  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._advice.priorities.results import GoalAdvice as GoalAdvice  # noqa: E402, E501, F401, I001, RUF100  FORWARD
