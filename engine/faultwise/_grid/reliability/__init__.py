"""Reliability indices (SAIFI, SAIDI, energy not supplied), found by taking one fault at a time.

Start with `indices`. `interruptions` adds up the faults, and `outage_area` says who waits after one trip.
"""
