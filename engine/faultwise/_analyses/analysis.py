"""Forwards to the new place of these names."""

# MOVED faultwise._analyses.analyze.command
from faultwise._analyses.analyze.command import GoalAnalysis as GoalAnalysis  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.analyze.command import Analysis as Analysis  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.analyze.command import analyze as analyze  # noqa: E402, E501, F401, I001, RUF100  FORWARD
