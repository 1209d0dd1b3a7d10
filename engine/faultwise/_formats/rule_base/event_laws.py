"""Forwards to the new place of these names."""

# MOVED faultwise._formats.rule_base.event_keys
from faultwise._formats.rule_base.event_keys import MOST_UNITS as MOST_UNITS  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._formats.rule_base.event_keys import MAIN_KEYS as MAIN_KEYS  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._formats.rule_base.event_keys import EVENT_KEYS as EVENT_KEYS  # noqa: E402, E501, F401, I001, RUF100  FORWARD
