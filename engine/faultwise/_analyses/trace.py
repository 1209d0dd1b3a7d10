"""Forwards to the new place of these names."""

# MOVED faultwise._explain.trace
from faultwise._explain.trace import TraceEntry as TraceEntry  # noqa: E402, E501, F401, I001, RUF100  FORWARD
