"""Forwards to the new place of these names."""

# MOVED faultwise._situation.age_chances
from faultwise._situation.age_chances import by_law as by_law  # noqa: E402, E501, F401, I001, RUF100  FORWARD
