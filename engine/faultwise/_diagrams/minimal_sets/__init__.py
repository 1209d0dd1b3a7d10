"""Minimal cut sets and path sets, as a zero-suppressed decision diagram (ZDD). Start with `families.py`."""
