"""Forwards to the new place of these names."""

# MOVED faultwise._analyses.analyze.sequence_wording
from faultwise._analyses.analyze.sequence_wording import titled as titled  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.analyze.sequence_wording import amount as amount  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.analyze.sequence_wording import routes as routes  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.analyze.sequence_wording import remarks as remarks  # noqa: E402, E501, F401, I001, RUF100  FORWARD
