"""Forwards to the new place of these names."""

# MOVED faultwise._diagrams.building.construction
