"""Planned works: the risk through a plan of outages, and the works that must not go on together.

Start at `schedule.py`. `periods.py` cuts the plan into periods in which the same equipment is out, `outcomes.py` solves
each, and `conflicts.py` searches for the works that clash. A permit uses the same periods and outcomes.
"""
