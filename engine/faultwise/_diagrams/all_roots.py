"""Forwards to the new place of these names."""

# MOVED faultwise._diagrams.passes.all_roots
from faultwise._diagrams.passes.all_roots import decisive_events as decisive_events  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._diagrams.passes.all_roots import with_one_changed as with_one_changed  # noqa: E402, E501, F401, I001, RUF100  FORWARD
