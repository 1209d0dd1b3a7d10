"""A plant's live state: timed reports go in, and the trips that follow and the situation for the analyses come out.

Nothing here stores anything or reads a clock. Start with `state.py`, and then `reports.py`.
"""
