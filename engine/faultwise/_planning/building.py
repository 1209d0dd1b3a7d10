"""Forwards to the new place of these names."""

# MOVED faultwise._redundancy.rule_base
from faultwise._redundancy.rule_base import planned_rule_base as planned_rule_base  # noqa: E402, E501, F401, I001, RUF100  FORWARD
