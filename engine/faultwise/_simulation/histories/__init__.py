"""What a history is made of, for the simulator and the forecast alike. Start at `timeline.py`.

`units.py` takes groups apart, `timed_logic.py` writes delays and demands into the rules, and `processes.py` says how
each variable fails and is repaired. A `Timeline` adds what the situation states, and `Starts` draws the rest,
with `observed_causes.py` for what an observation leaves open.
"""
