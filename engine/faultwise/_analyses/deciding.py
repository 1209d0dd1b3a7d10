"""Forwards to the new place of these names."""

# MOVED faultwise._explain.causes
from faultwise._explain.causes import deciding_names as deciding_names  # noqa: E402, E501, F401, I001, RUF100  FORWARD
