"""`contingencies`: the risk of each goal after every single and double outage. Start with `command.py`."""

# MOVED faultwise._analyses.contingencies.command
from faultwise._analyses.contingencies.command import Outage as Outage  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.contingencies.command import GoalContingencies as GoalContingencies  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.contingencies.command import Contingencies as Contingencies  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.contingencies.command import contingencies as contingencies  # noqa: E402, E501, F401, I001, RUF100  FORWARD
