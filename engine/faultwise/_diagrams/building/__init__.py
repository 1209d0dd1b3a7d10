"""Builds an exact diagram: experta fires the rules on Boolean functions. Start with `construction.py`.

The folder is imported only when a diagram is not in the cache, since it brings in experta and oxidd.
"""
